"""What Python gives the reference for nothing: owned memory, errors and Ctrl-C, all without the GIL."""

cimport cython
from cpython.bytes cimport PyBytes_AS_STRING, PyBytes_FromStringAndSize, _PyBytes_Resize
from cpython.exc cimport PyErr_CheckSignals
from cpython.ref cimport Py_INCREF, Py_XDECREF, PyObject
from libc.stdint cimport SIZE_MAX, uint8_t, uintptr_t
from libc.stdlib cimport free, realloc
from libc.string cimport memset

from lexattr._support import cancel
from lexattr._errors import LexattrError


cdef extern from "platform.h" nogil:
    const size_t HUGE_PAGE "LX_HUGE_PAGE"
    void advise_huge_pages "lx_advise_huge_pages"(void* start, size_t size) noexcept
    bint has_avx2 "lx_has_avx2"() noexcept
    void* acquire "lx_acquire"(size_t size, bint zeroed) noexcept
    void release "lx_release"(void* block, size_t size) noexcept
    void forbid "lx_forbid"(void* start, size_t size) noexcept


cdef extern from "Python.h":
    void set_size "Py_SET_SIZE"(PyObject* resized, Py_ssize_t size) noexcept


cdef enum:
    CACHE_LINE = 64
    # At least what Python and the allocator keep beside the bytes of a bytes object.
    OBJECT_OVERHEAD = 64
    # Less than one part in so many of a result's room is not given back.
    LEAST_TRIM = 128


cdef struct BlockHead:
    void* earlier  # The block that was allocated before, or NULL.
    size_t size


# The builds of a vector kernel that this processor can run, fastest first.
VECTOR_PATHS = ("avx2", "baseline", "portable") if has_avx2() else ("baseline", "portable")


@cython.final
cdef class Arena:
    """Owns arrays of fixed size, and frees them together.

    One that expects to hold much puts its small arrays on huge pages too, which cost less to fault in and to address.
    """

    def __cinit__(self, size_t expected_size=0):
        self.slabs = expected_size >= HUGE_PAGE // 4

    cdef void* allocate(self, size_t count, size_t item_size) except NULL nogil:
        """Return zeroed memory that starts on a cache line."""
        return self.take(count, item_size, True)

    cdef void* reserve(self, size_t count, size_t item_size) except NULL nogil:
        """The same, but not zeroed, so that what is never written costs nothing."""
        return self.take(count, item_size, False)

    cdef void* take(self, size_t count, size_t item_size, bint zeroed) except NULL nogil:
        if item_size and count > SIZE_MAX // 2 // item_size:
            out_of_memory()
        cdef size_t size = count * item_size, padded = (size // CACHE_LINE + 2) * CACHE_LINE
        if not self.slabs or padded > HUGE_PAGE:
            return self.new_block(size, zeroed)
        if padded > self.slab_room:
            self.slab, self.slab_room = self.new_block(HUGE_PAGE, False), HUGE_PAGE
        cdef char* start = self.slab
        self.slab, self.slab_room = start + padded, self.slab_room - padded
        forbid(start + size, padded - size)
        return memset(start, 0, size) if zeroed else start

    cdef char* new_block(self, size_t size, bint zeroed) except NULL nogil:
        cdef size_t alignment = HUGE_PAGE if size >= HUGE_PAGE else CACHE_LINE
        # A huge page costs less than a quarter of it does in small ones.
        cdef size_t rounded = size + HUGE_PAGE * 3 // 4 if self.slabs else size
        cdef size_t on_huge_pages = rounded - rounded % HUGE_PAGE
        cdef size_t padded = sizeof(BlockHead) + alignment + max(size, on_huge_pages)
        cdef char* block = <char*>acquire(padded, zeroed)
        if block == NULL:
            out_of_memory()
        (<BlockHead*>block)[0] = BlockHead(self.newest, padded)
        self.newest = block
        cdef char* padding = block + sizeof(BlockHead)
        cdef char* start = padding + (alignment - <uintptr_t>padding % alignment)
        advise_huge_pages(start, on_huge_pages)
        forbid(padding, start - padding)
        forbid(start + size, block + padded - (start + size))
        return start

    def __dealloc__(self):
        cdef BlockHead* block
        while self.newest != NULL:
            block = <BlockHead*>self.newest
            self.newest = block.earlier
            release(block, block.size)


@cython.final
cdef class Buffer:
    """Owns one array that grows."""

    cdef void* reserve(self, size_t size) except NULL nogil:
        """Return room for at least `size` bytes. The contents are kept, but may move; new bytes are not zeroed."""
        if size <= self.capacity and self.data != NULL:
            return self.data
        cdef size_t capacity = max(size, self.capacity + self.capacity // 2, <size_t>CACHE_LINE)
        cdef void* data = realloc(self.data, capacity)
        if data == NULL:
            out_of_memory()
        self.data = data
        self.capacity = capacity
        return data

    def __dealloc__(self):
        free(self.data)


@cython.final
cdef class Output:
    """Owns a bytes object while it is written, so that a result needs no copy."""

    def __cinit__(self, size_t room):
        # Python shares the objects of no bytes and of one.
        result = PyBytes_FromStringAndSize(NULL, max(room, <size_t>2))
        Py_INCREF(result)
        self.result, self.data = <PyObject*>result, <uint8_t*>PyBytes_AS_STRING(result)
        advise_huge_pages(self.result, room + OBJECT_OVERHEAD)

    cdef int resize(self, size_t room) except -1:
        """Keep the bytes, which may move. The room must be two or more."""
        _PyBytes_Resize(&self.result, room)
        self.data = <uint8_t*>PyBytes_AS_STRING(<bytes>self.result)
        advise_huge_pages(self.result, room + OBJECT_OVERHEAD)
        return 0

    cdef bytes finish(self, size_t size):
        """Return the first `size` bytes, once."""
        cdef size_t room = len(<bytes>self.result)
        # glibc maps a block afresh if it is larger than any that was freed. Trimmed, each would be, in every call.
        if room - size < room // LEAST_TRIM:
            set_size(self.result, size)
            self.data[size] = 0
        else:
            _PyBytes_Resize(&self.result, size)
        result = <bytes>self.result
        Py_XDECREF(self.result)
        self.result, self.data = NULL, NULL
        return result

    def __dealloc__(self):
        Py_XDECREF(self.result)


cdef int checkpoint() except -1 nogil:
    """Let Ctrl-C or a cancellation through. It takes the GIL, so call it only every 20 to 200 ms."""
    with gil:
        PyErr_CheckSignals()
        cancel.checkpoint()
    return 0


cdef int fail(const char* reason) except -1 nogil:
    with gil:
        raise LexattrError(reason.decode("ascii"))


cdef int out_of_memory() except -1 nogil:
    with gil:
        raise MemoryError
