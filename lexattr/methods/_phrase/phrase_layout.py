"""A text as words and rules: its long repeats, its wraps, a phrasebook, and then its symbols."""

from array import array
from typing import TYPE_CHECKING, NamedTuple

from lexattr import _backend
from lexattr._errors import LexattrError
from lexattr._reference.phrase.limits import CLASSES, LANES, MOST_RULES, MOST_WORDS, NARROWEST, WIDEST, most_symbols
from lexattr.methods._codec import BlockReport
from lexattr.methods._phrase import payload
from lexattr.methods._phrase.recipes import Recipe

if TYPE_CHECKING:
    from lexattr._core.phrase.kernel import NibbleCoder, Parse

STREAMS = 4

# A short text cannot pay for the table of many classes.
_FEWEST_CLASSES = 12
_CLASSES_A_DOUBLING = 8
_SHORT_TEXT_BITS = 12
_GOOD_PROGRESS = 4
# Words that are each used this often are really letters, as in Thai. Their first pass gains little, and the next much.
_USES_OF_A_LETTER = 128
# Repeats that are less than this share of the text do not pay for the pass that puts them back.
_LEAST_REPEATED = 200


class Counts(NamedTuple):
    """What the header starts with. A decoder starts from the defaults."""

    copies: int = 0
    size: int = 0  # Of the text without its repeats.
    width: int = 0  # Of its wrapped lines, or 0.
    classes: int = 1
    words: int = 0
    rules: int = 0
    book_size: int = 0  # Of all their texts.
    symbols: int = 0


def encode(coder: "NibbleCoder", text: bytes, recipe: Recipe, metered: bool) -> BlockReport | None:
    """Return None for a text of too many different words."""
    kernel, meter = _backend.phrase.kernel, payload.Meter(coder, metered)
    rest, copies = _backend.text.repeats.cut_repeats(text, recipe.shortest_repeat, recipe.anchor_bits)
    if (len(text) - len(rest)) * _LEAST_REPEATED < len(text):
        rest, copies = text, array("I")
    rest, width, wraps = unwrap(rest)
    if (parse := learn(rest, recipe)) is None:
        return None

    rules = parse.symbol_count - parse.word_count
    book_counts = parse.class_count, parse.word_count, rules, parse.book_size()
    counts = Counts(len(copies) // 2, len(rest), width, *book_counts, parse.length)
    _code_counts(coder, counts, len(text))
    meter.note("header")
    coder.code_copies(copies, counts.copies)
    meter.note("repeats")
    book = kernel.Book(*book_counts, parse)
    kernel.code_words(coder, book)
    meter.note("words")
    kernel.code_rules(coder, book)
    meter.note("rules")
    order, steps = kernel.write_symbols(coder, book)
    meter.note("tables")
    bits = meter.bits | {"wraps": 8.0 * len(wraps), "order": 8.0 * len(order), "symbols": 8.0 * len(steps)}
    return BlockReport(payload.join(payload.PHRASES, [coder.finish(), wraps, order, steps]), parse.length, bits)


def unwrap(text: bytes) -> tuple[bytes, int, bytes]:
    """Return the text without its hard wraps, their width or 0, and the stream that says where they were."""
    kernel = _backend.phrase.kernel
    if not (width := kernel.find_width(text)):
        return text, 0, b""
    wrapper = kernel.NibbleCoder()
    return kernel.unwrap(wrapper, text, width), width, wrapper.finish()


def learn(text: bytes, recipe: Recipe) -> "Parse | None":
    kernel = _backend.phrase.kernel
    tokens = kernel.Tokens(text)
    if tokens.overflowed:
        return None
    parse = kernel.Parse(tokens, recipe.letter_cost)
    del tokens
    classes = class_count(parse.length)
    kernel.find_classes(parse, classes, classes * recipe.loner_share // CLASSES, recipe.class_rounds)
    _find_rules(parse, recipe)
    kernel.choose_hits(parse, recipe.hit_rounds, recipe.least_hits)
    return parse


def class_count(tokens: int) -> int:
    return min(_FEWEST_CLASSES + _CLASSES_A_DOUBLING * max(tokens.bit_length() - _SHORT_TEXT_BITS, 0), CLASSES)


def _find_rules(parse: "Parse", recipe: Recipe) -> None:
    """The premium lets the best rules take their uses first."""
    finder = _backend.phrase.kernel.RuleFinder(parse)
    work, premium = parse.length * recipe.rule_work // 10, recipe.first_premium
    if parse.length > _USES_OF_A_LETTER * parse.word_count:
        work += parse.length
    while work > 0:
        saved = finder.run_pass(recipe.rule_cost + premium)
        # Passes that each take this much off the text add up to little more than the first.
        if _GOOD_PROGRESS * saved < parse.length:
            work -= parse.length + saved
        if 1000 * saved <= recipe.least_progress * parse.length:
            if not premium:
                return
            premium = 0
        premium //= 2


def decode(coder: "NibbleCoder", streams: list[bytes], size: int) -> bytes:
    kernel = _backend.phrase.kernel
    wraps, order, steps = streams
    counts = _code_counts(coder, Counts(), size)
    copies = coder.code_copies(array("I"), counts.copies)
    book = kernel.Book(counts.classes, counts.words, counts.rules, counts.book_size)
    kernel.code_words(coder, book)
    kernel.code_rules(coder, book)
    wrapper = kernel.NibbleCoder(wraps) if counts.width else None
    rest = kernel.read_symbols(coder, book, order, steps, counts.symbols, counts.size, counts.width, wrapper)
    del book
    if wrapper:
        wrapper.finish()
    return _backend.text.repeats.restore_repeats(rest, copies, size) if copies else rest


def memory(size: int) -> int:
    """The copies, the symbols, the pool and two texts follow the size, and the book follows the number of symbols."""
    return (8 + 5 + 2 + 2) * size + 53 * min(2 * size, MOST_WORDS + MOST_RULES)


def _code_counts(coder: "NibbleCoder", counts: Counts, text_size: int) -> Counts:
    copies = coder.code_number(counts.copies, text_size)
    size = coder.code_number(counts.size, text_size) if copies else text_size
    width = coder.code_number(counts.width, WIDEST)
    if 0 < width < NARROWEST:
        raise LexattrError("a count in its header is out of range")
    classes = 1 + coder.code_number(counts.classes - 1, CLASSES - 1)
    words = coder.code_number(counts.words, min(size + 1, MOST_WORDS))
    rules = coder.code_number(counts.rules, min(size, MOST_RULES))
    book_size = coder.code_number(counts.book_size, 2 * size)
    symbols = LANES * coder.code_number(counts.symbols // LANES, most_symbols(size) // LANES)
    return Counts(copies, size, width, classes, words, rules, book_size, symbols)
