"""What methods share: how their options travel, and what restoring a model takes."""

import pickle
import random
import sys
import typing

import pytest
from helpers import prose
from stream_helpers import run

from lexattr import LexattrError
from lexattr.methods import PPM, Attraction, Extension, Grammar, Mix
from lexattr.methods._registry import choose_codec

RESTORE_WITHIN = """
import pathlib, pickle, resource, sys
codec, warm_up, state = pickle.loads(pathlib.Path("work").read_bytes())
codec.restore(warm_up)
allowed = codec.restore_memory(state)
used = int(pathlib.Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
# The interpreter may need one more arena.
resource.setrlimit(resource.RLIMIT_AS, (used + allowed + (1 << 20),) * 2)
print(codec.restore(state).parameters)
"""


@pytest.mark.parametrize("options", [PPM(), Grammar(), Extension(), Attraction()], ids=repr)
def test_options_pickle_under_their_public_names(options):
    pickled = pickle.dumps(options)
    assert b"lexattr.methods._" not in pickled
    assert pickle.loads(pickled) == options
    assert typing.get_type_hints(type(options)).keys() >= vars(options).keys()


@pytest.mark.skipif(sys.platform != "linux", reason="needs /proc and an enforced address limit")
@pytest.mark.parametrize(
    ("options", "size"),
    [
        (Mix(8), 50_000),
        (PPM(), 200_000),
        (PPM(16, unit="char"), 20_000),
        (Grammar(3, 30_000, order=0), 400_000),
        (Extension(3, 0, 0), 100_000),
        (Extension(2, 0, 0, symbols="all", estimator="mixture"), 100_000),
        (Attraction(), 10_000),
        (Attraction(), 400_000),
    ],
    ids=repr,
)
def test_restoring_fits_in_the_memory_that_it_declares(options, size, tmp_path):
    codec = choose_codec(options)
    noise = bytes(random.Random(0).choices(b"abcdefghijklmnopqrstuvwxyzABC.,    ", k=size))
    predictor = codec.train([noise])
    (tmp_path / "work").write_bytes(pickle.dumps((codec, codec.train([b"a"]).dump(), predictor.dump())))
    assert int(run([sys.executable, "-c", RESTORE_WITHIN], cwd=tmp_path).stdout) == predictor.parameters


@pytest.mark.parametrize("method", ["ppm", "extension"])
@pytest.mark.parametrize("change", [-16, 16, 1 << 30])
def test_a_state_that_misstates_its_size_is_refused(backend, method, change):
    codec = choose_codec(method)
    state = codec.train([prose(300)]).dump()
    size = int.from_bytes(state[:4], "little") + change
    with pytest.raises(LexattrError, match=r"damaged|too large|smaller than"):
        codec.restore(size.to_bytes(4, "little") + state[4:])
