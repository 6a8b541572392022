"""What happens when a method's tables fill, and whether it keeps to the memory that it declares."""

import random
import sys

import pytest
from helpers import METHODS, prose
from phrase_helpers import LAYOUTS, force_layout, layouts_of
from stream_helpers import THOROUGH, run

import lexattr
from lexattr._frames.frame import BlockHeader, FrameHeader, wrap
from lexattr._reference.phrase import limits
from lexattr._text import encodings
from lexattr.methods._phrase import payload, phrase_layout
from lexattr.methods._registry import choose_codec

# Limits small enough for a few words to reach. The tables of mix are sized to the block, and noise crowds them.
SMALL_LIMITS = {
    "ppm": {"_ppm.text.BLOCK_MEMORY": 2000},
    "grammar": {"_ppm.text.BLOCK_MEMORY": 2000},
    "extension": {"_extension._size_limit": lambda size: 26},
    "attraction": {
        "_attraction.text._PPM_MEMORY": 2000,
        "_attraction.text._TERM_COUNTS": 9,
        "_attraction.MAX_PAIRS": 9,
    },
}


def distinct_words(size):
    return bytes(random.Random(0).choices(b"abcdefghijklmnopqrstuvwxyzABC.,    ", k=size))


@pytest.mark.parametrize("method", SMALL_LIMITS)
def test_the_last_byte_survives_wherever_the_tables_fill(method, backend, monkeypatch):
    texts, codec = [b"la " * 20 + prose(size) for size in range(80)], choose_codec(method)
    roomy = codec.encode(texts[-1])
    for name, limit in SMALL_LIMITS[method].items():
        monkeypatch.setattr(f"lexattr.methods.{name}", limit)
    assert codec.encode(texts[-1]) != roomy
    for text in texts:
        assert lexattr.decompress(lexattr.compress(text, method=method)) == text


@pytest.mark.parametrize("method", METHODS)
def test_text_in_which_every_context_is_new(method, backend):
    text = distinct_words({"compiled": 8 << 20 if THOROUGH else 100_000, "reference": 400}[backend])
    assert lexattr.decompress(lexattr.compress(text, method=method)) == text


DECODE_WITHIN = """
import pathlib, resource, sys, lexattr
warm_up, packed = (pathlib.Path(name).read_bytes() for name in sys.argv[1:3])
lexattr.decompress(warm_up)
used = int(pathlib.Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + int(sys.argv[3]),) * 2)
try: print(len(lexattr.decompress(packed)))
except lexattr.LexattrError as error: print(error)
"""
needs_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs /proc and an enforced address limit")


@needs_linux
@pytest.mark.parametrize("method", METHODS)
def test_a_decoder_fits_in_the_memory_that_it_declares(method, tmp_path):
    size = 8 << 20 if THOROUGH else 300_000
    (tmp_path / "warm-up").write_bytes(lexattr.compress(prose(500), method=method))
    (tmp_path / "packed").write_bytes(lexattr.compress(distinct_words(size // 2) + prose(size // 2), method=method))
    # Besides the decoder's own memory: the payload, the output, and the interpreter's next arena.
    allowed = choose_codec(method).memory(size) + 3 * size + (1 << 20)
    result = run([sys.executable, "-c", DECODE_WITHIN, "warm-up", "packed", str(allowed)], cwd=tmp_path)
    assert int(result.stdout) == size


def decode_within_phrase_s_bound(packed, size, folder):
    warm_up = lexattr.compress(prose(20_000), 1) + lexattr.compress(prose(500), 1)
    (folder / "warm-up").write_bytes(warm_up)
    (folder / "packed").write_bytes(packed)
    # Besides the decoder's own memory: the frame, its payload, and the interpreter's next arena.
    allowed = choose_codec("phrase").memory(size) + 2 * len(packed) + (1 << 20)
    return run([sys.executable, "-c", DECODE_WITHIN, "warm-up", "packed", str(allowed)], cwd=folder).stdout.decode()


@needs_linux
@pytest.mark.parametrize("size", [3000, 8 << 20 if THOROUGH else 300_000])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_of_phrase_fits_in_the_memory_that_it_declares(layout, size, tmp_path, monkeypatch):
    """These bytes of a code page grow most as UTF-8."""
    block = distinct_words(size).translate(bytes.maketrans(b"abcdefghijklmn", "€‚„…†‡‰‹‘’“”•–".encode("cp1252")))
    with monkeypatch.context() as patch:
        force_layout(patch, layout)
        packed = lexattr.compress(block, 2)
    assert layouts_of(packed) == [layout]
    assert int(decode_within_phrase_s_bound(packed, size, tmp_path)) == size


@needs_linux
@pytest.mark.parametrize("size", [2000, 300_000, 16 << 20])
def test_a_header_of_phrase_that_claims_the_most_of_everything(size, tmp_path):
    longest = encodings.longest_text(size)
    words, rules = min(longest, limits.MOST_WORDS), min(longest, limits.MOST_RULES)
    counts = phrase_layout.Counts(longest, longest, limits.WIDEST, limits.CLASSES, words, rules, longest)
    coder = payload.start(encodings.Saving(encodings.UTF16_LE), longest, size)
    phrase_layout._code_counts(coder, counts, longest)
    forged = payload.join(payload.PHRASES, [coder.finish(), b"", b"", b""])
    packed = wrap(BlockHeader(FrameHeader(6, 2), 0, size, len(forged), True), bytes(size), forged)
    assert "it is damaged" in decode_within_phrase_s_bound(packed, size, tmp_path)
