cimport cython
from libc.stdint cimport uint32_t


@cython.final
cdef class SymbolView:
    cdef Py_buffer buffer
    cdef uint32_t* data
    cdef size_t count


cdef object new_symbols(size_t count)
cdef object copy_symbols(const uint32_t* data, size_t count)
