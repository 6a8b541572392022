cimport cython
from libc.stdint cimport int64_t, uint8_t


cdef enum:
    ALWAYS_ALLOWED = 1 << 16


cdef struct Sink:
    uint8_t* data
    size_t size
    size_t room


@cython.final
cdef class Job:
    cdef Sink output  # Each row's result is added to it.
    cdef Sink scratch  # For the coder, during one row.
    cdef Sink group  # The same, during several.
    cdef size_t row  # The next to be unpacked.
    cdef object tools  # What else the coder keeps from one row to the next.
    cdef size_t work  # Bytes since the last checkpoint.


@cython.final
cdef class Rows:
    cdef object column  # Keeps the arrays alive.
    cdef const uint8_t* data
    cdef const int64_t* offsets  # Checked against the data.
    cdef const uint8_t* present
    cdef size_t count


cdef class RowCoder:
    cdef Job start_job(self)
    cdef int write(self, Job job, const uint8_t* message, size_t size) except -1 nogil
    cdef int read(self, Job job, const uint8_t* code, size_t size, size_t limit) except -1 nogil
    cdef double measure(self, Job job, const uint8_t* text, size_t size) except -1 nogil
    cdef int pack_row(self, Job job, const uint8_t* message, size_t size) except -1 nogil
    cdef int unpack_row(self, Job job, const uint8_t* packed, size_t size, size_t most) except -1 nogil
    cdef int unpack_some(self, Job job, Rows rows, size_t most, int64_t* ends) except -1 nogil


cdef int grow(Sink* sink, size_t room) except -1 nogil
cdef int count_work(Job job, size_t size) except -1 nogil
cdef int too_long(size_t limit) except -1 nogil


cdef inline uint8_t* room_for(Sink* sink, size_t more) except NULL nogil:
    """Return where so many more bytes may be written. The sink's data may move."""
    if sink.size + more >= sink.room:
        grow(sink, sink.size + more + 1)
    return sink.data + sink.size


cdef inline const uint8_t* row_start(Rows rows, size_t index) noexcept nogil:
    return rows.data + (rows.offsets[index] - rows.offsets[0])


cdef inline size_t row_size(Rows rows, size_t index) noexcept nogil:
    return rows.offsets[index + 1] - rows.offsets[index]
