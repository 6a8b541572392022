"""Packs, unpacks and measures messages, one at a time or as a column. A method supplies only the code of one."""

cimport cython
from cpython.bytes cimport PyBytes_AS_STRING, PyBytes_FromStringAndSize, PyBytes_GET_SIZE
from cpython.unicode cimport PyUnicode_AsEncodedString, PyUnicode_DATA, PyUnicode_GET_LENGTH
from libc.stdint cimport int64_t, uint8_t, uint64_t
from libc.stdlib cimport free, realloc
from libc.string cimport memcpy, memset

from lexattr._core.common.runtime cimport checkpoint, out_of_memory

from lexattr._errors import LexattrError
from lexattr._reference.common.columns import Column


cdef extern from "Python.h":
    bint PyUnicode_IS_COMPACT_ASCII(object text) noexcept


cdef enum:
    STORED = 0xFF
    MOST_EXPANSION = 1 << 10
    WORK_BETWEEN_CHECKS = 1 << 18
    LEAST_ROOM = 512
    USUAL_EXPANSION = 4


cdef int grow(Sink* sink, size_t room) except -1 nogil:
    room = max(room, 2 * sink.room, <size_t>LEAST_ROOM)
    cdef void* data = realloc(sink.data, room)
    if data == NULL:
        out_of_memory()
    sink.data, sink.room = <uint8_t*>data, room
    return 0


cdef inline int append(Sink* sink, const void* data, size_t size) except -1 nogil:
    memcpy(room_for(sink, size), data, size)
    sink.size += size
    return 0


cdef int count_work(Job job, size_t size) except -1 nogil:
    job.work += size + 1
    if job.work >= WORK_BETWEEN_CHECKS:
        job.work = 0
        checkpoint()
    return 0


cdef int too_long(size_t limit) except -1 nogil:
    with gil:
        raise LexattrError(f"it is longer than the limit of {limit} bytes")


@cython.final
cdef class Job:
    """Owns the memory of one call."""

    def __dealloc__(self):
        free(self.output.data)
        free(self.scratch.data)
        free(self.group.data)


cdef bytes output_of(Job job):
    return PyBytes_FromStringAndSize(<char*>job.output.data, job.output.size)


@cython.final
cdef class Rows:
    def __cinit__(self, column):
        cdef bytes data, offsets, present
        cdef size_t index
        data, offsets, present = self.column = tuple(column)
        self.data, self.offsets, self.present, self.count = data, <int64_t*><char*>offsets, present, len(present)
        if len(offsets) != sizeof(int64_t) * (self.count + 1):
            raise ValueError("the column's offsets do not fit its data")
        cdef uint64_t first = self.offsets[0], size = len(data)
        for index in range(self.count):
            if self.offsets[index + 1] < self.offsets[index] or <uint64_t>self.offsets[index + 1] - first > size:
                raise ValueError("the column's offsets do not fit its data")


cdef bytes new_offsets(size_t count):
    cdef bytes offsets = PyBytes_FromStringAndSize(NULL, sizeof(int64_t) * (count + 1))
    (<int64_t*><char*>offsets)[0] = 0
    return offsets


def gather(items, bint takes_str, convert, size_t first_index):
    cdef tuple fixed = tuple(items)  # `convert` may run any code.
    cdef Job job = Job()
    cdef bytes offsets = new_offsets(len(fixed))
    cdef size_t index
    cdef bytes presence = PyBytes_FromStringAndSize(NULL, len(fixed))
    for index in range(len(fixed)):
        item = fixed[index]
        if takes_str and type(item) is str and PyUnicode_IS_COMPACT_ASCII(item):
            append(&job.output, PyUnicode_DATA(item), PyUnicode_GET_LENGTH(item))
        else:
            if takes_str and type(item) is str:
                item = PyUnicode_AsEncodedString(item, "utf-8", "surrogatepass")
            elif item is not None and type(item) is not bytes:
                item = convert(item, first_index + index)
            if item is not None:
                append(&job.output, PyBytes_AS_STRING(<bytes?>item), PyBytes_GET_SIZE(item))
        PyBytes_AS_STRING(presence)[index] = item is not None
        (<int64_t*><char*>offsets)[index + 1] = job.output.size
    return Column(output_of(job), offsets, presence)


def scatter(column):
    cdef Rows rows = Rows(column)
    cdef size_t index
    return [
        PyBytes_FromStringAndSize(<char*>row_start(rows, index), row_size(rows, index)) if rows.present[index] else None
        for index in range(rows.count)
    ]


cdef class RowCoder:
    """`write` and `read` add to the job's output. They call `count_work` if one row can take long."""

    cdef Job start_job(self):
        return Job()

    cdef int write(self, Job job, const uint8_t* message, size_t size) except -1 nogil:
        with gil:
            raise NotImplementedError

    cdef int read(self, Job job, const uint8_t* code, size_t size, size_t limit) except -1 nogil:
        with gil:
            raise NotImplementedError

    cdef double measure(self, Job job, const uint8_t* text, size_t size) except -1 nogil:
        with gil:
            raise NotImplementedError

    cdef int pack_row(self, Job job, const uint8_t* message, size_t size) except -1 nogil:
        cdef Sink* output = &job.output
        cdef size_t start = output.size, least = (size + MOST_EXPANSION - 1) // MOST_EXPANSION
        cdef uint8_t mark = STORED
        self.write(job, message, size)
        if output.size - start > size:
            output.size = start
            append(output, &mark, 1)
            append(output, message, size)
        elif size > ALWAYS_ALLOWED and output.size - start < least:
            memset(room_for(output, least), 0, least)
            output.size = start + least
        return 0

    cdef int unpack_row(self, Job job, const uint8_t* packed, size_t size, size_t most) except -1 nogil:
        cdef size_t limit = min(max(size * MOST_EXPANSION, <size_t>ALWAYS_ALLOWED), most)
        if not size or packed[0] != STORED:
            return self.read(job, packed, size, limit)
        if size - 1 > limit:
            too_long(limit)
        return append(&job.output, packed + 1, size - 1)

    cdef int unpack_some(self, Job job, Rows rows, size_t most, int64_t* ends) except -1 nogil:
        """Unpack the job's next row, and note where it ends. A coder that is faster with several may take more."""
        if rows.present[job.row]:
            self.unpack_row(job, row_start(rows, job.row), row_size(rows, job.row), most)
        ends[job.row] = job.output.size
        job.row += 1
        return 0

    def bits(self, bytes text not None):
        cdef Job job = self.start_job()
        cdef const uint8_t* start = text
        cdef size_t size = len(text)
        cdef double bits
        with nogil:
            bits = self.measure(job, start, size)
        return bits

    def pack(self, bytes message not None):
        cdef Job job = self.start_job()
        cdef const uint8_t* start = message
        cdef size_t size = len(message)
        with nogil:
            self.pack_row(job, start, size)
        return output_of(job)

    def unpack(self, bytes packed not None, size_t most):
        cdef Job job = self.start_job()
        cdef const uint8_t* start = packed
        cdef size_t size = len(packed)
        with nogil:
            self.unpack_row(job, start, size, most)
        return output_of(job)

    def pack_rows(self, column):
        cdef Job job = self.start_job()
        cdef Rows rows = Rows(column)
        cdef bytes offsets = new_offsets(rows.count)
        cdef int64_t* ends = <int64_t*><char*>offsets + 1
        cdef size_t index
        with nogil:
            for index in range(rows.count):
                if rows.present[index]:
                    self.pack_row(job, row_start(rows, index), row_size(rows, index))
                ends[index] = job.output.size
                count_work(job, row_size(rows, index))
        return Column(output_of(job), offsets, column.present)

    def unpack_rows(self, column, size_t most, size_t first_index):
        cdef Job job = self.start_job()
        cdef Rows rows = Rows(column)
        cdef bytes offsets = new_offsets(rows.count)
        cdef int64_t* ends = <int64_t*><char*>offsets + 1
        cdef size_t first, start
        try:
            with nogil:
                room_for(&job.output, USUAL_EXPANSION * (rows.offsets[rows.count] - rows.offsets[0]))
                while job.row < rows.count:
                    first, start = job.row, job.output.size
                    self.unpack_some(job, rows, most, ends)
                    count_work(job, job.row - first + job.output.size - start)
        except LexattrError as error:
            raise LexattrError(f"cannot unpack the message at index {first_index + job.row}: {error}") from None
        return Column(output_of(job), offsets, column.present)

    def measure_rows(self, column):
        cdef Job job = self.start_job()
        cdef Rows rows = Rows(column)
        cdef bytes result = PyBytes_FromStringAndSize(NULL, sizeof(double) * rows.count)
        cdef double* bits = <double*><char*>result
        cdef size_t index
        with nogil:
            for index in range(rows.count):
                bits[index] = 0
                if rows.present[index]:
                    bits[index] = self.measure(job, row_start(rows, index), row_size(rows, index))
                count_work(job, row_size(rows, index))
        return result
