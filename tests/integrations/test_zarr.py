import json
import pickle
import sys
from importlib.metadata import entry_points

import pytest
from helpers import prose
from stream_helpers import run

import lexattr
from lexattr.methods import PPM

zarr = pytest.importorskip("zarr", minversion="3")
LINES = prose(3000).decode().split(". ")
CONFIGURATION = {"level": 6, "method": "ppm", "options": {"order": 2}}


def codec(zarr_format):
    from lexattr.integrations.numcodecs import Lexattr
    from lexattr.integrations.zarr import LexattrCodec

    return {2: Lexattr, 3: LexattrCodec}[zarr_format](**CONFIGURATION)


def create(path, zarr_format, **options):
    options = {"shape": len(LINES), "chunks": 20, "dtype": str, "compressors": codec(zarr_format), **options}
    return zarr.create_array(path, zarr_format=zarr_format, **options)


@pytest.mark.parametrize(("zarr_format", "chunk"), [(2, "0"), (3, "c/0")])
def test_strings(zarr_format, chunk, tmp_path):
    create(tmp_path, zarr_format)[:] = LINES
    assert zarr.open_array(tmp_path)[:].tolist() == LINES
    frame = (tmp_path / chunk).read_bytes()
    assert frame == lexattr.compress(lexattr.decompress(frame), method=PPM(order=2))
    assert LINES[0].encode() in lexattr.decompress(frame)


@pytest.mark.parametrize(("zarr_format", "options"), [(2, {}), (2, {"order": "F"}), (3, {}), (3, {"shards": (4, 6)})])
def test_numbers_written_in_parts(zarr_format, options, tmp_path):
    import numpy

    array = create(tmp_path, zarr_format, shape=(5, 7), chunks=(2, 3), dtype="<i4", **options)
    expected = numpy.arange(35).reshape(5, 7)
    array[:] = expected
    array[1:4, 2] = expected[1:4, 2] = -1
    assert (pickle.loads(pickle.dumps(zarr.open_array(tmp_path)))[:] == expected).all()


@pytest.mark.parametrize(("zarr_format", "other"), [(2, 3), (3, 2)])
def test_each_format_refuses_the_others_codec(zarr_format, other):
    with pytest.raises((TypeError, ValueError), match="Lexattr"):
        create({}, zarr_format, compressors=codec(other))


@pytest.mark.parametrize("zarr_format", [2, 3])
def test_options_from_numpy_can_be_saved(zarr_format, tmp_path):
    import numpy

    chosen = type(codec(zarr_format))(method="ppm", options={"order": numpy.int64(2)})
    create(tmp_path, zarr_format, compressors=chosen)
    assert zarr.open_array(tmp_path).compressors == (codec(zarr_format),)


def test_metadata_and_a_damaged_chunk(tmp_path):
    array = create(tmp_path, 3)
    array[:] = LINES
    stored = json.loads((tmp_path / "zarr.json").read_bytes())["codecs"][-1]
    assert stored == {"name": "lexattr", "configuration": CONFIGURATION}
    assert {*zarr.open_array(tmp_path).compressors} == {codec(3)}
    (tmp_path / "c/0").write_bytes((tmp_path / "c/0").read_bytes()[:-1])
    with pytest.raises(lexattr.LexattrError, match="cut short"):
        array[0]
    with pytest.raises(ValueError, match="level must be from 1 to 9"):
        create({}, 3, compressors=[{"name": "lexattr", "configuration": {"level": 0}}])


@pytest.mark.skipif(not entry_points(group="numcodecs.codecs", name="lexattr"), reason="lexattr is not installed")
def test_zarr_finds_the_codecs_without_an_import(tmp_path):
    for zarr_format in (2, 3):
        create(tmp_path / str(zarr_format), zarr_format)[:] = LINES
    script = """
import zarr
array = zarr.create_array({}, shape=3, dtype=str, compressors=[{"name": "lexattr"}])
array[:] = [zarr.open_array("2")[0], zarr.open_array("3")[1], "new"]
print(ascii(array[:].tolist()))
"""
    assert run([sys.executable, "-c", script], cwd=tmp_path).stdout.decode().strip() == ascii([*LINES[:2], "new"])
