"""Corpora as people keep them: compressed, joined, and now and then damaged."""

import bz2
import gzip
import io
import lzma
import random
import sys
import tarfile
import zipfile
import zlib
from pathlib import Path
from unittest import mock

import pytest
import zstandard
from helpers import prose
from stream_helpers import flipped

import lexattr
from lexattr._commands.lexattr import compressed, text_input
from lexattr._commands.lexattr.text_input import InputError, read_chunks

TEXT = prose(3000).decode(errors="ignore").strip() + "\n"
DATA = TEXT.encode()
FORMATS = {
    "lxa": lexattr.compress,
    "gzip": gzip.compress,
    "bzip2": bz2.compress,
    "xz": lzma.compress,
    "zstd": zstandard.ZstdCompressor(write_checksum=True).compress,
}
TREEBANK = "# text = Cats sleep\n" + "1 Cats _ NOUN _ _ 2 nsubj _ _\n2 sleep _ VERB _ _ 0 root _ _\n".replace(" ", "\t")
every_format = pytest.mark.parametrize("name", FORMATS)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def read(content, encoding=None):
    Path("in").write_bytes(content)
    return "".join(read_chunks("in", encoding))


@every_format
@pytest.mark.parametrize("size", [1, 7, 1 << 16])
def test_members_and_padding_in_pieces_of_any_size(name, size, monkeypatch):
    monkeypatch.setattr(text_input, "_READ_SIZE", size)
    monkeypatch.setattr(compressed, "_OUTPUT_SIZE", 100)
    pack = FORMATS[name]
    assert read(pack(DATA)) == read(pack(DATA[:999]) + pack(b"") + bytes(40) + pack(DATA[999:]) + bytes(9)) == TEXT
    assert read(pack(b"")) == ""


@every_format
def test_the_encoding_is_that_of_the_content(name):
    for saved, declared in ("latin-1", "latin-1"), ("utf-16", None), ("utf-16-be", None), ("utf-8-sig", "cp1252"):
        assert read(FORMATS[name](TEXT.replace("\n", "\r\n").encode(saved)), declared) == TEXT


def test_formats_joined_and_nested():
    assert read(b"".join(pack(DATA) for pack in FORMATS.values())) == TEXT * len(FORMATS)
    assert read(lexattr.compress(gzip.compress(DATA))) == TEXT
    skippable = b"\x50\x2a\x4d\x18\x02\0\0\0ab"
    assert read(skippable + FORMATS["zstd"](DATA)) == TEXT
    packed = DATA
    for _ in range(5):
        packed = gzip.compress(packed)
    with pytest.raises(InputError, match="more than 4 times"):
        read(packed)


@every_format
@pytest.mark.parametrize("encoding", [None, "latin-1"])
def test_damage_is_never_taken_for_text_or_for_the_end(name, encoding):
    packed = FORMATS[name](DATA)
    for length in range(12, len(packed), 13):
        with pytest.raises(InputError, match=f"^in: its {name} data is cut short"):
            read(packed + packed[:length], encoding)
    for tail in b"junk", flipped(packed, 3), packed[:1]:
        with pytest.raises(InputError, match=f"^in: its {name} data is followed by"):
            read(packed + tail, encoding)
    for bit in range(8 * 40, 8 * len(packed) - 16, 211):
        with pytest.raises(InputError, match=f"^in: its {name} data"):
            read(flipped(packed, bit), encoding)


def test_damage_is_named_though_the_checksum_comes_later(monkeypatch):
    monkeypatch.setattr(text_input, "_READ_SIZE", 100)
    with pytest.raises(InputError, match="gzip data cannot be decompressed"):
        read(gzip.compress(DATA, 0).replace(b"lantern", b"lant\xffrn", 1))


@every_format
def test_memory_does_not_follow_the_ratio(name):
    Path("in").write_bytes(FORMATS[name](b"line\n" * 200_000))
    sizes = [len(chunk) for chunk in read_chunks("in")]
    assert sum(sizes) == 1_000_000
    assert max(sizes) <= 1 << 16 or name == "zstd"


def test_a_frame_that_needs_a_model():
    model = lexattr.train([TEXT], method="ppm")
    with pytest.raises(InputError, match=f"needs the model with id {model.id}.*lxa -dc -D MODEL"):
        read(lexattr.compress(DATA, model=model), "latin-1")


def test_the_hint_about_a_model_does_not_depend_on_the_error_s_words(monkeypatch):
    error = lexattr.LexattrError("other words")
    error.model_id = "0123456789abcdef"
    monkeypatch.setattr(lexattr.Decompressor, "decompress", mock.Mock(side_effect=error))
    with pytest.raises(InputError, match=r"other words; .*lxa -dc -D MODEL"):
        read(lexattr.compress(DATA))


@pytest.mark.parametrize("module", compressed.ZSTD_MODULES)
def test_each_zstd_module(module, monkeypatch):
    pytest.importorskip(module)
    monkeypatch.setattr(compressed, "ZSTD_MODULES", ("not_installed", module))
    packed = FORMATS["zstd"](DATA * 50)
    assert read(packed * 2) == TEXT * 100
    long = zstandard.ZstdCompressor(compression_params=zstandard.ZstdCompressionParameters(window_log=31)).compressobj()
    assert read(long.compress(DATA) + long.flush()) == TEXT
    with pytest.raises(InputError, match="cannot be decompressed"):
        read(flipped(packed, 8 * len(packed) - 1))


@pytest.mark.parametrize(("name", "advice"), [("zstd", "pip install zstandard"), ("xz", "lzma")])
def test_a_missing_module_is_named(name, advice, monkeypatch):
    packed = FORMATS[name](DATA)
    for module in "lzma", *compressed.ZSTD_MODULES:
        monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(InputError, match=f"this is {name} data, which this Python cannot read: .*{advice}"):
        read(packed, "latin-1")


def tarred():
    Path("text").write_bytes(DATA)
    with tarfile.open(fileobj=(target := io.BytesIO()), mode="w") as archive:
        archive.add("text")
    return target.getvalue()


def zipped():
    with zipfile.ZipFile(target := io.BytesIO(), "w") as archive:
        archive.writestr("text", DATA)
    return target.getvalue()


@pytest.mark.parametrize("encoding", [None, "latin-1", "utf-16"])
def test_other_formats_are_named(encoding):
    for content, name in [
        (zipped(), "is a zip"),
        (tarred(), "is a tar"),
        (gzip.compress(tarred()), "holds a tar"),
        (zlib.compress(DATA), "is a zlib"),
        (lzma.compress(DATA, lzma.FORMAT_ALONE), "is an lzma"),
        (b"\x04\x22\x4d\x18" + DATA, "is an lz4"),
        (b"\x1f\x9d\x90" + DATA, "is a compress"),
    ]:
        with pytest.raises(InputError, match=f"^in: this {name}.* file, not text"):
            read(content, encoding)


@pytest.mark.parametrize("encoding", ["latin-1", "koi8-r", "cp437"])
def test_a_format_with_no_magic_number_is_not_text_in_a_code_page(encoding):
    with pytest.raises(InputError, match="this is binary data"):
        read(random.Random(0).randbytes(300), encoding)


@pytest.mark.parametrize("text", ["BZh is a start\n", "BZh9 too\n", "LZIP\n", "PAR1\n", "x\u0698\n", "]\n"])
def test_text_that_starts_like_a_magic_number(text):
    assert read(text.encode()) == text


@every_format
def test_every_command_gives_the_plain_file_s_result(run, name):
    def results(pack, suffix):
        for label, content in ("a.txt", DATA), ("b.txt", DATA.upper()), ("gold.conllu", TREEBANK.encode()):
            Path(label + suffix).write_bytes(pack(content))
        a, b, gold = f"a.txt{suffix}", f"b.txt{suffix}", f"gold.conllu{suffix}"
        commands = [
            f"train {a} --exact -fo model",
            f"train {a} {b} --exact --classifier --encoding latin-1 -fo classifier",
            *(
                f"{verb} {source}"
                for verb in ("score model", "classify classifier", "explain model")
                for source in (a, "-")
            ),
            *(f"link {source} --preset paper" for source in (a, "-", gold, f"{a} --score {gold}")),
        ]
        return [run(command, pack(DATA)).replace(a, "a.txt") for command in commands]

    assert results(FORMATS[name], ".GZ") == results(bytes, "")


def test_no_model_is_written_from_a_file_that_is_cut_short(run):
    assert "standard input: its xz data is cut short" in run("train -o model", lzma.compress(DATA)[:-1], status=1)
    assert not Path("model").exists()
