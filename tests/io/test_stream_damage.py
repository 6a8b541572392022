import bz2
import gzip
import io
import lzma
import random
import tracemalloc
from contextlib import suppress

import pytest
from helpers import METHODS, prose
from stream_helpers import READERS, THOROUGH, Pipe, chant, flipped, frame_of, headers, read_as_file

import lexattr
from lexattr import LexattrError
from lexattr._frames.frame import BlockHeader, FrameHeader
from lexattr.methods._registry import choose_codec

BLOCKS = [prose(150, seed) for seed in range(4)]


@pytest.fixture(scope="module")
def parts():
    return frame_of(BLOCKS, method="ppm")


def salvage(source, **options):
    return [piece.data if piece.error is None else None for piece in lexattr.recover(source, **options)]


@pytest.mark.parametrize("method", METHODS)
def test_every_truncation_and_flipped_bit(method, backend):
    data = chant(36) if backend == "reference" and not THOROUGH else prose(40) * 4
    packed = lexattr.compress(data, method=method)
    assert not headers(packed)[0].stored
    for size in range(len(packed)):
        with pytest.raises(LexattrError, match=r"block 1, at byte 0: the data is (cut short|empty)"):
            lexattr.decompress(packed[:size])
    # The checksum's own bits cost a whole decoding each and take the same path, so one of them stands for all.
    for bit in range(8 * len(packed) - (31 if backend == "reference" and not THOROUGH else 0)):
        with suppress(LexattrError):
            assert lexattr.decompress(flipped(packed, bit), memlimit=1 << 28) == data


@pytest.mark.parametrize("method", METHODS)
def test_damage_to_a_model_file_or_to_a_frame_that_needs_it(method, backend):
    model = lexattr.train([b"la la la", b"la la"], method=method)
    file = io.BytesIO()
    model.save(file)
    saved = file.getvalue()
    # A CRC guards the rest, and a large file's bits are too many to try.
    reach = len(saved) if THOROUGH else min(len(saved), 200)
    for bad in [*(saved[:size] for size in range(reach)), *(flipped(saved, bit) for bit in range(8 * reach))]:
        with pytest.raises(LexattrError, match="model"):
            lexattr.load(io.BytesIO(bad))
    packed = lexattr.compress(chant(20), model=model)
    for bit in range(8 * (len(packed) - 4)):
        with suppress(LexattrError):
            assert lexattr.decompress(flipped(packed, bit), model=model) == chant(20)


@pytest.mark.parametrize("read", READERS)
def test_every_reader_refuses_every_damage_to_a_frame_of_several_blocks(read):
    blocks = [chant(30), b"xyz", b""]
    packed = b"".join(frame_of(blocks, method="ppm"))
    for size in range(len(packed)):
        with pytest.raises(LexattrError):
            read(packed[:size])
    for bit in range(8 * len(packed)):
        with suppress(LexattrError):
            assert read(flipped(packed, bit)) == b"".join(blocks)


def test_no_flipped_bit_sends_a_seek_to_the_wrong_place():
    parts = [*frame_of([chant(30), b"xyz"], method="ppm"), lexattr.compress(chant(300), method="ppm")]
    packed = b"".join(parts) + lexattr.compress(b"0123456789", method="ppm")
    for bit in range(8 * len(packed)):
        with suppress(LexattrError), lexattr.open(io.BytesIO(flipped(packed, bit))) as file:
            assert (file.seek(335), file.read(3)) == (335, b"234")


@pytest.mark.parametrize("read", READERS)
@pytest.mark.parametrize("order", [(0, 2, 3), (0, 1, 1, 2, 3), (0, 2, 1, 3), (1, 2, 3), (0, 1, 0, 1, 2, 3)])
def test_blocks_out_of_order(parts, read, order):
    with pytest.raises(LexattrError, match=r"out of place|the one before is cut short"):
        read(b"".join(parts[index] for index in order))


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("bit", [0, 8 * 30])
def test_the_error_names_the_block_and_comes_after_the_good_data(parts, threads, bit):
    packed = b"".join([*parts[:2], flipped(parts[2], bit), parts[3]])
    with lexattr.open(io.BytesIO(packed), threads=threads) as file:
        assert file.read(300) == BLOCKS[0] + BLOCKS[1]
        for _ in range(2):
            with pytest.raises(LexattrError, match=f"^block 3, at byte {len(parts[0] + parts[1])}: .*damaged"):
                file.read(1)


@pytest.mark.parametrize("read", READERS)
@pytest.mark.parametrize(
    ("name", "data"),
    [
        ("a gzip", gzip.compress(b"a")),
        ("an xz", lzma.compress(b"a")),
        ("a bzip2", bz2.compress(b"a")),
        ("a zstd", bytes.fromhex("28b52ffd200109000061")),
        ("a model", b"\xabLMF\1\1"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_other_formats_are_named(read, name, data):
    with pytest.raises(LexattrError, match=f"this is {name} file"):
        read(data)


@pytest.mark.parametrize(("start", "message"), [(b"\xabLX\x62", "format version 3"), (None, "method number 15")])
def test_a_newer_format_is_named(start, message):
    with pytest.raises(LexattrError, match=f"unknown {message}.*newer lexattr"):
        lexattr.decompress(start or BlockHeader(FrameHeader(15, 0), 0, 0, 0, True).to_bytes() + bytes(4))


@pytest.mark.parametrize("method", METHODS)
def test_memlimit_is_checked_before_decoding(method, backend, monkeypatch):
    packed, codec = lexattr.compress(chant(60), method=method), choose_codec(method)
    needed = codec.memory(60)
    assert lexattr.decompress(packed, memlimit=needed) == chant(60)
    monkeypatch.setattr(type(codec), "decode", lambda *_: pytest.fail("decoded"))
    for read in READERS:
        with pytest.raises(LexattrError, match=f"needs {needed} bytes of memory, but memlimit is {needed - 1}"):
            read(packed, memlimit=needed - 1)


def test_a_length_alone_allocates_nothing(tmp_path):
    (tmp_path / "a").write_bytes(BlockHeader(FrameHeader(2, 5), 0, 1 << 24, 1 << 24, True).to_bytes() + bytes(9))
    tracemalloc.start()
    try:
        with pytest.raises(LexattrError, match="cut short"), lexattr.open(tmp_path / "a") as file:
            file.read()
        assert salvage(tmp_path / "a") == [None]
        assert tracemalloc.get_traced_memory()[1] < 1 << 22
    finally:
        tracemalloc.stop()


def test_recovery_of_a_whole_stream_is_its_content(parts):
    pieces = list(lexattr.recover(Pipe(b"".join(parts * 2))))
    assert [(piece.data, piece.offset) for piece in pieces] == list(zip(BLOCKS, range(0, 600, 150), strict=True)) * 2
    assert [piece.end - piece.start for piece in pieces] == [len(part) for part in parts] * 2


@pytest.mark.parametrize("index", range(4))
def test_recovery_loses_only_the_damaged_block(parts, index):
    part = parts[index]
    harms = [flipped(part, bit) for bit in [*range(8 * 15), *range(8 * 15, 8 * len(part) - 48, 37)]]
    for harmed in [*harms, bytes(len(part)), part[:20], part[:20] + b"extra" + part[20:], part[9:]]:
        packed = b"".join([*parts[:index], harmed, *parts[index + 1 :]])
        pieces = list(lexattr.recover(packed))
        assert [piece.data for piece in pieces] == [*BLOCKS[:index], b"", *BLOCKS[index + 1 :]]
        start = sum(map(len, parts[:index]))
        assert (pieces[index].start, pieces[index].end) == (start, start + len(harmed))


def test_recovery_reports_what_left_no_trace(parts):
    assert salvage(parts[0] + parts[2]) == [BLOCKS[0], None, BLOCKS[2], None]
    assert salvage(parts[3] + parts[0] + b"".join(parts)) == [None, BLOCKS[3], BLOCKS[0], None, *BLOCKS]
    assert salvage(b"") == [None]


@pytest.mark.parametrize("gap", [65533, 65534, 65535, 65536, 200_000])
def test_recovery_searches_across_its_buffers(parts, gap):
    assert salvage(bytes(gap) + b"".join(parts)) == [None, *BLOCKS]


def test_recovery_does_not_take_a_stored_file_for_its_own_blocks(parts):
    noise = random.Random(0).randbytes(3000)
    outer = frame_of([noise + b"".join(parts), b"end"], method="ppm")
    assert parts[1] in outer[0]
    assert salvage(flipped(outer[0], 800) + outer[1]) == [None, b"end"]
    assert salvage(outer[0][:-1]) == [None]


def test_recovery_says_which_model_it_needs():
    model = lexattr.train(BLOCKS, method="ppm")
    packed = lexattr.compress(BLOCKS[0], model=model)
    assert salvage(packed, model=model) == [read_as_file(packed, model=model)]
    assert model.id in next(lexattr.recover(packed)).error
