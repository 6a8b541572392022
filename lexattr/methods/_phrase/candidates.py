"""What a trained model may hold: the words and phrases of the samples, and the pieces that spell their rare words."""

from collections.abc import Hashable, Iterator
from typing import TYPE_CHECKING, NamedTuple

from lexattr import _backend
from lexattr._reference.phrase.codebook import ENDS_WORD, LONGEST_SYMBOL, STARTS_WORD
from lexattr._support.unicode_tables import small_letters
from lexattr.methods._phrase import phrase_layout
from lexattr.methods._phrase.recipes import ModelRecipe

if TYPE_CHECKING:
    from lexattr._core.phrase.kernel import Parse

# A token by itself, which no rule may span. It is in no text, and data that has it spells it as a byte.
_BOUNDARY = b"\xff"
_WHOLE_WORD = STARTS_WORD | ENDS_WORD
# The learner finds pieces as it does phrases, once each letter is a token. These unassigned characters are.
_FIRST_STAND_IN = 0x40000
_STAND_INS_FOR_EACH_PLACE = 0x20000
_FEWEST_SHARED_CLASSES = 4
# The empty word, which stands for the parts of a rule from another listing.
_GLUE = 0
_MOST_SPELLED_LETTERS = 1 << 21

Listing = list[tuple[bytes, int, int, int, int, tuple[int, ...]]]


class Candidate(NamedTuple):
    text: bytes
    edges: int
    left: Hashable  # These name its class, and the context that it gives.
    right: Hashable
    uses: int
    rare: bool = False  # Whether it was seen so seldom that new text would have had to do without it.
    spare: bool = False  # Whether it is made of others, which can stand in for it.


def find_candidates(samples: list[bytes], recipe: ModelRecipe) -> list[Candidate]:
    """No two have the same text and edges. Every byte and every kind of copy is among them."""
    listing = _words_and_phrases(samples, recipe)
    in_rules = {part for *_, parts in listing for part in parts}
    found, words = [], []
    for number, (text, edges, left, right, count, parts) in enumerate(listing):
        if text not in (b"", _BOUNDARY):
            rare = count <= (2 if parts else 1) and number not in in_rules
            found.append(Candidate(text, edges, left, right, count, rare, spare=bool(parts)))
            if edges == _WHOLE_WORD and not parts:
                words.append(found[-1])
    seldom = [word.text.decode() for word in words if word.uses <= recipe.most_spelled_uses]
    candidates: dict[tuple[bytes, int], Candidate] = {}
    for candidate in [*_other_cases(words), *found, *_pieces(seldom, recipe), *_last_resorts()]:
        if len(candidate.text) <= LONGEST_SYMBOL:
            candidates.setdefault(candidate[:2], candidate)
    return list(candidates.values())


def _within_the_lexicon(samples: list[bytes]) -> tuple[bytes, "Parse"]:
    """Join and parse the samples, or an even share of them if the learner cannot number all their words.

    That takes twice as many words as a model keeps, and their counts still come from every sample.
    """
    kernel = _backend.phrase.kernel
    while (tokens := kernel.Tokens(text := _BOUNDARY.join(samples))).overflowed:
        del tokens
        samples = samples[::2] if len(samples) > 1 else [samples[0][: len(samples[0]) // 2]]
    return text, kernel.Parse(tokens, 0)


def _parse(text: bytes) -> "Parse":
    return _backend.phrase.kernel.Parse(_backend.phrase.kernel.Tokens(text), 0)


def _words_and_phrases(samples: list[bytes], recipe: ModelRecipe) -> Listing:
    text, parse = _within_the_lexicon(samples)
    listing = _learn(parse, recipe.rule_cost, recipe.classes, recipe.class_rounds, recipe)
    del parse
    # Of few and frequent words, the rounds can make one class. The first guess gives each its own.
    if len({left for _, _, left, *_ in listing}) <= recipe.loners + _FEWEST_SHARED_CLASSES:
        listing = _learn(_parse(text), recipe.rule_cost, recipe.classes, 0, recipe)
    return _with_fixed_runs(listing, text, recipe)


def _learn(parse: "Parse", rule_cost: int, classes: int, class_rounds: int, recipe: ModelRecipe) -> Listing:
    kernel = _backend.phrase.kernel
    fitting = min(phrase_layout.class_count(parse.length), classes)
    kernel.find_classes(parse, fitting, fitting * recipe.loners // recipe.classes, class_rounds)
    parse.isolate(_BOUNDARY)
    finder = kernel.RuleFinder(parse)
    # The premium lets the best rules take their uses first.
    for turn in range(recipe.rule_passes):
        finder.run_pass(rule_cost + (recipe.first_premium >> turn))
    return parse.listing()


def _with_fixed_runs(listing: Listing, text: bytes, recipe: ModelRecipe) -> Listing:
    """Add the strongest rules that the learner finds with one class. Both listings start with the same words.

    It makes no rule of what the classes foretell, but in a prefix code even that takes a bit.
    """
    plain = _learn(_parse(text), recipe.fixed_run_cost, 1, 0, recipe)
    classes: list[tuple[int, int]] = []
    for number, (*_, parts) in enumerate(plain):
        classes.append((classes[parts[0]][0], classes[parts[1]][1]) if parts else listing[number][2:4])
    return listing + [
        (run, edges, *own, count, (_GLUE, _GLUE))
        for (run, edges, _, _, count, parts), own in zip(plain, classes, strict=True)
        if parts and count
    ]


def _other_cases(words: list[Candidate]) -> Iterator[Candidate]:
    """A word may come with its first letter in the other case. Those that did so once show how often."""
    small = small_letters()
    other_case = {letter: capital for capital, letter in small.items()} | small
    common = {word.text for word in words if not word.rare}
    for word in words:
        letters = word.text.decode()
        other = (letters[0].translate(other_case) + letters[1:]).encode()
        if not word.rare and other not in common and other != word.text:
            own = "other case", ord(letters[0]) in small
            yield Candidate(other, _WHOLE_WORD, own, own, 0)


def _pieces(words: list[str], recipe: ModelRecipe) -> Iterator[Candidate]:
    """A letter stands for itself in four ways, by whether it starts a word and whether it ends one."""
    words = words[:: sum(map(len, words)) // _MOST_SPELLED_LETTERS + 1]
    letters = sorted(set("".join(words)))
    stand_ins = [
        {ord(letter): _FIRST_STAND_IN + edges * _STAND_INS_FOR_EACH_PLACE + rank for rank, letter in enumerate(letters)}
        for edges in range(_WHOLE_WORD + 1)
    ]
    inner, first, last, _ = stand_ins
    spelled = [word[0].translate(first) + word[1:-1].translate(inner) + word[-1].translate(last) for word in words]
    text = _BOUNDARY.join(spelling.encode() for spelling, word in zip(spelled, words, strict=True) if len(word) > 1)
    meanings = {stand_in: letter for table in stand_ins for letter, stand_in in table.items()}
    listing = _learn(_parse(text), recipe.piece_cost, recipe.piece_classes, 0, recipe)
    for piece, _, left, right, count, _ in _with_fixed_runs(listing, text, recipe):
        if piece and piece != _BOUNDARY:
            places = [(ord(each) - _FIRST_STAND_IN) // _STAND_INS_FOR_EACH_PLACE for each in piece.decode()]
            edges = places[0] & STARTS_WORD | places[-1] & ENDS_WORD
            yield _piece(piece.decode().translate(meanings), edges, left, right, count)
    for letter in letters:
        for edges in range(_WHOLE_WORD + 1):
            yield _piece(letter, edges, 0, 0, 0)


def _piece(letters: str, edges: int, left: int, right: int, count: int) -> Candidate:
    """All that the last word says of a new one's start is its case."""
    own = ("start", ord(letters[0]) in small_letters()) if edges & STARTS_WORD else ("piece", left)
    context = "end" if edges & ENDS_WORD else "piece", right
    return Candidate(letters.encode(), edges, own, context, count, spare=len(letters) > 1)


def _last_resorts() -> Iterator[Candidate]:
    for byte in range(256):
        # In UTF-8, a byte's leading ones tell how many more will follow.
        ones = min(8 - (byte ^ 0xFF).bit_length(), 3)
        yield Candidate(bytes([byte]), 0, ("byte", ones), ("byte", ones), 0)
    for edges in range(_WHOLE_WORD + 1):
        yield Candidate(b"", edges, "copy", ("copy", edges & ENDS_WORD), 0)
