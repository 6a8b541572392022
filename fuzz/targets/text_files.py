"""What the lexattr command reads: files of text, compressed or not, and the records in them."""

import argparse
import bz2
import gzip
import io
import json
import lzma
from contextlib import suppress
from functools import partial
from unittest import mock

import lexattr
from lexattr._commands.lexattr import compressed, text_input
from lexattr._commands.lexattr.records import findings, reader
from lexattr._frames import coders

from .frames import frame_seeds, only_short_blocks
from .target import LONGEST_TEXT, MEMLIMIT, Target, join, split
from .texts import TEXTS


def read_text(data: bytes) -> None:
    """The commands must read or refuse any file, and no way of cutting it into pieces may give another text."""
    choice, size, content = split(data)
    encoding = (None, "utf-8", "latin-1")[choice % 3]
    with (
        only_short_blocks(),
        mock.patch.object(coders, "DEFAULT_MEMLIMIT", MEMLIMIT),
        mock.patch.object(compressed, "_ZSTD_WINDOW_BITS", 27),
    ):
        texts = {_read_in_pieces(content, step, encoding) for step in (size, len(content) + 1)}
    # An encoding that is not declared is guessed from the first piece.
    assert encoding is None or len(texts - {None}) <= 1


def _read_in_pieces(content: bytes, size: int, encoding: str | None) -> str | None:
    """Return None for a file that is refused, or too long to read quickly."""
    pieces = (content[start : start + size] for start in range(0, len(content), size))
    text = io.StringIO(newline="")
    try:
        for chunk in text_input._unpack_and_decode(pieces, "input", encoding):
            text.write(chunk)
            if text.tell() > LONGEST_TEXT:
                return None
    except text_input.InputError:
        return None
    return text.getvalue()


def text_seeds() -> list[bytes]:
    packers = [partial(lexattr.compress, method="ppm"), partial(gzip.compress, mtime=0), bz2.compress, lzma.compress]
    with suppress(ImportError):
        import zstandard

        packers.append(zstandard.compress)
    files = [pack(text) for pack in (bytes, *packers) for text in (TEXTS[1], TEXTS[3])]
    joined = bytes(5).join(pack(text) for pack in packers for text in (TEXTS[0], b""))
    files += [joined, packers[0](joined), *frame_seeds()]
    return [join(choice, 5, file) for choice in range(3) for file in files]


def read_records(data: bytes) -> None:
    """Each record is the lines that it says it is, and one of JSON reads the same alone."""
    choice, _, content = split(data)
    text = content.decode(errors="replace")
    lines = list(text_input.split_saved_lines([text]))
    assert "".join(lines) == text
    options = argparse.Namespace(delimiter=(None, None, ";", "\t")[choice // 4 % 4], no_header=choice % 4 == 3)
    fields = (["text"], ["text", "id"], ["a.0.b"], ["2"])[choice % 4]
    try:
        found = list(reader.parse(iter(lines), "input", fields, options))
    except findings.UnreadableError:
        return
    next_free = 0
    for record in (each for each in found if isinstance(each, findings.Record)):
        start, length = record.line - 1, len(list(text_input.split_saved_lines([record.saved])))
        assert start >= next_free
        assert (record.saved, len(record.values)) == ("".join(lines[start : start + length]), len(fields))
        next_free = start + length
        if not any(isinstance(each, findings.Heading) for each in found[:2]):
            assert [again.values for again in reader.parse(iter([record.saved]), "a.jsonl", fields, options)] == [
                record.values
            ]


def json_lines_seeds() -> list[bytes]:
    records = [{"id": 1, "text": "Zoë\n\ud83d", "a": [{"b": True}]}, {"text": None, "a": None, "id": 1.5}, {"text": []}]
    content = "\r\n\n".join(map(json.dumps, records)).encode()
    return [join(choice, 1, start + content) for choice in range(3) for start in (b"", b"\xef\xbb\xbf", b"[")]


def table_seeds() -> list[bytes]:
    rows = b'id,text\r\n1,"a, ""b""\nc"\r\n,\r\n2,d,\r3\n4,"e\n5,f'
    tables = [rows, b"Text\n\n" + rows.replace(b",", b";"), rows.replace(b",", b"\t"), b"sep=,\n" + rows, rows[3:]]
    return [join(choice, 1, content) for choice in (0, 1, 3, 8, 15) for content in tables]


TARGETS = {
    "read": Target(read_text, text_seeds),
    "json-lines": Target(read_records, json_lines_seeds),
    "table": Target(read_records, table_seeds),
}
