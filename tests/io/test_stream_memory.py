"""What happens when a method's tables fill, and whether it keeps to the memory that it declares."""

import random
import sys

import pytest
from helpers import METHODS, prose
from stream_helpers import THOROUGH, run

import lexattr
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
print(len(lexattr.decompress(packed)))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="needs /proc and an enforced address limit")
@pytest.mark.parametrize("method", METHODS)
def test_a_decoder_fits_in_the_memory_that_it_declares(method, tmp_path):
    size = 8 << 20 if THOROUGH else 300_000
    (tmp_path / "warm-up").write_bytes(lexattr.compress(prose(500), method=method))
    (tmp_path / "packed").write_bytes(lexattr.compress(distinct_words(size // 2) + prose(size // 2), method=method))
    # Besides the decoder's own memory: the payload, the output, and the interpreter's next arena.
    allowed = choose_codec(method).memory(size) + 3 * size + (1 << 20)
    result = run([sys.executable, "-c", DECODE_WITHIN, "warm-up", "packed", str(allowed)], cwd=tmp_path)
    assert int(result.stdout) == size
