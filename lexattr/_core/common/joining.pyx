"""Joins blocks on huge pages and without the GIL. BytesIO takes three times as long, and stops the other threads."""

cimport cython
from libc.string cimport memcpy

from lexattr._core.common.runtime cimport Output


cdef enum:
    # Room that is never written costs only addresses, but each move splits huge pages and stalls the other threads.
    MOST_FREE_ROOM = 48 << 20


cdef size_t room_for(size_t size) noexcept:
    return size + max(min(3 * size, <size_t>MOST_FREE_ROOM), size // 8)


@cython.final
cdef class Joiner:
    """For one thread at a time."""

    cdef bytes only  # The first block, until a second comes.
    cdef Output output
    cdef size_t size, room

    def __cinit__(self):
        self.only = b""

    def add(self, bytes block not None):
        if self.output is None:
            if not self.only or not block:
                self.only = self.only or block
                return
            self.size, self.room = 0, room_for(len(self.only) + len(block))
            self.output = Output(self.room)
            self.append(self.only)
            self.only = b""
        self.append(block)

    cdef int append(self, bytes block) except -1:
        cdef const char* data = block
        cdef size_t size = len(block), room = room_for(self.size + size)
        cdef Output output = self.output
        if self.size + size > self.room:
            self.output = None  # If it cannot grow, it is lost.
            output.resize(room)
            self.output, self.room = output, room
        with nogil:
            memcpy(output.data + self.size, data, size)
        self.size += size
        return 0

    def tell(self):
        return len(self.only) if self.output is None else self.size

    def finish(self):
        only, output, self.only, self.output = self.only, self.output, b"", None
        return only if output is None else output.finish(self.size)
