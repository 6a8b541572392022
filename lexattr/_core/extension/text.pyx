"""The second part of the two-part code: a text, given an extension model."""

cimport cython
from libc.math cimport log2
from libc.stdint cimport uint8_t, uint16_t, uint32_t

from lexattr._core.extension.tree cimport (
    END,
    NOVEL,
    SYMBOLS,
    TOTAL,
    TOTAL_BITS,
    WORK_BETWEEN_CHECKPOINTS,
    Interval,
    ContextTree,
)
from lexattr._core.common.rangecoder cimport Coder, RangeCoder, code_uniform, narrow, target
from lexattr._core.common.runtime cimport Buffer, checkpoint, fail

from lexattr._errors import LexattrError


cdef enum:
    # The steps that finding a context is counted as.
    SEARCH_WORK = 32


@cython.final
cdef class TextCoder:
    """Only reads its tree, so threads may share it."""

    cdef ContextTree tree  # A finished one.
    cdef uint32_t novel_count  # How many bytes its alphabet lacks.
    cdef uint8_t[<int>END] novel_bytes  # Those, in rising order.
    # One more than each novel byte's rank, and 0 for all else, the decoder's SYMBOLS included.
    cdef uint16_t[<int>SYMBOLS + 1] novel_places

    def __cinit__(self, ContextTree tree not None):
        if tree.edges == NULL:
            raise ValueError("the tree is not finished")
        self.tree = tree
        for byte in sorted(set(range(<int>END)) - set(tree.alphabet)):
            self.novel_bytes[self.novel_count] = byte
            self.novel_count += 1
            self.novel_places[byte] = self.novel_count

    def write(self, RangeCoder encoder not None, bytes text not None, bint ended):
        cdef const uint8_t* source = text
        cdef size_t size = len(text), position, work = 0
        with nogil:
            for position in range(size + ended):
                self.code_symbol(&encoder.state, source, position, symbol_at(source, size, position), &work)

    def read(self, RangeCoder decoder not None, size_t limit, bint ended):
        cdef Buffer buffer = Buffer()
        cdef uint8_t* text = <uint8_t*>buffer.reserve(0)
        cdef size_t size = 0, work = 0
        cdef int symbol
        with nogil:
            while ended or size < limit:
                symbol = self.code_symbol(&decoder.state, text, size, SYMBOLS, &work)
                if symbol == END:
                    if not ended:
                        fail("the coded text ends too soon")
                    break
                if size == limit:
                    with gil:
                        raise LexattrError(f"the message is longer than the limit of {limit} bytes")
                if size == buffer.capacity:
                    text = <uint8_t*>buffer.reserve(size + 1)
                text[size] = symbol
                size += 1
        return (<char*>text)[:size]

    def costs(self, bytes text not None):
        cdef const uint8_t* source = text
        cdef size_t size = len(text), position, work = 0
        cdef Buffer buffer = Buffer()
        cdef double* bits = <double*>buffer.reserve((size + 1) * sizeof(double))
        cdef Interval found
        with nogil:
            for position in range(size + 1):
                self.locate(source, position, symbol_at(source, size, position), TOTAL, &found, &work)
                bits[position] = TOTAL_BITS - log2(found.size) + (
                    log2(self.novel_count) if found.symbol == NOVEL else 0
                )
        return [bits[position] for position in range(size + 1)]

    cdef inline int code_symbol(
        self, Coder* coder, const uint8_t* text, size_t position, uint32_t wanted, size_t* work
    ) except -1 nogil:
        cdef Interval found
        self.locate(text, position, wanted, target(coder, TOTAL) if coder.decoding else TOTAL, &found, work)
        narrow(coder, found.start, found.size, TOTAL)
        if found.symbol != NOVEL:
            return found.symbol
        # An alphabet has NOVEL only if it lacks a byte.
        cdef uint32_t rank = self.novel_places[wanted] - 1
        code_uniform(coder, &rank, self.novel_count)
        return self.novel_bytes[rank]

    cdef inline int locate(
        self, const uint8_t* text, size_t position, uint32_t wanted, uint32_t point, Interval* found, size_t* work
    ) except -1 nogil:
        cdef uint32_t context = self.tree.find_context(text, position, True)
        work[0] += SEARCH_WORK + self.tree.locate_interval(
            context, <uint32_t>NOVEL if self.novel_places[wanted] else wanted, point, found
        )
        if work[0] > WORK_BETWEEN_CHECKPOINTS:
            work[0] = 0
            checkpoint()
        return 0


cdef inline uint32_t symbol_at(const uint8_t* text, size_t size, size_t position) noexcept nogil:
    if position < size:
        return text[position]
    return END
