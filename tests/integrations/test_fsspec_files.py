"""Closing a file that fsspec opened must commit it, on any file system."""

import os
import weakref

import pytest
from helpers import prose

import lexattr

fsspec = pytest.importorskip("fsspec")
TEXT = prose(3000)
PACKED = lexattr.compress(TEXT, method="ppm")
both_modes = pytest.mark.parametrize(("mode", "content"), [("wb", TEXT), ("wt", TEXT.decode())], ids=["wb", "wt"])


@pytest.fixture(autouse=True)
def registered():
    from lexattr.integrations.fsspec import register

    register(method="ppm")


def write(fs, path, mode, content):
    text_options = {"encoding": "utf-8", "newline": ""} if mode == "wt" else {}
    with fs.open(path, mode, compression="lexattr", **text_options) as file:
        file.write(content)
    return file


class Upload(fsspec.spec.AbstractBufferedFile):
    def _upload_chunk(self, final=False):
        if self.path == "forbidden":
            raise PermissionError(self.path)
        self.fs.objects[self.path] = self.buffer.getvalue()


class Store(fsspec.AbstractFileSystem):
    """Uploads at close, and keeps its files alive, as a transaction does."""

    cachable = False

    def __init__(self):
        super().__init__()
        self.objects, self.files = {}, []

    def _open(self, path, mode, **options):
        self.files.append(Upload(self, path, mode))
        return self.files[-1]


@both_modes
def test_a_store_has_the_object_after_close(mode, content):
    write(store := Store(), "a", mode, content)
    assert store.objects == {"a": PACKED}
    with pytest.raises(PermissionError):
        write(store, "forbidden", mode, content)


@both_modes
def test_members_of_a_zip(mode, content, tmp_path):
    fs = fsspec.filesystem("zip", fo=str(tmp_path / "a.zip"), mode="w")
    files = [write(fs, name, mode, content) for name in "ab"]
    fs.close()
    assert [file.closed for file in files] == [True, True]
    assert fsspec.filesystem("zip", fo=str(tmp_path / "a.zip")).cat(["a", "b"]) == {"a": PACKED, "b": PACKED}


@pytest.mark.parametrize("protocol", ["file", "memory"])
def test_a_transaction(protocol, tmp_path):
    fs, path = fsspec.filesystem(protocol, skip_instance_cache=True), (tmp_path / "a").as_posix()
    with fs.transaction:
        file = write(fs, path, "wb", TEXT)
        assert not fs.exists(path)
    assert (file.closed, fs.cat(path)) == (True, PACKED)


@pytest.mark.filterwarnings("ignore::ResourceWarning")
def test_a_closed_reader_holds_no_descriptor(tmp_path):
    (tmp_path / "a").write_bytes(PACKED)
    with fsspec.filesystem("file").open(str(tmp_path / "a"), compression="lexattr") as file:
        descriptor, beneath = file.fileno(), weakref.ref(file._half.file)
        assert file.read(9) == TEXT[:9]
    assert beneath() is None
    with pytest.raises(OSError, match=r"[Bb]ad|invalid"):
        os.fstat(descriptor)


def test_several_models_read_and_the_last_writes():
    from lexattr.integrations.fsspec import register

    old, new = (lexattr.train([prose(300, seed)], method="ppm") for seed in (1, 2))
    register(model=[old, new])
    fs = fsspec.filesystem("memory")
    write(fs, "/models", "wb", TEXT)
    assert fs.cat("/models") == lexattr.compress(TEXT, model=new)
    fs.pipe("/models", lexattr.compress(TEXT, model=old) + fs.cat("/models"))
    with fs.open("/models", compression="lexattr") as file:
        assert file.read() == TEXT * 2
