"""A block's payload: how its text was saved, its repeats, which layout suits the rest, then that in that layout."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from lexattr import _backend
from lexattr._errors import LexattrError
from lexattr._support.limits import MAX_BLOCK_SIZE
from lexattr._text import encodings, sampling
from lexattr._text.encodings import Saving
from lexattr.methods._codec import BlockReport
from lexattr.methods._mix import character_layout, repeats, survey, word_layout
from lexattr.methods._mix.design import Recipe
from lexattr.methods._mix.learners import Learners

if TYPE_CHECKING:
    from lexattr._core.common.rangecoder import RangeCoder

CHARACTERS, WORDS, PRIMED = range(3)

# Below this, words do not repeat enough to pay for their header.
SHORTEST_FOR_WORDS = 1 << 13


def encode(block: bytes, recipe: Recipe, metered: bool = False) -> BlockReport:
    if survey.is_random(block):
        return BlockReport(b"", 0, {})
    text, saving, binary = encodings.prepare(block, recipe.all_forms, folds_case=True)
    text, copies = repeats.cut(text) if recipe.all_forms else (text, ())
    layouts = [CHARACTERS] if binary else _layouts(text, saving, recipe)
    reports = (encode_in_layout(text, saving, layout, recipe, metered, not binary, copies) for layout in layouts)
    return min(reports, key=lambda report: len(report.payload))


def encode_primed(block: bytes, learners: Learners, separators: list[bytes], recipe: Recipe) -> bytes:
    def coded(text: bytes, saving: Saving) -> bytes:
        coder = _start(saving, (), PRIMED, recipe)
        with learners.borrow() as model:
            model.encode(coder, _backend.mix.tokens.TokenizedText([text], separators), None, True)
        return coder.finish()

    text, saving, _ = encodings.prepare(block, recipe.all_forms)
    plain = coded(text, saving)
    # Samples are learned as they were saved, so the model may know this text better as it is.
    return plain if saving == Saving() else min(plain, coded(block, Saving()), key=len)


def decode(payload: bytes, size: int, recipe: Recipe, learners: Learners | None = None) -> bytes:
    coder = _backend.common.rangecoder.RangeCoder(payload)
    saving, copies = _code_header(coder, Saving(), (), encodings.longest_text(size), recipe)
    layout = coder.code_uniform(0, 3)
    may_grow = saving != Saving() if recipe.all_forms else saving.encoding != encodings.UTF8
    limit = encodings.longest_text(size) if may_grow else size
    if layout == CHARACTERS:
        text = character_layout.decode(coder, limit, recipe)
    elif layout == WORDS:
        text = word_layout.decode(coder, limit, recipe)
    elif learners is not None:
        with learners.borrow() as model:
            text = model.decode(coder, limit, True)
    else:
        raise LexattrError("it starts from a model that its frame does not name")
    return encodings.restore(repeats.restore(text, copies, limit) if copies else text, saving, size)


def memory(size: int, recipe: Recipe) -> int:
    limit = encodings.longest_text(size)
    # Restoring line ends can double a text, and a string takes up to four bytes a character.
    most = max(character_layout.memory(limit, recipe), word_layout.memory(limit, recipe), 16 * limit)
    return most + recipe.all_forms * 8 * limit // repeats.BYTES_A_COPY


def _layouts(text: bytes, saving: Saving, recipe: Recipe) -> list[int]:
    """Return the layouts that are worth trying on the whole text."""
    if len(text) < SHORTEST_FOR_WORDS:
        return [CHARACTERS]
    if len(text) <= recipe.trial_size:
        return [WORDS, CHARACTERS]
    sample = sampling.sample_of(text)
    if survey.is_spaced_syllables(sample):
        return [CHARACTERS]
    # What was taken for one of these code pages may be another one, whose words are then cut in the wrong places.
    if saving.encoding not in (encodings.WINDOWS_1252, encodings.WINDOWS_1251) and survey.is_prose(sample):
        return [WORDS]
    start = (len(text) - recipe.trial_size) // 2
    trial = text[start : start + recipe.trial_size]
    # An ensemble is too slow for a trial, so the allowance stands for what it would gain.
    quick = recipe._replace(ensemble=None)
    words, characters = (
        len(encode_in_layout(trial, Saving(), layout, quick).payload) for layout in (WORDS, CHARACTERS)
    )
    # Words are faster, and gain more than characters do from a longer text.
    return [WORDS if 100 * words <= recipe.word_allowance * characters else CHARACTERS]


def encode_in_layout(
    text: bytes,
    saving: Saving,
    layout: int,
    recipe: Recipe,
    metered: bool = False,
    utf8: bool = True,
    copies: Sequence[int] = (),
) -> BlockReport:
    coder = _start(saving, copies, layout, recipe)
    bits = {"repeats": coder.tell()} if copies else {}
    if layout == CHARACTERS:
        terms = character_layout.encode(coder, text, utf8, recipe, bits)
    elif (tokens := word_layout.encode(coder, text, recipe, bits, metered)) is not None:
        terms = tokens
    else:
        return encode_in_layout(text, saving, CHARACTERS, recipe, copies=copies)
    bits["header"] = coder.tell() - sum(bits.values())
    return BlockReport(coder.finish(), terms, bits)


def _start(saving: Saving, copies: Sequence[int], layout: int, recipe: Recipe) -> "RangeCoder":
    coder = _backend.common.rangecoder.RangeCoder()
    _code_header(coder, saving, copies, encodings.longest_text(MAX_BLOCK_SIZE), recipe)
    coder.code_uniform(layout, 3)
    return coder


def _code_header(
    coder: "RangeCoder", saving: Saving, copies: Sequence[int], limit: int, recipe: Recipe
) -> tuple[Saving, Sequence[int]]:
    if coder.code_uniform(saving == Saving() and not copies, 2):
        return Saving(), ()
    if not recipe.all_forms:
        return _code_first_saving(coder, saving), ()
    saving = encodings.code_saving(lambda value, most: coder.code_uniform(value, most + 1), saving)
    return saving, repeats.code_copies(coder, copies, limit)


def _code_first_saving(coder: "RangeCoder", saving: Saving) -> Saving:
    encoding = coder.code_uniform(saving.encoding, 5)
    flags = saving.byte_order_mark, saving.crlf, bool(saving.odd_byte)
    mark, crlf, odd = (bool(coder.code_uniform(flag, 2)) for flag in flags)
    odd_byte = bytes([coder.code_uniform(sum(saving.odd_byte), 256)]) if odd else b""
    return Saving(encoding, odd_byte, mark, crlf)
