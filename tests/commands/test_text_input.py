"""Text as people save it."""

import pytest

from lexattr._commands.lexattr import text_input
from lexattr._commands.lexattr.text_input import InputError, read_lines

TEXT = "Zoë’s café\n\nЁж и 漢字 😀\u2028same line\x0c\x85\nlast\n"


def read_text(path, encoding=None):
    return "".join(f"{line}\n" for line in read_lines(path, encoding))


@pytest.fixture(params=[1, 3, 1 << 16])
def read(request, tmp_path, monkeypatch):
    """Reads bytes as a file, in pieces that split characters and line ends."""
    monkeypatch.setattr(text_input, "_READ_SIZE", request.param)

    def read(content, encoding=None):
        (tmp_path / "in.txt").write_bytes(content)
        return read_text(str(tmp_path / "in.txt"), encoding)

    return read


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_marks_and_line_ends_give_the_clean_text(read, encoding):
    for text in (TEXT, TEXT.replace("\n", "\r\n"), TEXT.replace("\n", "\r"), TEXT[:-1]):
        assert read(f"\ufeff{text}".encode(encoding)) == TEXT
        assert read(f"\ufeff{text}".encode(encoding), "cp1252") == TEXT
        assert read(text.encode(encoding), encoding) == TEXT
        assert read(text.encode()) == TEXT


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be"])
@pytest.mark.parametrize(
    "text",
    [
        "plain text\n",
        "это конец дороги\n",
        "هذا هو الكتاب\n",
        "дорога" * 3 + "\n",
        "我们走到了路的尽头。" * 2 + "\n",
        "はい そうです\n",
    ],
)
def test_utf16_without_a_mark(tmp_path, encoding, text):
    (tmp_path / "in.txt").write_bytes(text.encode(encoding))
    assert read_text(str(tmp_path / "in.txt")) == read_text(str(tmp_path / "in.txt"), "utf-16") == text


@pytest.mark.parametrize("content", [("дорога" * 30 + "\0\n").encode(), bytes([7, 0, 0, 0, 9, 1, 5, 0] * 20)])
def test_other_bytes_with_nuls_are_not_taken_for_utf16(read, content):
    with pytest.raises(InputError, match=r"0x00 is not UTF-8.*utf-8 to allow NULs"):
        read(content)


def test_files_with_no_text_or_joined_together(read):
    assert read(b"") == read(b"\xef\xbb\xbf") == read(b"\xff\xfe") == ""
    assert read(b"a") == "a\n"
    assert read("\ufeffa\n\ufeffb\n".encode()) == "a\nb\n"


def test_a_declared_encoding(read):
    assert read("café €\r\n".encode("cp1252"), "cp1252") == "café €\n"
    assert read("日本語\n".encode("shift_jis"), "shift_jis") == "日本語\n"
    assert read(b"a\0b\0", "utf-8") == "a\0b\0\n"


@pytest.mark.parametrize(
    ("content", "encoding", "place"),
    [
        (b"one\r\ntwo\r\ncaf\xe9 au lait\n", None, "line 3, byte 14: 0xe9 is not UTF-8"),
        (b"\xef\xbb\xbfone\n\xff", None, "line 2, byte 8: 0xff is not UTF-8"),
        (b"cut short \xe2\x82", None, "line 1, byte 11: 0xe2 is not UTF-8"),
        (b"one two three\nfo\0ur\n", None, "line 2, byte 17: 0x00 is not UTF-8"),
        ("\ufeffa\nb".encode("utf-16-le") + b"c", None, "line 2, byte 9: 0x63 is not UTF-16-LE"),
        (b"one\n\x81", "cp1252", "line 2, byte 5: 0x81 is not CP1252"),
    ],
)
def test_undecodable_text_is_located(read, content, encoding, place):
    with pytest.raises(InputError, match=f"in.txt: {place} .*--encoding"):
        read(content, encoding)


def test_lines_come_before_the_file_is_read(tmp_path):
    (tmp_path / "in.txt").write_bytes(b"line\n" * 100_000)
    sizes = []
    lines = read_lines(str(tmp_path / "in.txt"), progress=sizes.append)
    assert next(lines) == "line"
    assert sum(sizes) < 100_000
    assert (len(list(lines)), sum(sizes)) == (99_999, 500_000)
