# Chooses the packets of the records layout: a stretch at a time, the cheapest path through the copies that it finds.

cdef enum:
    STRETCH = 2048
    LONG_ENOUGH = 256  # A copy of this length is taken at once.
    CHAIN_KEY = 8
    UNREACHED = 0x7FFFFFFF
    # A place is passed over if one further on is cheaper by this much.
    SLACK = 2 << COST_BITS


cdef struct Node:  # The cheapest way yet to a place in the stretch.
    Packet packet  # The last one on it.
    History history  # After that packet.


@cython.final
cdef class PathFinder:
    cdef bytes source
    cdef uint8_t* text  # Never written to.
    cdef size_t size
    cdef Arena arena
    cdef PacketModel model
    cdef uint8_t* tags  # For each place in the rings, a hash of the two bytes that start there.
    cdef uint32_t* latest  # By a hash of CHAIN_KEY bytes, the last place that had it, plus one,
    cdef uint32_t* earlier  # and for each place the one before, plus one.
    cdef uint32_t* nearest  # The same as `latest`, for four bytes.
    cdef int chain_bits
    cdef size_t chained  # The places before this are in the chains.
    cdef size_t depth  # How many candidates to try in a ring, and half as many in a chain.
    cdef size_t start, reach  # Of the stretch, and the furthest offset that any path in it has got to.
    cdef int32_t[STRETCH + LONG_ENOUGH] costs  # By offset.
    cdef Node[STRETCH + LONG_ENOUGH] nodes
    cdef Packet long_copy  # One that ends the stretch, if its length is not 0.

    def __cinit__(self, bytes text not None, size_t depth):
        self.source, self.text, self.size, self.depth = text, text, len(text), depth
        self.arena = Arena(self.size)
        make_packet_model(&self.model, self.arena, self.size)
        self.chain_bits = min(bit_length(self.size | 0xFFF) - 2, 20)
        self.tags = <uint8_t*>self.arena.allocate(RECENT_DEPTH << self.model.ring_bits, 1)
        self.latest = <uint32_t*>self.arena.allocate(1 << self.chain_bits, sizeof(uint32_t))
        self.nearest = <uint32_t*>self.arena.allocate(1 << (self.chain_bits - 2), sizeof(uint32_t))
        self.earlier = <uint32_t*>self.arena.reserve(self.size, sizeof(uint32_t))

    def write(self, NibbleCoder nibbles not None):
        if nibbles.coder.decoding or self.start:
            raise ValueError("a text is written once, by an encoder")
        cdef size_t packets = 0, checked = 0
        with nogil:
            self.nodes[0].history = first_history()
            while self.start < self.size:
                packets += self.commit(nibbles.coder, self.search())
                if self.start - checked > 1 << 18:
                    checked = self.start
                    checkpoint()
        return packets

    cdef inline void chain_to(self, size_t end) noexcept nogil:
        cdef const uint8_t* text = self.text
        cdef uint32_t* latest = self.latest
        cdef uint32_t* earlier = self.earlier
        cdef uint32_t* nearest = self.nearest
        cdef int shift = 64 - self.chain_bits
        cdef size_t at, slot
        for at in range(self.chained, end):
            slot = load64(text + at) * GOLDEN >> shift
            earlier[at], latest[slot] = latest[slot], at + 1
            nearest[load32(text + at) * GOLDEN >> (shift + 2)] = at + 1
        self.chained = max(self.chained, end)

    cdef inline uint8_t tag_at(self, size_t at) noexcept nogil:
        """No tag is 0, which marks a place that was never written."""
        return 1 + (self.text[at] * 31 + (self.text[at + 1] if at + 1 < self.size else 0)) % 255

    cdef inline size_t next_tagged(self, size_t ring, uint8_t tag, size_t depth) noexcept nogil:
        """Return the least depth from this one on that has the tag, or RECENT_DEPTH."""
        cdef const uint8_t* tags = self.tags + ring * RECENT_DEPTH
        cdef const uint8_t* found
        cdef size_t place, count
        while depth < RECENT_DEPTH:
            place = <uint8_t>(self.model.heads[ring] + depth)
            count = RECENT_DEPTH - max(place, depth)
            found = <const uint8_t*>memchr(tags + place, tag, count)
            if found != NULL:
                return depth + (found - tags) - place
            depth += count
        return RECENT_DEPTH

    cdef inline size_t recent(self, size_t ring, size_t depth) noexcept nogil:
        return self.model.rings[ring * RECENT_DEPTH + <uint8_t>(self.model.heads[ring] + depth)]

    cdef void offer(self, size_t offset, Packet packet) noexcept nogil:
        if packet.length >= LONG_ENOUGH:
            if packet.length > self.long_copy.length:
                self.long_copy = packet
            return
        cdef Coder price
        cdef size_t end = offset + packet.length
        cdef const History* history = &self.nodes[offset].history
        price.state = self.costs[offset]
        walk_packet[Pricing](<Pricing>0, &price, &self.model, history, self.text, self.start + offset, &packet)
        while self.reach < end:
            self.reach += 1
            self.costs[self.reach] = UNREACHED
        if <int32_t>price.state < self.costs[end]:
            self.costs[end], self.nodes[end].packet, self.nodes[end].history = price.state, packet, history[0]
            remember(&self.nodes[end].history, &packet)

    cdef inline size_t offer_longer(
        self, size_t offset, size_t source, size_t best, uint32_t kind, size_t depth
    ) noexcept nogil:
        """Offer the copy from `source` if it is longer than the best, and return the longer length."""
        cdef size_t at = self.start + offset, length
        if at + best >= self.size or self.text[source + best] != self.text[at + best]:
            return best
        length = common_length(self.text + source, self.text + at, self.size - at)
        if length > best:
            self.offer(offset, Packet(far_kind(at - source) if kind == FAR else kind, length, at - source, depth))
        return max(length, best)

    cdef void expand(self, size_t offset) noexcept nogil:
        """Offer a literal, each repeat, and other copies that are longer than all before them."""
        cdef size_t at = self.start + offset, best = 1, index, length, distance, depth = 0, source
        cdef size_t ring = ring_of(&self.model, two_before(self.text, at))
        cdef uint8_t tag = self.tag_at(at)
        prefetch(self.tags + ring * RECENT_DEPTH + self.model.heads[ring])
        prefetch(self.model.rings + ring * RECENT_DEPTH + self.model.heads[ring])
        if at + CHAIN_KEY <= self.size:
            prefetch(self.latest + (load64(self.text + at) * GOLDEN >> (64 - self.chain_bits)))
            prefetch(self.nearest + (load32(self.text + at) * GOLDEN >> (66 - self.chain_bits)))
        self.offer(offset, Packet(LITERAL, 1, 0, 0))
        for index in range(REPEATS):
            distance = self.nodes[offset].history.distances[index]
            if distance <= at and self.text[at - distance] == self.text[at]:
                length = common_length(self.text + at - distance, self.text + at, self.size - at)
                if length > (index > 0):
                    self.offer(offset, Packet(REPEAT + index, length, distance, 0))
                    best = max(best, length)
        for _ in range(self.depth):
            depth = self.next_tagged(ring, tag, depth)
            if depth == RECENT_DEPTH:
                break
            best = self.offer_longer(offset, self.recent(ring, depth), best, RECENT, depth)
            depth += 1
        if at + CHAIN_KEY > self.size:
            return
        self.chain_to(at)
        source = self.nearest[load32(self.text + at) * GOLDEN >> (66 - self.chain_bits)]
        best = max(best, <size_t>3)
        if source:
            best = self.offer_longer(offset, source - 1, best, FAR, 0)
        source = self.latest[load64(self.text + at) * GOLDEN >> (64 - self.chain_bits)]
        for _ in range(self.depth // 2):
            if not source:
                break
            best = self.offer_longer(offset, source - 1, best, FAR, 0)
            source = self.earlier[source - 1]

    cdef size_t search(self) noexcept nogil:
        """Return the offset where the stretch ends: where all paths meet, or where a long copy starts."""
        cdef size_t offset = 0, other
        cdef int32_t least
        self.costs[0], self.reach, self.long_copy.length = 0, 0, 0
        while True:
            least = UNREACHED
            if self.costs[offset] != UNREACHED:
                for other in range(offset + 1, self.reach + 1):
                    least = min(least, self.costs[other])
                if least > self.costs[offset] - SLACK:
                    self.expand(offset)
                    if self.long_copy.length:
                        return offset
            offset += 1
            if offset == self.reach or offset == STRETCH:
                return self.reach

    cdef size_t commit(self, Coder coder, size_t end) noexcept nogil:
        """Code the path that ends at this offset, and return how many packets it has."""
        coder.decoding = False
        cdef uint16_t[STRETCH + 1] ends
        cdef size_t count = 0, index, ring, depth
        cdef History history = self.nodes[0].history
        cdef Packet packet
        while end:
            ends[count], count, end = end, count + 1, end - self.nodes[end].packet.length
        for index in range(count + (self.long_copy.length != 0)):
            packet = self.nodes[ends[count - 1 - index]].packet if index < count else self.long_copy
            ring = ring_of(&self.model, two_before(self.text, self.start))
            if packet.kind >= FAR:
                # The rings have moved on since the search.
                depth = self.next_tagged(ring, self.tag_at(self.start), 0)
                while depth < RECENT_DEPTH and self.recent(ring, depth) != self.start - packet.distance:
                    depth = self.next_tagged(ring, self.tag_at(self.start), depth + 1)
                packet.kind, packet.depth = RECENT if depth < RECENT_DEPTH else far_kind(packet.distance), depth
            walk_packet[Encoding](<Encoding>0, &coder, &self.model, &history, self.text, self.start, &packet)
            self.tags[note_start(&self.model, ring, self.start)] = self.tag_at(self.start)
            remember(&history, &packet)
            self.start += packet.length
        self.nodes[0].history = history
        return count + (self.long_copy.length != 0)


cdef inline uint32_t far_kind(size_t distance) noexcept nogil:
    return FAR + (bit_length(distance) - 1) // 4
