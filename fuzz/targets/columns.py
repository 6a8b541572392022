"""Many messages at once, in a list or an Arrow array."""

import importlib.util
from array import array
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial

import lexattr

from .classifiers import phrase_classifier
from .options import models
from .target import Target, join, nothing_refused, split, unless_refused
from .texts import STORY, TEXTS


@cache
def column_classifier() -> "lexattr.Classifier":
    return phrase_classifier(STORY[:400].encode())


def use_rows(data: bytes) -> None:
    """Rows that are coded, labelled or refused together must be so alone."""
    choice, size, content = split(data)
    model, classifier = models("mix" if choice % 4 == 3 else "phrase")[0], column_classifier()
    rows = [None if row == b"?" else row for row in content.split(b"\xfe\n")] * (1 + choice // 32)
    texts = [row and (row.decode("latin-1") if len(row) % 3 else bytearray(row)) for row in rows]

    def alone(function: Callable[[bytes], object]) -> list[object]:
        return [None if row is None else function(row) for row in rows]

    with nothing_refused():
        assert model.unpack_many(model.pack_many(rows)) == rows
        assert model.pack_many(texts) == [None if text is None else model.pack(text) for text in texts]
        assert (model.bits_many(rows), classifier.predict_many(rows)) == (alone(model.bits), alone(classifier.predict))
    together = unless_refused(partial(model.unpack_many, rows, max_output=size))
    assert together == unless_refused(partial(alone, partial(model.unpack, max_output=size)))


def row_seeds() -> list[bytes]:
    lines = [*TEXTS[:3], b"", *STORY.encode().split(b"\n")[:9]]
    codes = [models(method)[0].pack_many(lines) for method in ("phrase", "mix")]
    cases = [(0, lines), (0, codes[0]), (224, codes[0]), (3, codes[1]), (224, [STORY[:250].encode()] * 2)]
    return [join(choice, 999, b"\xfe\n".join([b"?", *rows])) for choice, rows in cases]


def use_arrow_buffers(data: bytes) -> None:
    """Arrow checks only the ends of an array that it reads from a file. One that is sound must give its own rows."""
    import pyarrow as pa

    choice, count, rest = split(data)
    kind, code = (pa.large_binary(), "q") if choice % 2 else (pa.binary(), "i")
    offsets = array(code, array("b", rest[4 : 5 + count])).tobytes()
    buffers = [pa.py_buffer(part) for part in (rest[:4], offsets, rest[5 + count :])]
    model, start = models("phrase")[0], choice // 2 % 16
    try:
        column = pa.Array.from_buffers(kind, count, buffers)[start:]
        column.validate()
    except pa.ArrowException:
        return
    try:
        rows = model.unpack_many(model.pack_many(column, threads=1 + choice // 128))
    except ValueError:
        with suppress(pa.ArrowInvalid):
            column.validate(full=True)
            raise
    else:
        assert rows.to_pylist() == column.to_pylist()


def arrow_seeds() -> list[bytes]:
    content = b"\xf7\xfd\xff\xff" + bytes([2, 2, *range(5, 100, 5)]) + TEXTS[1]
    return [join(choice, 20, content) for choice in (0, 7, 146)]


TARGETS = {"rows": Target(use_rows, row_seeds)}
if importlib.util.find_spec("pyarrow"):
    TARGETS["arrow"] = Target(use_arrow_buffers, arrow_seeds)
