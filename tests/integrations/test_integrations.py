import json
import pickle
import sys

import pytest
from helpers import prose
from stream_helpers import run

import lexattr
from lexattr.methods import PPM

TEXT = prose(3000)


def test_no_other_library_is_imported_unasked():
    script = "import sys, lexattr.integrations; lexattr.open, lexattr.Compressor, lexattr.recover; print(*sys.modules)"
    modules = set(run([sys.executable, "-c", script]).stdout.decode().split())
    assert "lexattr._io.file" in modules
    assert not modules & {"fsspec", "numcodecs", "numpy", "dask", "datasets", "smart_open", "zarr"}


def test_fsspec_infers_the_compression(tmp_path):
    fsspec = pytest.importorskip("fsspec")
    from lexattr.integrations.fsspec import register

    path, model = tmp_path / "a.txt.lxa", lexattr.train([prose(500, 1)], method="ppm")
    for options in ({"method": "ppm"}, {"model": model}, {"level": 1}, {"level": 1, "method": "mix"}):
        register(**options)
        with fsspec.open(path, "wt", compression="infer", encoding="utf-8", newline="") as file:
            file.write(TEXT.decode())
        assert path.read_bytes() == lexattr.compress(TEXT, **options)
        with fsspec.open(path, "rb", compression="lexattr") as file:
            assert (file.seek(100), file.read()) == (100, TEXT[100:])
    with pytest.raises(ValueError, match="level"):
        register(level=0)


def test_a_stored_configuration_keeps_its_method():
    pytest.importorskip("numcodecs")
    from lexattr.integrations.numcodecs import Lexattr

    assert Lexattr(level=1).encode(TEXT) == lexattr.compress(TEXT, 1, method="mix")
    assert Lexattr(1, "phrase").encode(TEXT) == lexattr.compress(TEXT, 1)


def test_numcodecs():
    numcodecs = pytest.importorskip("numcodecs")
    import numpy

    from lexattr.integrations.numcodecs import Lexattr

    codec = Lexattr(method="ppm", options={"order": 2})
    assert numcodecs.get_codec(json.loads(json.dumps(codec.get_config()))) == codec
    assert pickle.loads(pickle.dumps(codec)).encode(TEXT) == lexattr.compress(TEXT, method=PPM(order=2))
    assert codec.decode(codec.encode(TEXT)) == TEXT
    grid = numpy.frombuffer(TEXT, "S10").reshape(3, 100)
    for array in (grid, grid.T):
        out = numpy.empty_like(array)
        codec.decode(codec.encode(array), out)
        assert (out == array).all()
    for size in (len(TEXT) - 1, len(TEXT) + 1):
        with pytest.raises(lexattr.LexattrError, match=str(size)):
            codec.decode(codec.encode(TEXT), bytearray(size))
    with pytest.raises(TypeError, match="JSON"):
        Lexattr(method=PPM())
