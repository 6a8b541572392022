"""Kinds of fault that users of other compression libraries have met, for every method on both back ends."""

import array
import io
import multiprocessing
import pickle
import random
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import cache

import pytest
from helpers import METHODS, prose, using
from stream_helpers import HANG_SECONDS, READERS, THOROUGH, chant, frame_of, headers, read_as_file, use_small_blocks

import lexattr
from lexattr import _backend
from lexattr._commands.lxa.main import main as lxa
from lexattr._frames.frame import header_size, parse_header
from lexattr._support.limits import BLOCK_HEAD_SIZE

TEXT = chant(60)
long_prose = cache(prose)
every_method = pytest.mark.parametrize("method", METHODS)
pytestmark = pytest.mark.usefixtures("backend")


@every_method
def test_every_short_length(method, backend):
    lengths = range(301) if backend == "compiled" or THOROUGH else [*range(10), 33, 257]
    for length in lengths:
        data = prose(length, length) if length % 2 else chant(length)
        assert lexattr.decompress(lexattr.compress(data, method=method)) == data


@every_method
def test_lengths_around_thresholds(method, backend):
    # Tables, buffers and the fields of a header all change size at powers of two.
    highest = {"compiled": 23 if THOROUGH else 16, "reference": 12 if THOROUGH else 5}[backend]
    for power in range(4, highest + 1):
        for length in (2**power - 1, 2**power, 2**power + 1):
            data = long_prose(2**highest + 1)[:length]
            assert lexattr.decompress(lexattr.compress(data, method=method)) == data


@every_method
def test_lengths_around_a_block(method, backend, monkeypatch):
    size = BLOCK_HEAD_SIZE + 50 if backend == "compiled" else 16
    use_small_blocks(monkeypatch, method, size)
    for sizes in ([size - 1], [size], [size, 1], [size, size - 1], [size, size], [size, size, 1]):
        data = chant(sum(sizes))
        packed = lexattr.compress(data, method=method, threads=len(sizes))
        assert [header.size for header in headers(packed)] == sizes
        assert lexattr.decompress(packed, threads=len(sizes)) == data


@every_method
def test_one_frame_fed_whole_or_by_the_byte(method):
    packed = lexattr.compress(TEXT, method=method)
    assert not headers(packed)[0].stored
    compressor = lexattr.Compressor(method=method)
    assert b"".join(compressor.compress(bytes([byte])) for byte in TEXT) + compressor.flush() == packed
    for cap in (-1, len(TEXT)):
        whole = lexattr.Decompressor()
        assert (whole.decompress(packed, cap), whole.eof, whole.unused_data) == (TEXT, True, b"")
    slow = lexattr.Decompressor()
    for byte in packed[:-1]:
        assert (slow.decompress(bytes([byte])), slow.decompress(b""), slow.needs_input) == (b"", b"", True)
    assert (slow.decompress(packed[-1:]), slow.eof) == (TEXT, True)


@every_method
def test_a_text_a_payload_or_a_frame_that_ends_in_nul(method):
    with using("compiled"):
        texts = (TEXT + b"%d" % number for number in range(10_000))
        frame_ends_in_nul = next(text for text in texts if lexattr.compress(text, method=method)[-1] == 0)
    for data in (b"\0", b"stored\0", TEXT + b"\0", bytes(60), frame_ends_in_nul):
        assert lexattr.decompress(lexattr.compress(data, method=method)) == data


@every_method
def test_every_writer_agrees_and_every_reader_takes_all_frames(method, tmp_path):
    packed = lexattr.compress(TEXT, method=method)
    with lexattr.open(tmp_path / "binary", "wb", method=method) as binary:
        binary.write(TEXT)
    with lexattr.open(tmp_path / "text", "wt", method=method, encoding="ascii") as text:
        text.write(TEXT.decode())
    (tmp_path / "command").write_bytes(TEXT)
    assert lxa(["--method", method, str(tmp_path / "command")]) == 0
    assert [(tmp_path / name).read_bytes() for name in ("binary", "text", "command.lxa")] == [packed] * 3

    joined = packed + lexattr.compress(b"", method=method) + b"".join(frame_of([b"a", b"b", b""], method=method))
    assert [read(joined) for read in READERS] == [TEXT + b"ab"] * 3
    (tmp_path / "joined.lxa").write_bytes(joined)
    assert lxa(["-d", str(tmp_path / "joined.lxa")]) == 0
    assert (tmp_path / "joined").read_bytes() == TEXT + b"ab"


@every_method
@pytest.mark.parametrize("junk", [b"\1", b"junk and more junk", b"\0\0junk"])
def test_trailing_junk_is_an_error_everywhere(method, junk, tmp_path):
    packed = lexattr.compress(chant(10), method=method) + junk
    for read in READERS:
        with pytest.raises(lexattr.LexattrError, match="not lexattr data"):
            read(packed)
    (tmp_path / "a.lxa").write_bytes(packed)
    assert lxa(["-d", str(tmp_path / "a.lxa")]) == 1
    assert not (tmp_path / "a").exists()


@every_method
def test_empty_reads_and_writes(method):
    target = io.BytesIO()
    with lexattr.open(target, "wb", method=method) as file:
        assert [file.write(b""), file.flush(), file.write(b"ab"), file.write(bytearray())] == [0, None, 2, 0]
    with lexattr.open(io.BytesIO(target.getvalue())) as file:
        assert [file.read(0), file.read1(0), file.readline(0), file.readinto(bytearray())] == [b"", b"", b"", 0]
        assert [file.read(), file.read(), file.peek(), file.readinto(bytearray(1))] == [b"ab", b"", b"", 0]
    assert [read(lexattr.compress(b"", method=method)) for read in READERS] == [b""] * 3


@every_method
def test_incompressible_input(method, backend):
    data = random.Random(1).randbytes(100_000 if backend == "compiled" else 200)
    packed = lexattr.compress(data, method=method)
    assert len(packed) <= len(data) + 16
    assert lexattr.decompress(packed) == data


@every_method
def test_output_caps_are_exact(method):
    packed = b"".join(frame_of([TEXT, b"xyz"], method=method))
    assert lexattr.decompress(packed, max_output=63) == TEXT + b"xyz"
    for data, cap in [(packed, 0), (packed, 59), (packed, 62), (packed * 2, 63)]:
        with pytest.raises(lexattr.LexattrError, match=f"longer than max_output, {cap} bytes"):
            lexattr.decompress(data, max_output=cap, threads=2)
    decompressor = lexattr.Decompressor()
    pieces = [decompressor.decompress(packed, 0)]
    while not decompressor.eof:
        assert not decompressor.needs_input
        pieces.append(decompressor.decompress(b"", 7))
    assert [len(piece) for piece in pieces] == [0] + [7] * 9
    assert b"".join(pieces) == TEXT + b"xyz"


@every_method
def test_errors_can_be_pickled(method):
    packed = lexattr.compress(TEXT, method=method)
    for bad in (packed[:-1], packed[:8] + bytes(len(packed) - 8), packed[:8] + b"\xff" * (len(packed) - 8)):
        with pytest.raises(lexattr.LexattrError) as caught:
            lexattr.decompress(bad)
        copy = pickle.loads(pickle.dumps(caught.value))
        assert (type(copy), copy.args) == (lexattr.LexattrError, caught.value.args)


@pytest.fixture(scope="module")
def process_pool():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        yield pool


@every_method
def test_an_error_crosses_a_process_pool(method, backend, process_pool):
    process_pool.submit(_backend.switch, backend).result(HANG_SECONDS)
    damaged = lexattr.compress(TEXT, method=method)[:-4] + b"1234"
    error = process_pool.submit(lexattr.decompress, damaged).exception(HANG_SECONDS)
    assert isinstance(error, lexattr.LexattrError)
    assert "checksum" in str(error)


@every_method
def test_one_object_serves_several_threads(method, backend, monkeypatch):
    use_small_blocks(monkeypatch, method, 500 if backend == "compiled" else 40)
    records = [b"%03d la la la la\n" % number for number in range(400 if backend == "compiled" else 8)]
    target, compressor = io.BytesIO(), lexattr.Compressor(method=method)
    with ThreadPoolExecutor(4) as pool:
        with lexattr.open(target, "wb", method=method, threads=2) as file:
            assert set(pool.map(file.write, records)) == {16}
        with lexattr.open(io.BytesIO(target.getvalue())) as file:
            assert sorted(pool.map(lambda _: file.readline(), records)) == records

        blocks = list(pool.map(compressor.compress, records))
        # The threads' results come back in no order, but each block knows its offset.
        blocks = sorted(filter(None, blocks), key=lambda block: parse_header(block[: header_size(block)]).offset)
        decompressor = lexattr.Decompressor()
        decompressor.decompress(b"".join(blocks) + compressor.flush(), 0)
        assert sorted(pool.map(lambda _: decompressor.decompress(b"", 16), records)) == records


@every_method
def test_buffers_are_measured_in_bytes(method):
    import numpy

    grid = numpy.arange(12, dtype="<u2").reshape(3, 4)
    for buffer in (array.array("I", [1, 2, 3]), memoryview(b"abcdefgh")[::2], grid.T, grid[:0]):
        data, target = memoryview(buffer).tobytes(), io.BytesIO()
        with lexattr.open(target, "wb", method=method) as file:
            assert (file.write(buffer), file.tell()) == (len(data), len(data))
        packed = lexattr.Compressor(method=method).compress(buffer, lexattr.Compressor.FLUSH_FRAME)
        assert packed == target.getvalue() == lexattr.compress(buffer, method=method)
        wide = array.array("H", packed * 2)
        assert lexattr.decompress(wide) == data * 2
        assert lexattr.Decompressor().decompress(wide) == data
    into = numpy.zeros((2, 3), "<u2")
    with lexattr.open(io.BytesIO(lexattr.compress(grid, method=method))) as file:
        assert (file.readinto(into), into.tolist()) == (12, [[0, 1, 2], [3, 4, 5]])


@every_method
def test_a_buffer_may_be_reused_at_once(method):
    buffer, compressor = bytearray(b"first"), lexattr.Compressor(method=method)
    compressor.compress(buffer)
    buffer[:] = b"second"
    assert read_as_file(compressor.compress(buffer) + compressor.flush()) == b"firstsecond"
