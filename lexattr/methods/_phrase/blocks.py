"""Chooses a block's layout: phrases for text, records for what a program wrote, and bytes for what is no text."""

from typing import TYPE_CHECKING

from lexattr import _backend
from lexattr._errors import LexattrError
from lexattr._text import encodings, sampling
from lexattr._text.encodings import Saving
from lexattr.methods._codec import BlockReport
from lexattr.methods._mix import blocks as mix_blocks
from lexattr.methods._mix.recipes import RECIPES as MIX_RECIPES
from lexattr.methods._phrase import payload, phrase_layout
from lexattr.methods._phrase.payload import BYTES, MIX, PHRASES, RECORDS
from lexattr.methods._phrase.recipes import Recipe

if TYPE_CHECKING:
    from lexattr._core.phrase.kernel import NibbleCoder

# A shorter block cannot pay for tables, and goes to mix's fastest recipe.
SHORTEST = 1 << 14
_MIX_RECIPE = MIX_RECIPES[4]
_STREAMS = {PHRASES: phrase_layout.STREAMS, RECORDS: 1, BYTES: 4}

_LETTERS_PERCENT = 90
_MOST_PROSE_BITS = 4
# Shares of what the bytes layout writes. Records come to about this one, at best.
_RECORDS_PERCENT = 74
# Phrases stay below these on prose: of a text that is its own sample, of a longer one, and of the sample of that.
_SHORT_PROSE_PERCENT = 88
_LONG_PROSE_PERCENT = 80
_SAMPLED_PROSE_PERCENT = 66
# Tables of fixed size, and the padding that puts each large array on a huge page.
_FIXED_MEMORY = 24 << 20


def encode(block: bytes, recipe: Recipe, metered: bool = False) -> BlockReport:
    if len(block) < SHORTEST:
        report = mix_blocks.encode(block, _MIX_RECIPE, metered)
        return report._replace(payload=report.payload and bytes([MIX]) + report.payload)
    text, saving, binary = encodings.prepare(block, all_forms=True)

    def in_layout(layout: int) -> BlockReport:
        return encode_in_layout(text, saving, len(block), layout, recipe, metered)

    if binary:
        return in_layout(BYTES)
    phrases, sample = in_layout(PHRASES), sampling.sample_of(text)
    if not _is_worded(sample, len(text), len(phrases.payload)):
        enough = _RECORDS_PERCENT
    elif not recipe.record_depth:
        return phrases
    elif len(sample) == len(text):
        enough = _SHORT_PROSE_PERCENT
    elif _copies_come_near(sample, len(text), len(phrases.payload)):
        enough = _LONG_PROSE_PERCENT
    else:
        return phrases
    # The bytes layout is quick, and shows what copies alone would make of the text.
    reports = [phrases, copies := in_layout(BYTES)]
    mostly_copies = 2 * copies.terms < len(text)
    if recipe.record_depth and mostly_copies and 100 * len(phrases.payload) > enough * len(copies.payload):
        reports.append(in_layout(RECORDS))
    return min(reports, key=lambda report: len(report.payload) or len(block))


def _is_worded(sample: bytes, size: int, coded_size: int) -> bool:
    """Nearly all letters, and neither too regular nor too random to be a language."""
    mostly_letters = 100 * sampling.count_of(sample, sampling.PROSE) >= _LETTERS_PERCENT * len(sample)
    return mostly_letters and size < 8 * coded_size < _MOST_PROSE_BITS * size


def _copies_come_near(sample: bytes, size: int, coded_size: int) -> bool:
    """As they do in YAML, SQL and lists of words, which are nearly all letters too."""
    copies = _encode_bytes(_backend.phrase.kernel.NibbleCoder(), sample)
    return 100 * coded_size * len(sample) > _SAMPLED_PROSE_PERCENT * len(copies.payload) * size


def encode_in_layout(
    text: bytes, saving: Saving, block_size: int, layout: int, recipe: Recipe, metered: bool = False
) -> BlockReport:
    kernel, coder = _backend.phrase.kernel, payload.start(saving, len(text), block_size)
    if layout == PHRASES and (report := phrase_layout.encode(coder, text, recipe, metered)):
        return report
    if layout == RECORDS:
        packets = kernel.PathFinder(text, recipe.record_depth).write(coder)
        stream = coder.finish()
        return BlockReport(payload.join(RECORDS, [stream]), packets, {"records": 8.0 * len(stream)})
    return _encode_bytes(coder, text)


def _encode_bytes(coder: "NibbleCoder", text: bytes) -> BlockReport:
    streams, terms = _backend.phrase.kernel.write_sequences(coder, text)
    tables = coder.finish()
    bits = {"tables": 8.0 * len(tables), "sequences": 8.0 * sum(map(len, streams))}
    return BlockReport(payload.join(BYTES, [tables, *streams]), terms, bits)


def decode(data: bytes, size: int) -> bytes:
    layout = data[0] if data else None
    if layout == MIX and size < SHORTEST:
        return mix_blocks.decode(data[1:], size, _MIX_RECIPE)
    if layout is None or layout not in _STREAMS:
        raise LexattrError("its layout is unknown")
    adaptive, *streams = payload.split(data, _STREAMS[layout])
    coder = _backend.phrase.kernel.NibbleCoder(adaptive)
    saving, text_size = payload.code_saving(coder, Saving(), 0, size)
    text = _decode_text(coder, layout, streams, text_size)
    coder.finish()
    return encodings.restore(text, saving, size)


def _decode_text(coder: "NibbleCoder", layout: int, streams: list[bytes], size: int) -> bytes:
    if layout == PHRASES:
        return phrase_layout.decode(coder, streams, size)
    if layout == RECORDS:
        return _backend.phrase.kernel.read_packets(coder, size)
    coded, stored, low_bits = streams
    return _backend.phrase.kernel.read_sequences(coder, coded, stored, low_bits, size)


def memory(size: int) -> int:
    """The other layouts, and restoring the text's form, take less than phrases do. The payload is copied twice."""
    tables = phrase_layout.memory(encodings.longest_text(size)) + 2 * size + min(_FIXED_MEMORY, (2 << 20) + 64 * size)
    return max(tables, mix_blocks.memory(size, _MIX_RECIPE)) if size < SHORTEST else tables
