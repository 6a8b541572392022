"""Any bytes as a sequence of symbols, one for each byte or for each UTF-8 character, and back."""

cimport cython
from cpython.buffer cimport PyBUF_WRITABLE, PyBuffer_Release, PyObject_GetBuffer
from libc.stdint cimport uint8_t, uint32_t
from libc.string cimport memcpy

from lexattr._core.common.runtime cimport Buffer, fail

from array import array


@cython.final
cdef class SymbolView:
    """The items of an array("I"), which cannot be resized while this lives."""

    def __cinit__(self, symbols):
        if not isinstance(symbols, array) or symbols.typecode != "I" or symbols.itemsize != sizeof(uint32_t):
            raise TypeError('symbols must be an array("I")')
        PyObject_GetBuffer(symbols, &self.buffer, PyBUF_WRITABLE)
        self.data = <uint32_t*>self.buffer.buf
        self.count = len(symbols)

    def __dealloc__(self):
        PyBuffer_Release(&self.buffer)


cdef object new_symbols(size_t count):
    return array("I", [0]) * count


cdef object copy_symbols(const uint32_t* data, size_t count):
    symbols = new_symbols(count)
    if count:
        memcpy(SymbolView(symbols).data, data, count * sizeof(uint32_t))
    return symbols


def to_symbols(bytes data not None, bint utf8):
    cdef const uint8_t* text = data
    cdef size_t size = len(data), position = 0, count = 0
    symbols = new_symbols(size)
    cdef SymbolView view = SymbolView(symbols)
    cdef uint32_t* output = view.data
    with nogil:
        if utf8:
            while position < size:
                position += read_character(text + position, size - position, output + count)
                count += 1
        else:
            for position in range(size):
                output[position] = text[position]
            count = size
    view = None
    del symbols[count:]
    return symbols


def to_bytes(symbols, bint utf8):
    cdef SymbolView view = SymbolView(symbols)
    cdef Buffer buffer = Buffer()
    cdef uint8_t* text = <uint8_t*>buffer.reserve(view.count * (LONGEST_CHARACTER if utf8 else 1))
    cdef size_t size = 0, index
    cdef uint32_t symbol
    with nogil:
        for index in range(view.count):
            symbol = view.data[index]
            if symbol < (0x80 if utf8 else 0x100) or (utf8 and STRAY_BYTES + 0x80 <= symbol <= STRAY_BYTES + 0xFF):
                text[size] = <uint8_t>symbol
                size += 1
            elif utf8 and is_character(symbol):
                size += write_character(symbol, text + size)
            else:
                fail("a symbol stands for no text")
    return (<char*>text)[:size]
