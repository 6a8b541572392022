import csv
import errno
import io
import os
import pickle
import random
import sys
import tarfile
from itertools import accumulate

import pytest
from helpers import prose
from hypothesis import given
from hypothesis import strategies as st
from stream_helpers import Pipe, flipped, frame_of, headers, run, use_small_blocks

import lexattr
from lexattr._frames import planner
from lexattr.methods._ppm import PPMCodec

TEXT = prose(20_000)
# Stored blocks are long enough to be passed by a real seek, and to leave landmarks.
BLOCKS = [TEXT, random.Random(0).randbytes(70_000), TEXT[:1], random.Random(1).randbytes(70_000), TEXT[:3000], b""]
CONTENT = b"".join(BLOCKS) + TEXT[:50]


@pytest.fixture(scope="module")
def packed():
    return b"".join(frame_of(BLOCKS, method="ppm")) + lexattr.compress(TEXT[:50], method="ppm")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.lxa"


def create(file, mode="wb", **options):
    return lexattr.open(file, mode, method="ppm", **options)


edges = [edge + step for edge in accumulate(map(len, BLOCKS), initial=0) for step in (-1, 0, 1) if edge + step >= 0]
positions = st.sampled_from(edges) | st.integers(0, len(CONTENT))
steps = st.tuples(st.just("seek"), positions) | st.tuples(
    st.sampled_from(["read", "readline"]), positions | st.just(-1)
)


@given(st.lists(steps, max_size=12), st.sampled_from([1, 3]))
def test_reading_and_seeking_match_a_plain_file(packed, steps, threads):
    source, plain = io.BytesIO(b"before" + packed), io.BytesIO(CONTENT)
    source.seek(6)
    with lexattr.open(source, threads=threads) as file:
        for name, argument in steps:
            assert getattr(file, name)(argument) == getattr(plain, name)(argument)
            assert file.tell() == plain.tell()
    assert not source.closed


def test_seeks_stop_at_the_ends(packed):
    with lexattr.open(io.BytesIO(packed)) as file:
        assert (file.seek(-5, os.SEEK_END), file.read()) == (len(CONTENT) - 5, CONTENT[-5:])
        assert (file.seek(-100, os.SEEK_CUR), file.read(3)) == (len(CONTENT) - 100, CONTENT[-100:-97])
        assert (file.seek(10**9), file.read()) == (len(CONTENT), b"")
        assert (file.seek(-(10**9), os.SEEK_END), file.peek()[:5], file.tell()) == (0, TEXT[:5], 0)
        with pytest.raises(ValueError, match="whence"):
            file.seek(0, 3)


def test_a_seek_decodes_only_where_it_lands(monkeypatch):
    sizes = [1000, 1001, 1002, 1003]
    packed, decoded, decode = b"".join(frame_of([TEXT[:size] for size in sizes], method="ppm")), [], PPMCodec.decode
    monkeypatch.setattr(PPMCodec, "decode", lambda *arguments: decoded.append(arguments[2]) or decode(*arguments))
    with lexattr.open(io.BytesIO(flipped(packed, 8 * 50))) as file:
        assert (file.seek(0, os.SEEK_END), decoded) == (sum(sizes), [])
        assert (file.seek(2001), file.read(5), decoded) == (2001, TEXT[:5], [1002])
        assert (file.seek(1000), file.read(5), decoded) == (1000, TEXT[:5], [1002, 1001])


def test_a_seek_notices_truncation_and_leaves_the_file_where_it_was(packed):
    with lexattr.open(io.BytesIO(packed[:50_000])) as file:
        assert file.read(5) == TEXT[:5]
        with pytest.raises(lexattr.LexattrError, match=r"block 2.*cut short"):
            file.seek(0, os.SEEK_END)
        assert file.read(len(TEXT) - 5) == TEXT[5:]


def test_a_source_that_cannot_seek(packed):
    with lexattr.open(Pipe(packed), threads=2) as file:
        assert not file.seekable()
        with pytest.raises(io.UnsupportedOperation):
            file.seek(0, os.SEEK_END)
        assert (list(file), file.tell()) == (io.BytesIO(CONTENT).readlines(), len(CONTENT))


def test_modes(path):
    with create(path, "x") as file:
        file.write(b"one ")
        assert (file.mode, file.name, file.writable(), file.seekable()) == ("wb", str(path), True, False)
        assert os.path.samestat(os.fstat(file.fileno()), path.stat())
        with pytest.raises(io.UnsupportedOperation):
            file.read()
    with pytest.raises(FileExistsError):
        create(path, "xb")
    with create(os.fsencode(path), "a") as file:
        file.writelines([b"two", b"\n"])
    with lexattr.LexattrFile(str(path)) as file:
        assert (file.mode, file.flush(), file.read1(2), file.read(None)) == ("rb", None, b"on", b"e two\n")
        with pytest.raises(io.UnsupportedOperation):
            file.write(b"")
    file.close()
    for call in (file.read, file.tell, file.flush, file.fileno, file.readable, file.peek, file.__enter__):
        with pytest.raises(ValueError, match="closed file"):
            call()
    create(path).close()
    assert lexattr.decompress(path.read_bytes()) == b""


@pytest.mark.parametrize(
    ("mode", "options"),
    [
        ("w+", {}),
        ("wbt", {}),
        ("wb", {"encoding": "ascii"}),
        ("wb", {"level": 0}),
        ("wb", {"threads": -1}),
        ("wb", {"model": "name"}),
        ("wt", {"encoding": "utf-9"}),
        ("wt", {"newline": "\t"}),
    ],
)
def test_a_bad_argument_leaves_the_old_file_alone(path, mode, options):
    path.write_bytes(b"precious")
    with pytest.raises((ValueError, TypeError, LookupError)):
        create(path, mode, **options)
    assert path.read_bytes() == b"precious"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252"])
def test_text_is_encoded_as_by_the_built_in_open(path, encoding):
    plain = path.with_suffix(".txt")
    for mode in ("at", "wt", "at"):
        for opener, name in ((create, path), (open, plain)):
            with opener(name, mode, encoding=encoding, newline="\r\n") as file:
                file.write("Zoë\nslept\n")
        assert lexattr.decompress(path.read_bytes()) == plain.read_bytes()
    with lexattr.open(path, "rt", encoding=encoding) as file:
        assert file.readline() == "Zoë\n"
        mark = file.tell()
        assert file.read() == "slept\nZoë\nslept\n"
        file.seek(mark)
        assert file.readline() == "slept\n"


def test_a_flush_reaches_a_reader_at_the_other_end_of_a_pipe():
    reading, writing = os.pipe()
    with open(reading, "rb") as source, open(writing, "wb") as target, lexattr.open(source) as reader:
        with create(target, "wt", encoding="ascii", newline="") as writer:
            for line in ("one\n", "two\n"):
                print(line, end="", file=writer, flush=True)
                assert reader.readline() == line.encode()
        target.close()
        assert reader.read() == b""


def test_a_frame_flush_leaves_a_whole_file(path):
    with create(path) as file:
        file.write(TEXT)
        for _ in range(2):
            file.flush(file.FLUSH_FRAME)
    assert path.read_bytes() == lexattr.compress(TEXT, method="ppm")


def test_under_tarfile(path, monkeypatch):
    use_small_blocks(monkeypatch, "ppm", 5000)
    members = {f"{size}.txt": TEXT[:size] for size in (12_000, 0, 7)}
    with create(path) as file, tarfile.open(fileobj=file, mode="w") as archive:
        for name, content in members.items():
            member = tarfile.TarInfo(name)
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
    with lexattr.open(path) as file, tarfile.open(fileobj=file) as archive:
        assert {name: archive.extractfile(name).read() for name in reversed(archive.getnames())} == members
    with lexattr.open(path) as file, tarfile.open(fileobj=file, mode="r|") as archive:
        assert {member.name: archive.extractfile(member).read() for member in archive} == members


def test_under_csv(path):
    rows = [["name", "said"], ["Zoë", 'two\r\nlines, "quoted"']]
    with create(path, "wt", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(rows)
    with lexattr.open(path, "rt", encoding="utf-8", newline="") as file:
        assert list(csv.reader(file)) == rows


def test_under_pickle_a_cut_file_is_not_taken_for_the_end(path):
    values = [{"text": TEXT}, bytearray(70_000), 3]
    with create(path) as file:
        for value in values:
            pickle.dump(value, file, protocol=5)
        file.flush()
    with lexattr.open(path) as file:
        assert [pickle.load(file) for _ in values] == values
        with pytest.raises(EOFError):
            pickle.load(file)
    with lexattr.open(io.BytesIO(path.read_bytes()[:-1])) as file:
        file.read(len(lexattr.decompress(path.read_bytes())))
        with pytest.raises(lexattr.LexattrError) as caught:
            pickle.load(file)
    assert not isinstance(caught.value, EOFError)


class Grudging(io.RawIOBase):
    """Takes three bytes a call, and fails once when it holds `limit`."""

    def __init__(self, limit=None):
        self.data, self.limit = b"", limit

    def write(self, data):
        if len(self.data) == self.limit:
            self.limit = None
            raise OSError(errno.ENOSPC, "full")
        self.data += data[:3]
        return len(data[:3])


def test_short_writes_are_continued():
    with create(target := Grudging()) as file:
        file.write(TEXT)
    assert lexattr.decompress(target.data) == TEXT


def test_after_a_failed_write_the_file_cannot_pass_for_whole():
    with create(target := Grudging(limit=0)) as file:
        file.write(b"lost")
        with pytest.raises(OSError, match="full"):
            file.flush(file.FLUSH_FRAME)
        with pytest.raises(OSError, match="an earlier write"):
            file.write(b"more")
    assert target.data == b""


@pytest.mark.parametrize("error", [KeyboardInterrupt, MemoryError])
@pytest.mark.parametrize("size", [3000, 12_000])
def test_interrupted_coding_keeps_what_was_written(path, monkeypatch, error, size):
    calls = []

    def fail(self, block):
        calls.append(block)
        raise error

    use_small_blocks(monkeypatch, "ppm", 5000)
    monkeypatch.setattr(PPMCodec, "encode", fail)
    with pytest.raises(error), create(path) as file:
        file.writelines([TEXT[:2000], TEXT[2000:size]])
    assert (len(calls), file.closed) == (1, True)
    assert lexattr.decompress(path.read_bytes()) == TEXT[: min(size, 5000)]
    assert all(header.stored for header in headers(path.read_bytes()))


@pytest.mark.parametrize("interrupted", [(PPMCodec, "encode"), (planner.Planner, "plan")], ids=["coding", "planning"])
def test_interrupted_coding_keeps_the_lines_that_a_text_file_had_buffered(path, monkeypatch, interrupted):
    def interrupt(*_):
        raise KeyboardInterrupt

    use_small_blocks(monkeypatch, "ppm", 3000)
    monkeypatch.setattr(*interrupted, interrupt)
    lines = [f"{number} ёж\n" for number in range(3000)]
    with create(path, "wt", encoding="utf-8", newline="") as file, pytest.raises(KeyboardInterrupt):
        file.writelines(unwritten := iter(lines))
    # The line whose write was interrupted may be there or not.
    taken = len(lines) - len(list(unwritten))
    assert lexattr.decompress(path.read_bytes()).decode() in ("".join(lines[: taken - 1]), "".join(lines[:taken]))


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("mode", ["wb", "ab"])
@pytest.mark.parametrize("written", [0, 9, None])
def test_ctrl_c_while_a_block_goes_out_costs_the_end_mark_only_if_it_parts_it(
    path, monkeypatch, written, mode, threads
):
    calls = []

    def interrupt_the_second(file, data):
        calls.append(file.write(data[:written] if len(calls) == 1 else data))
        if len(calls) == 2:
            raise KeyboardInterrupt

    path.write_bytes(lexattr.compress(b""))
    use_small_blocks(monkeypatch, "ppm", 3000)
    monkeypatch.setattr("lexattr._io.file_output.write_all", interrupt_the_second)
    with create(path, mode, threads=threads) as file:
        with pytest.raises(KeyboardInterrupt):
            file.write(TEXT)
        taken = file.tell()
    if written:
        with pytest.raises(lexattr.LexattrError, match="cut short"):
            lexattr.decompress(path.read_bytes())
    else:
        assert (taken, lexattr.decompress(path.read_bytes())) == (3000 * (threads + 1), TEXT[:taken])


def test_a_call_from_inside_a_call_is_refused():
    class Meddler(io.BytesIO):
        def write(self, data):
            with pytest.raises(RuntimeError, match="reentrant"):
                file.write(b"meddling")
            return super().write(data)

    with create(target := Meddler()) as file:
        file.write(b"plain")
    assert lexattr.decompress(target.getvalue()) == b"plain"


@pytest.mark.parametrize(("mode", "text"), [("wb", "b'la ' * 9000"), ("wt", "'la ' * 9000")])
def test_a_file_left_open_is_finished_at_exit(path, mode, text):
    script = f"""
import sys, lexattr, lexattr.methods._codec
lexattr.methods._codec.BLOCK_SIZE = 5000
file = lexattr.open(sys.argv[1], {mode!r}, method="ppm", threads=3)
file.write({text})
"""
    assert run([sys.executable, "-c", script, path]).returncode == 0
    assert lexattr.decompress(path.read_bytes()) == b"la " * 9000


def test_a_text_file_can_seek_only_when_it_is_read():
    target = io.BytesIO()
    with lexattr.open(target, "wt", method="ppm", encoding="utf-16") as file:
        assert (file.write("one\n"), file.seekable()) == (4, False)
    with lexattr.open(io.BytesIO(target.getvalue()), "rt", encoding="utf-16") as file:
        assert (file.seekable(), file.read(), file.seek(0), file.read()) == (True, "one\n", 0, "one\n")
