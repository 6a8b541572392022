# What a copy may be taken from: runs of content, each with its position.

cdef struct Run:
    const uint8_t* data
    int64_t start
    int64_t end


@cython.final
cdef class Runs:
    cdef tuple owners
    cdef Buffer buffer
    cdef Run* runs
    cdef size_t count

    def __cinit__(self, runs, int64_t lowest):
        cdef int64_t start, first
        cdef bytes run
        self.owners, self.buffer = tuple([(start, run) for start, run in runs]), Buffer()
        self.runs = <Run*>self.buffer.reserve(len(self.owners) * sizeof(Run))
        for start, run in self.owners:
            if start + len(run) > lowest:
                first = max(start, lowest)
                self.runs[self.count] = Run(<const uint8_t*>run + (first - start), first, start + len(run))
                self.count += 1

    cdef inline const Run* around(self, int64_t position) noexcept nogil:
        """Return NULL if no run holds the position."""
        cdef size_t low = 0, high = self.count, middle
        while low < high:
            middle = (low + high) // 2
            if position < self.runs[middle].start:
                high = middle
            elif position >= self.runs[middle].end:
                low = middle + 1
            else:
                return self.runs + middle
        return NULL
