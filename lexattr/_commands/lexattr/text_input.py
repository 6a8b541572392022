"""The one place where commands read text, as people save it.

Whatever its compression, byte-order mark, encoding and line ends, a file reads as text whose every line ends in LF.
Only `read_saved_lines` leaves the line ends alone. The path "-" is standard input. `progress` is called with each
number of bytes read.
"""

import argparse
import codecs
import errno
import io
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from itertools import chain, islice
from typing import TypeAlias, cast

from lexattr._commands.lexattr.compressed import FormatError, Unpacked
from lexattr._commands.windows import is_terminal
from lexattr._text import utf16

Progress: TypeAlias = Callable[[int], object] | None

STANDARD_INPUT = "-"

_READ_SIZE = 1 << 16
# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKED_ENCODINGS = ("utf-32-le", "utf-32-be", "utf-8", "utf-16-le", "utf-16-be")
_MARK = "\ufeff"
_LONGEST_MARK = 4
# Text has hardly any of these, and a few hundred compressed bytes have most.
_CONTROLS = frozenset(map(chr, range(0x20))) - frozenset("\t\n\v\f\r\x1b")
_MOST_KINDS_OF_CONTROL = 7
_BINARY_HEAD_SIZE = 1 << 10
# How far to read on, in pieces, for a checksum that explains why the text made no sense.
_PIECES_TO_A_CHECKSUM = 1 << 10


class InputError(ValueError):
    """A file is damaged, or is not text in the encoding that it was read in."""


@dataclass
class SavedForm:
    """What it takes to write a file's text as it was. It is known once the first line has been read."""

    encoding: str = "utf-8"
    byte_order_mark: bool = False


def add_encoding_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--encoding",
        type=_text_encoding,
        metavar="NAME",
        help="of files with no byte-order mark, such as cp1252 (default: UTF-8 or UTF-16)",
    )


def display_name(path: str) -> str:
    return "standard input" if path == STANDARD_INPUT else path


def read_bytes(path: str, progress: Progress) -> Iterator[bytes]:
    if path == STANDARD_INPUT and sys.stdin is None:
        raise OSError(errno.EBADF, "it is closed", display_name(path))
    with nullcontext(cast(io.BufferedReader, sys.stdin.buffer)) if path == STANDARD_INPUT else open(path, "rb") as file:
        while data := file.read1(_READ_SIZE):
            if progress:
                progress(len(data))
            yield data


def read_chunks(path: str, encoding: str | None = None, progress: Progress = None) -> Iterator[str]:
    """Yield the text in pieces of bounded size, cut anywhere, each as soon as it has arrived."""
    last = "\n"
    for chunk in _unpack_and_decode(read_bytes(path, progress), display_name(path), encoding):
        if chunk:
            yield chunk
            last = chunk[-1]
    if last != "\n":
        yield "\n"


def read_lines(path: str, encoding: str | None = None, progress: Progress = None) -> Iterator[str]:
    """Yield every line, blank ones too, without its end."""
    unfinished: list[str] = []
    for chunk in read_chunks(path, encoding, progress):
        *lines, rest = chunk.split("\n")
        if lines:
            lines[0] = "".join([*unfinished, lines[0]])
            unfinished.clear()
        # Files that were joined keep their marks.
        yield from (line.lstrip(_MARK) for line in lines)
        unfinished.append(rest)


def read_saved_lines(path: str, encoding: str | None, progress: Progress, form: SavedForm, name: str) -> Iterator[str]:
    """Yield every line with the end that it was saved with, if any, and fill in `form`. Errors give the `name`."""
    return split_saved_lines(_unpack_and_decode(read_bytes(path, progress), name, encoding, form))


def split_saved_lines(chunks: Iterable[str]) -> Iterator[str]:
    """No chunk may end inside a CRLF."""
    unfinished: list[str] = []
    for chunk in chunks:
        for line in io.StringIO(chunk, newline=""):
            unfinished.append(line)
            if line[-1] in "\r\n":
                yield "".join(unfinished)
                unfinished.clear()
    if unfinished:
        yield "".join(unfinished)


@contextmanager
def reading_progress(paths: Sequence[str], description: str, quiet: bool = False) -> Iterator[Progress]:
    """Yield a `progress` that draws a bar on a terminal. A missing file is reported now, before any long work."""
    sizes = [0 if path == STANDARD_INPUT else os.stat(path).st_size for path in paths]
    if quiet or not is_terminal(sys.stderr):
        yield None
        return
    from tqdm import tqdm

    with tqdm(
        desc=description, total=sum(sizes) if all(sizes) else None, unit="B", unit_scale=True, leave=False
    ) as bar:
        yield bar.update


def _text_encoding(name: str) -> str:
    try:
        io.TextIOWrapper(io.BytesIO(), name)
    except (LookupError, ValueError):
        raise argparse.ArgumentTypeError(f"unknown text encoding {name!r}") from None
    return codecs.lookup(name).name


def _unpack_and_decode(
    pieces: Iterator[bytes], name: str, declared: str | None, form: SavedForm | None = None
) -> Iterator[str]:
    try:
        content = Unpacked(pieces)
        try:
            yield from _decode(content, name, declared, form)
        except InputError:
            for _ in islice(content, _PIECES_TO_A_CHECKSUM if content.layers else 0):
                pass
            raise
    except FormatError as error:
        raise InputError(f"{name}: {error}") from None


def _decode(pieces: Iterator[bytes], name: str, declared: str | None, form: SavedForm | None) -> Iterator[str]:
    """Given a `form` to fill in, leave the line ends as they are."""
    head = b""
    while len(head) < _LONGEST_MARK and (data := next(pieces, b"")):
        head += data
    encoding, offset = _choose_encoding(head, declared)
    if form:
        form.encoding, form.byte_order_mark = encoding.removesuffix("-sig"), bool(offset)
    # Unmarked UTF-16 and many binary files are valid UTF-8. Their NULs give them away.
    refuse_nul = encoding == "utf-8" and not declared and not offset
    # Any bytes at all are valid in a code page.
    if not encoding.startswith("utf") and _is_binary(head[:_BINARY_HEAD_SIZE].decode(encoding, "ignore")):
        raise InputError(f"{name}: this is binary data, not {encoding.upper()} text")
    decoder = codecs.getincrementaldecoder(encoding)()
    line_ends = io.IncrementalNewlineDecoder(None, translate=form is None)
    line = 1
    for data in chain(filter(None, [head[offset:]]), pieces, [b""]):
        offset += len(data)
        try:
            decoded = decoder.decode(data, final=not data)
            if refuse_nul and b"\0" in data:
                raise UnicodeDecodeError(encoding, data, data.index(0), data.index(0) + 1, "NUL")
        except UnicodeDecodeError as error:
            before = error.object[: error.start].decode(encoding, "replace")
            line += _count_line_ends(line_ends.decode(before, final=True))
            position = offset - len(error.object) + error.start + 1
            examples = "utf-8 to allow NULs" if error.reason == "NUL" else "cp1252, shift_jis"
            raise InputError(
                f"{name}: line {line}, byte {position}: {error.object[error.start]:#04x} is not {encoding.upper()} "
                f"text. If the file is text, name its encoding with --encoding ({examples}, utf-16-le, ...)"
            ) from None
        chunk = line_ends.decode(decoded, final=not data)
        line += _count_line_ends(chunk)
        yield chunk


def _count_line_ends(text: str) -> int:
    return text.count("\n") + (text.count("\r") - text.count("\r\n") if "\r" in text else 0)


def _is_binary(text: str) -> bool:
    return len(_CONTROLS.intersection(text)) > _MOST_KINDS_OF_CONTROL


def _choose_encoding(head: bytes, declared: str | None) -> tuple[str, int]:
    """Return the encoding, and the size of the byte-order mark, which outranks what the user declared."""
    for encoding in _MARKED_ENCODINGS:
        if head.startswith(mark := _MARK.encode(encoding)):
            return encoding, len(mark)
    if declared in (None, "utf-16") and (detected := utf16.detect(head, careful=True)):
        return detected, 0
    if declared in ("utf-16", "utf-32"):
        return f"{declared}-{'be' if head.startswith(bytes(1)) else 'le'}", 0
    return declared or "utf-8", 0
