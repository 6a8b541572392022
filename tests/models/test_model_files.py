"""Saving and loading, and what happens to files that are damaged or are something else."""

import io
import os
import pickle
import struct
import tracemalloc
import zlib

import pytest
from helpers import METHODS, prose

import lexattr
from lexattr import LexattrError
from lexattr._models import modelfile
from lexattr._models.modelfile import Kind


def saved(thing):
    file = io.BytesIO()
    thing.save(file)
    return file.getvalue()


def load(content, **options):
    return lexattr.load(io.BytesIO(content), **options)


def handmade(deflated, size, kind=1, version=1):
    fields = b"\xabLMF" + struct.pack("<BBQQI", version, kind, size, len(deflated), zlib.crc32(deflated))
    return fields + struct.pack("<I", zlib.crc32(fields)) + deflated


def deflate(body):
    return zlib.compress(body)[2:-4]


@pytest.fixture(scope="module")
def model():
    return lexattr.train(prose(500).splitlines(), method="ppm")


@pytest.mark.parametrize("method", METHODS)
def test_a_loaded_model_is_the_one_that_was_saved(method, backend, tmp_path):
    model = lexattr.train(prose(300).splitlines(), method=method)
    model.save(tmp_path / "model.lxm")
    loaded = lexattr.load(str(tmp_path / "model.lxm"))
    message = prose(60, seed=1) + b" Zebra"
    assert (type(loaded), loaded.id, loaded.parameters) == (type(model), model.id, model.parameters)
    assert loaded.pack(message) == model.pack(message)
    assert lexattr.compress(message, model=loaded) == lexattr.compress(message, model=model)
    assert saved(loaded) == (tmp_path / "model.lxm").read_bytes()
    assert os.listdir(tmp_path) == ["model.lxm"]


def test_the_layout(model):
    body = b"\x02\x05" + model._predictor.dump()
    content = saved(model)
    assert zlib.decompress(content[30:], -15) == body
    assert content == handmade(content[30:], len(body))


def test_the_id_does_not_depend_on_how_the_body_was_deflated(model):
    assert {load(modelfile.wrap(Kind.MODEL, model._body(), level)).id for level in (0, 1, 9)} == {model.id}


@pytest.mark.parametrize("piece_size", [1, 2, 7, 100])
def test_a_body_is_deflated_and_inflated_in_pieces(model, piece_size, monkeypatch):
    monkeypatch.setattr(modelfile, "_PIECE_SIZE", piece_size)
    content, size = saved(model), len(model._body())
    assert zlib.decompress(content[30:], -15) == model._body()
    assert load(content) == model
    for wrong in (handmade(content[30:] + b"x", size), *(handmade(content[30:], size + error) for error in (-1, 1))):
        with pytest.raises(LexattrError, match="not of the size"):
            load(wrong)


@pytest.mark.parametrize("method", METHODS)
def test_every_truncation_and_flipped_bit_is_refused(method):
    content = saved(lexattr.train([b"la la", b"la"], method=method))
    for size in range(len(content)):
        with pytest.raises(LexattrError, match=r"damaged|empty"):
            load(content[:size])
    for bit in range(8 * len(content)):
        broken = bytearray(content)
        broken[bit // 8] ^= 1 << bit % 8
        with pytest.raises(LexattrError, match=r"damaged|not a lexattr model"):
            load(broken)


@pytest.mark.parametrize("method", METHODS)
def test_a_wrong_body_with_good_checksums_is_refused_or_is_another_sound_model(method, backend):
    model = lexattr.train([b"la la", b"la"], method=method)
    body = model._body()
    for wrong in (body[:2], body[: len(body) // 2], body[:-1], body + b"\1"):
        try:
            other = load(modelfile.wrap(Kind.MODEL, wrong))
        except LexattrError:
            continue
        assert other.id != model.id
        assert other.unpack(other.pack(b"la la lo")) == b"la la lo"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "not a lexattr model: the file is empty"),
        (b"Some text, given in the model's place.", "not a lexattr model"),
        (pickle.dumps(print), "not a lexattr model"),
        (lexattr.compress(b"text", method="ppm"), "this is compressed data"),
        (handmade(deflate(b""), 0, version=2), "version 2.*newer lexattr"),
        (handmade(deflate(b""), 0, kind=9), "kind of model 9.*newer lexattr"),
        (handmade(deflate(b"\x02"), 1), "damaged: it names no method"),
        *((handmade(deflate(start), 2), "damaged") for start in (b"\1\2", b"\2\5")),
        (handmade(deflate(b"\x0e\0"), 2), "unknown method number 14"),
        (handmade(deflate(b"abc"), 3) + b"\n", "other data follows"),
        (handmade(deflate(b"abc"), 2), "not of the size"),
        (handmade(deflate(b"abc"), 4), "not of the size"),
        (handmade(deflate(b"abc") + b"x", 3), "not of the size"),
        (handmade(b"\xff\xff", 3), "does not inflate"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_the_error_names_the_file_and_the_cause(content, message, tmp_path):
    (tmp_path / "odd.lxm").write_bytes(content)
    with pytest.raises(LexattrError, match=f"odd.lxm: .*{message}"):
        lexattr.load(tmp_path / "odd.lxm")


@pytest.mark.parametrize(
    ("inflated", "claimed", "memlimit", "message"),
    [
        (8 << 20, 8 << 20, 1 << 20, "memlimit is 1048576"),
        (8 << 20, 10, None, "damaged"),
        (10, 1 << 30, None, "damaged"),
        (10, 1 << 40, None, "memlimit is 4294967296"),
    ],
)
def test_neither_a_header_nor_a_body_causes_a_large_allocation(inflated, claimed, memlimit, message):
    content = handmade(deflate(bytes(inflated)), claimed)
    tracemalloc.start()
    try:
        with pytest.raises(LexattrError, match=message):
            load(content, memlimit=memlimit)
        assert tracemalloc.get_traced_memory()[1] < 1 << 20
    finally:
        tracemalloc.stop()


def test_memlimit_counts_the_tables_of_every_label(model):
    enough_for_one = 2 * lexattr.Model._memory(model._body())
    assert load(saved(model), memlimit=enough_for_one) == model
    with pytest.raises(LexattrError, match="memlimit"):
        load(saved(lexattr.Classifier(dict.fromkeys("abc", model))), memlimit=enough_for_one)


def test_memlimit_counts_a_linker_s_tables():
    linker = lexattr.Linker.train([prose(2000).decode()])
    needed = len(linker._body()) + lexattr.Linker._memory(linker._body())
    assert load(saved(linker), memlimit=needed).collocations() == linker.collocations()
    with pytest.raises(LexattrError, match=f"may take {needed} bytes"):
        load(saved(linker), memlimit=needed - 1)


def test_a_failed_save_leaves_the_old_file(model, tmp_path, monkeypatch):
    def full_disk(descriptor):
        raise OSError("no space left")

    (tmp_path / "model").write_bytes(b"old")
    monkeypatch.setattr("lexattr._support.atomic._sync", full_disk)
    with pytest.raises(OSError, match="no space left"):
        model.save(tmp_path / "model")
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {"model": b"old"}


def test_files_that_move_a_few_bytes_at_a_time(model):
    class Trickle(io.RawIOBase):
        held = io.BytesIO()

        def read(self, size):
            return self.held.read(min(size, 7))

        def write(self, data):
            return self.held.write(data[:7])

    model.save(Trickle())
    Trickle.held.seek(0)
    assert lexattr.load(Trickle()) == model


def test_bad_arguments(model):
    for call in (lexattr.load, model.save):
        with pytest.raises(TypeError, match="binary mode"):
            call(io.StringIO())
        with pytest.raises(TypeError, match="not int"):
            call(3)
    with pytest.raises(TypeError, match="BytesIO"):
        lexattr.load(saved(model))
    with pytest.raises(ValueError, match="memlimit must be 0 or more"):
        load(saved(model), memlimit=-1)
