# An encoder knows a symbol's way down the tree, so memory can fetch all that it will read at once.

from libc.stdint cimport int32_t, uint32_t

from lexattr._core.common.runtime cimport prefetch
from lexattr._core.mix.symbols cimport ENTRIES_A_LINE
from lexattr._core.mix.tables cimport Tables, Visit
from lexattr._core.mix.tree cimport Node, ends_at


cdef inline void foresee(const Tables* model, const Visit* visit, uint32_t rank) noexcept nogil:
    cdef int32_t number = model.root, line = 0, index, key
    cdef const Node* node
    cdef int side
    while number >= 0:
        node = &model.nodes[number]
        if node.rarity >= model.plain_rarity:
            return
        # The nodes of a treelet share a line of each context's entries. `prepare` has asked for the first.
        if number // ENTRIES_A_LINE != line:
            line = number // ENTRIES_A_LINE
            for index in range(model.histories, model.histories + model.hashed):
                key = visit.keys[model.contexts[index].salt]
                prefetch(model.entries + ENTRIES_A_LINE + ((key ^ number) & model.logit_mask))
        if line:
            index = 0
            while index < model.dimensions:
                prefetch(model.vectors + <size_t>(model.first_node_vector + number) * model.dimensions + index)
                index += ENTRIES_A_LINE
        side = rank >= node.split
        number = -1 if ends_at(node, side) else node.children[side]
