"""Helpers that lead phrase to each of its layouts, and show what a test has reached."""

import random
from contextlib import contextmanager
from functools import cache
from unittest import mock

from stream_helpers import headers

from lexattr._frames.frame import header_size
from lexattr._text import encodings
from lexattr.methods._phrase import blocks, payload, phrase_layout

LAYOUTS = {"phrases": payload.PHRASES, "records": payload.RECORDS, "bytes": payload.BYTES}
_NAMES = {payload.MIX: "mix"} | {number: name for name, number in LAYOUTS.items()}
# What `features_decoded` can report.
EVERYTHING = {
    *_NAMES.values(),
    *("copies", "width", "rules"),
    *("odd_byte", "byte_order_mark", "mostly_crlf", "marks", "first_style"),
    *(f"encoding {number}" for number in encodings.ENCODINGS[1:]),
}


def force_layout(monkeypatch, name):
    """Code every block in this layout, however short it is."""

    def encode(block, recipe, metered=False):
        text, saving, _ = encodings.prepare(block, all_forms=True)
        return blocks.encode_in_layout(text, saving, len(block), LAYOUTS[name], recipe, metered)

    monkeypatch.setattr(blocks, "encode", encode)


@cache
def text_for(layout, size=blocks.SHORTEST):
    """Return bytes for which level 2 chooses this layout by itself."""
    generator, text = random.Random(0), bytearray()
    words = ["".join(generator.choices("etaoinshrdlu", k=2 + rank % 6)) for rank in range(200)]
    while len(text) < size:
        number = len(text) // 40
        if layout == "phrases":
            sentence = [words[int(len(words) * generator.random() ** 3)] for _ in range(9)]
            text += " ".join(sentence).capitalize().encode() + generator.choice([b". ", b", ", b".\n"])
        elif layout == "records":
            text += b"%09d [%x] GET /%d/%d 200\n" % (77 * number, 4099 * number, number // 9, generator.randrange(4))
        else:
            text += number.to_bytes(4, "little") + generator.randbytes(1) + bytes(5)
    return bytes(text[:size])


def layouts_of(frame):
    """Return the layout of each block."""
    found, start = [], 0
    for header in headers(frame):
        start += header_size(frame[start:])
        found.append("stored" if header.stored else _NAMES[frame[start]])
        start += header.payload_size + 4
    return found


@contextmanager
def features_decoded():
    """Yield a set that gains each layout, optional part and stored form that phrase decodes."""
    reached = set()
    decode, code_counts, code_saving = blocks.decode, phrase_layout._code_counts, payload.code_saving

    def note_counts(*arguments):
        counts = code_counts(*arguments)
        reached.update(name for name in ("copies", "width", "rules") if getattr(counts, name))
        return counts

    def note_saving(*arguments):
        saving, size = code_saving(*arguments)
        marks, first_style = saving.escaping
        fields = (saving._asdict() | {"escaping": None, "marks": marks, "first_style": first_style is not None}).items()
        reached.update(f"{name} {value}" if type(value) is int else name for name, value in fields if value)
        return saving, size

    def note_layout(data, size):
        reached.add(_NAMES[data[0]])
        with (
            mock.patch.object(phrase_layout, "_code_counts", note_counts),
            mock.patch.object(payload, "code_saving", note_saving),
        ):
            return decode(data, size)

    with mock.patch.object(blocks, "decode", note_layout):
        yield reached
