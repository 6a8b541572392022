import copy
import io
import random
import zlib

import numpy as np
import pytest
from helpers import prose
from stream_helpers import READERS, chant, frame_of, headers

import lexattr
from lexattr._frames.frame import BlockHeader, FrameHeader, header_size, parse_header
from lexattr.methods import PPM


def crc5_usb(data):
    """By long division, unlike the table in the package."""
    bits = [byte >> shift & 1 for byte in data for shift in range(8)] + [0] * 5
    for index in range(5):
        bits[index] ^= 1
    for index in range(len(bits) - 5):
        if bits[index]:
            for tap in (0, 3, 5):
                bits[index + tap] ^= 1
    return sum(bit << shift for shift, bit in enumerate(bits[-5:]))


def stored_block(start, flags, sizes, content):
    header = start + bytes([crc5_usb(start + bytes([flags]) + sizes) << 3 | flags]) + sizes
    return header + content + zlib.crc32(header + content).to_bytes(4, "little")


def ppm_model():
    return lexattr.train([b"la"], method="ppm")


def test_the_bytes_are_those_of_the_specification():
    assert crc5_usb(b"123456789") ^ 0x1F == 0x19
    assert lexattr.compress(b"", method="ppm") == stored_block(b"\xabLX\x22\x05", 4, b"", b"")
    assert frame_of([b"xy", b"z", b""], method="ppm") == [
        stored_block(b"\xabLX\x22\x05", 1, b"\1\1", b"xy"),
        stored_block(b"\xabLC\x22\x05\2\0\0\0\0\0", 1, b"\0\0", b"z"),
        stored_block(b"\xabLC\x22\x05\3\0\0\0\0\0", 4, b"", b""),
    ]


@pytest.mark.parametrize("size", [1, 255, 256, 257, 65535, 65536, 65537, (1 << 24) - 1, 1 << 24])
@pytest.mark.parametrize(("model_id", "offset"), [(b"", 0), (b"8 bytes.", (1 << 48) - 1)])
def test_headers_hold_every_size(size, model_id, offset):
    header = BlockHeader(FrameHeader(15, 255, model_id), offset, size, size, True)
    data = header.to_bytes()
    assert parse_header(data) == header
    assert header_size(data + b"more") == len(data)
    assert all(cut < header_size(data[:cut]) <= len(data) for cut in range(len(data)))


@pytest.mark.parametrize(("size", "overhead"), [(0, 10), (1, 12), (256, 12), (257, 14), (65536, 14), (65537, 16)])
def test_overhead_of_one_block(size, overhead):
    assert len(lexattr.compress(random.Random(0).randbytes(size), method="ppm")) == size + overhead


@pytest.mark.parametrize("excess", [-1, 0, 1])
def test_a_full_block_and_a_byte_either_way(excess):
    data = bytes((8 << 20) + excess)
    packed = lexattr.compress(data, method=PPM(order=0), threads=2)
    assert [header.size for header in headers(packed)] == ([8 << 20, 1] if excess > 0 else [len(data)])
    assert lexattr.decompress(packed) == data


def test_analysis_adds_up_across_coded_and_stored_blocks(monkeypatch):
    monkeypatch.setattr("lexattr.methods._codec.BLOCK_SIZE", 5000)
    data = prose(10000) + random.Random(0).randbytes(3000)
    analysis = lexattr.analyze(data, "ppm")
    assert analysis.bytes == len(lexattr.compress(data, method="ppm"))
    assert analysis.bits["stored"] == 8 * 3000
    assert analysis.terms == len(data)
    assert 8 * (14 + 20 + 20) <= analysis.bits["frame"] < 8 * (14 + 20 + 20 + 4)


@pytest.mark.parametrize("read", READERS)
def test_a_frame_names_its_model(read):
    model, other = (lexattr.train([prose(500, seed)], method="ppm") for seed in (1, 2))
    packed = b"".join(frame_of([prose(200), prose(100)], model=model, method="mix", level=1))
    assert {header.frame for header in headers(packed)} == {(2, 5, bytes.fromhex(model.id))}
    assert read(packed + lexattr.compress(b"plain", method="ppm"), model=model) == prose(200) + prose(100) + b"plain"
    with pytest.raises(lexattr.LexattrError, match=f"needs the model with id {model.id}, but no model was given"):
        read(packed)
    with pytest.raises(
        lexattr.LexattrError, match=f"wrong model: it needs the model with id {model.id}, not {other.id}"
    ):
        read(packed, model=other)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: lexattr.compress("text"), TypeError, "encode it first"),
        (lambda: lexattr.decompress("text"), TypeError, "bytes-like"),
        (lambda: lexattr.compress(b"", 10), ValueError, "level must be from 1 to 9"),
        (lambda: lexattr.compress(b"", method="zip"), ValueError, "method must be one of"),
        (lambda: lexattr.compress(b"", method="ppm", threads=-1), ValueError, "threads must be 0 or more"),
        (lambda: lexattr.compress(b"", model="news.lxm"), TypeError, "lexattr.load, not str"),
        (lambda: lexattr.compress(b"", 0, model=ppm_model()), ValueError, "level must be from 1 to 9"),
        (lambda: lexattr.compress(b"", method="grammar", model=ppm_model()), ValueError, "trained for ppm"),
        (lambda: lexattr.decompress(b"", max_output=-1), ValueError, "max_output must be 0 or more"),
        (lambda: lexattr.decompress(b"", memlimit=1e9), TypeError, "memlimit must be an integer"),
        (lambda: lexattr.Compressor(method="ppm").flush(0), ValueError, "mode must be one of 1, 2"),
        (lambda: lexattr.Decompressor().decompress(chant(5), 1.5), TypeError, "integer"),
        (lambda: copy.copy(lexattr.Compressor(method="ppm")), TypeError, "cannot be copied"),
        (lambda: copy.copy(lexattr.Decompressor()), TypeError, "cannot be copied"),
        (lambda: copy.copy(lexattr.open(io.BytesIO(), "wb")), TypeError, "cannot be copied"),
        (lambda: lexattr.compress(np.array(["a", "b"], object)), TypeError, "array of Python objects"),
        (lambda: lexattr.compress(np.zeros(2, [("n", int), ("text", object)])), TypeError, "array of Python objects"),
        (lambda: lexattr.compress(b"", True), TypeError, "level must be an integer"),
        (lambda: lexattr.open(3), TypeError, "file must be a path"),
        (lambda: lexattr.open(io.StringIO()), TypeError, "binary mode"),
        (lambda: lexattr.recover(3), TypeError, "source must be"),
    ],
)
def test_bad_arguments_are_named(call, error, message):
    with pytest.raises(error, match=message):
        call()


def test_numpy_s_integers_and_records_are_taken():
    records = np.zeros(40, [("Odd", "u1"), ("O", "<u4")])
    packed = lexattr.compress(records, np.uint8(1), threads=np.uint8(2))
    assert packed == lexattr.compress(bytes(200), 1)
    assert lexattr.decompress(packed, max_output=np.uint8(200), memlimit=np.int64(1 << 31)) == bytes(200)
