"""The faults of test_stream_faults.py and test_stream_damage.py in phrase's own layouts, which short texts miss."""

import io
import random
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest
from helpers import prose
from phrase_helpers import LAYOUTS, force_layout, layouts_of, text_for
from stream_helpers import READERS, THOROUGH, chant, flipped, frame_of, use_small_blocks

import lexattr
from lexattr._commands.lxa.main import main as lxa
from lexattr._frames.frame import LONGEST_CHAINED_BLOCK
from lexattr.methods._phrase.blocks import SHORTEST
from lexattr.methods._registry import choose_codec

pytestmark = pytest.mark.parametrize("layout", LAYOUTS)


def assert_comes_back(text, level=2):
    """Below the frame, which would store a short text and so hide a fault in coding it."""
    codec = choose_codec("phrase", level)
    assert codec.decode(codec.encode(text), len(text)) == text


@pytest.mark.parametrize("level", [1, 2])
def test_every_short_length_and_ending(layout, level, backend, monkeypatch):
    force_layout(monkeypatch, layout)
    for length in range(1, 301) if backend == "compiled" or THOROUGH else (1, 2, 33):
        assert_comes_back(prose(length, length), level)
    for ending in (b"\0", b" ", b"\r", b"\r\n", b"\xc3", b"\xff", b"A", b"\\"):
        assert_comes_back(chant(9) + ending, level)


def test_lengths_around_thresholds(layout):
    highest = 23 if THOROUGH else 17
    text = text_for(layout, 2**highest + 1)
    for length in (2**power + excess for power in range(14, highest + 1) for excess in (-1, 0, 1)):
        packed = lexattr.compress(text[:length], 2)
        assert layouts_of(packed)[0] == ("mix" if length < SHORTEST else layout)
        assert lexattr.decompress(packed) == text[:length]


def test_threads_and_blocks_change_nothing(layout, monkeypatch):
    use_small_blocks(monkeypatch, "phrase", SHORTEST)
    text = text_for(layout) * 6 + chant(60)
    packed = lexattr.compress(text, 2)
    assert layouts_of(packed) == [layout] * 6 + ["mix"]
    with ThreadPoolExecutor(3) as pool:
        assert set(pool.map(lambda threads: lexattr.compress(text, 2, threads=threads), [1, 2, 4])) == {packed}
        assert set(pool.map(lambda threads: lexattr.decompress(packed, threads=threads), [1, 2, 4])) == {text}
    with lexattr.open(io.BytesIO(packed)) as file:
        assert (file.seek(3 * SHORTEST - 5), file.read(9)) == (3 * SHORTEST - 5, text[3 * SHORTEST - 5 :][:9])


def test_every_writer_agrees_and_every_reader_reads(layout, tmp_path):
    text, compressor = text_for(layout), lexattr.Compressor(2)
    packed = lexattr.compress(text, 2)
    assert layouts_of(packed) == [layout]
    pieces = [compressor.compress(text[start : start + 7]) for start in range(0, len(text), 7)]
    assert b"".join(pieces) + compressor.flush() == packed
    with lexattr.open(tmp_path / "file", "wb", level=2) as file:
        file.write(text)
    (tmp_path / "command").write_bytes(text)
    assert lxa(["-2", "--rm", str(tmp_path / "command")]) == 0
    assert [(tmp_path / name).read_bytes() for name in ("file", "command.lxa")] == [packed] * 2
    assert [read(packed * 2) for read in READERS] == [text * 2] * 3


def test_limits_are_exact(layout):
    text = text_for(layout)
    packed, needed = lexattr.compress(text, 2), choose_codec("phrase").memory(len(text))
    assert lexattr.decompress(packed, max_output=len(text), memlimit=needed) == text
    for limit, value in {"max_output": len(text) - 1, "memlimit": needed - 1}.items():
        with pytest.raises(lexattr.LexattrError, match=limit):
            lexattr.decompress(packed, **{limit: value})


def test_every_truncation_and_flipped_bit(layout, monkeypatch):
    force_layout(monkeypatch, layout)
    text = prose(400) * 2
    packed = lexattr.compress(text, 2)
    assert layouts_of(packed) == [layout]
    for bad in [*(packed[:size] for size in range(len(packed))), *(flipped(packed, n) for n in range(8 * len(packed)))]:
        with suppress(lexattr.LexattrError):
            assert (len(bad), lexattr.decompress(bad)) == (len(packed), text)


def test_recovery_loses_only_the_damaged_block(layout):
    # Shorter blocks would form a chain, in which each depends on the last.
    text = text_for(layout, LONGEST_CHAINED_BLOCK + 1)
    first, second, third = frame_of([text] * 3, level=2)
    for bit in random.Random(0).sample(range(8 * 20, 8 * len(second) // 2), 20):
        pieces = list(lexattr.recover(first + flipped(second, bit) + third))
        assert [piece.data for piece in pieces] in ([text, b"", text], [text] * 3)
    assert [piece.data for piece in lexattr.recover(first + second[:-9] + third)] == [text, b"", text]
