"""Only the caller's own flush ends a block."""

import io
import os
from contextlib import suppress

import pytest
from stream_helpers import headers

import lexattr

LINE = "Zoë sat by the door.\n"
CALLS = {
    "tell": lambda file: file.tell(),
    "seek": lambda file: file.seek(0, os.SEEK_END),
    "truncate": lambda file: file.truncate(),
    "reconfigure": lambda file: file.reconfigure(errors="strict"),
}


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_other_calls_end_no_block(call, encoding):
    with lexattr.open(target := io.BytesIO(), "wt", method="ppm", encoding=encoding, newline="") as file:
        for _ in range(300):
            file.write(LINE)
            with suppress(io.UnsupportedOperation):
                call(file)
    assert len(headers(target.getvalue())) == 1
    assert lexattr.decompress(target.getvalue()).decode(encoding).replace("\ufeff", "") == LINE * 300


def test_tell_gives_places_that_a_reader_can_seek_to():
    target, places = io.BytesIO(), []
    with lexattr.open(target, "wt", method="ppm", encoding="utf-8", newline="\r\n") as file:
        for number in range(300):
            places.append(file.tell())
            file.write(f"{number} {LINE}")
    with lexattr.open(io.BytesIO(target.getvalue()), "rt", encoding="utf-8") as file:
        for number in (299, 0, 150):
            file.seek(places[number])
            assert file.readline() == f"{number} {LINE}"


def test_a_flush_after_tell_still_ends_one():
    with lexattr.open(target := io.BytesIO(), "wt", method="ppm", encoding="ascii") as file:
        for flush in (file.flush, file.buffer.flush):
            file.write("word")
            file.tell()
            flush()
    assert [header.size for header in headers(target.getvalue())] == [4, 4, 0]


def test_a_detached_buffer_goes_on_in_the_same_block():
    file = lexattr.open(target := io.BytesIO(), "wt", method="ppm", encoding="ascii")
    file.write("text, ")
    with file.detach() as buffer:
        del file
        buffer.write(b"bytes")
    assert target.getvalue() == lexattr.compress(b"text, bytes", method="ppm")
