"""The targets of phrase."""

import random
import textwrap
from functools import cache

import lexattr
from lexattr import _backend
from lexattr._core.phrase import kernel as phrase_kernel
from lexattr._reference.phrase.codebook import Codebook
from lexattr.methods._phrase import training as phrase_training
from lexattr.methods._phrase.payload import BYTES, PHRASES, RECORDS
from lexattr.methods._phrase.recipes import MODEL_RECIPES
from lexattr.methods._phrase.recipes import RECIPES as PHRASE_RECIPES
from lexattr.methods._phrase.trained import PhrasePredictor, state_of
from lexattr.methods._registry import choose_codec

from .methods import method_targets
from .options import encode_as
from .target import LONGEST_TEXT, Target, join, nothing_refused, on_each_vector_path, split, unless_refused
from .texts import LETTERS, TEXTS, prose


@cache
def _long_payloads() -> list[tuple[bytes, int]]:
    text = prose(LETTERS, 150_000)
    wrapped = textwrap.fill(text[:40_000].decode(), 70).encode()
    noise = bytes(random.Random(0).choices(range(200), range(200), k=120_000))
    blocks = [(PHRASES, text), (PHRASES, wrapped + wrapped[999:9999]), (RECORDS, wrapped), (BYTES, text + noise)]
    return [(encode_as(layout, choose_codec("phrase", 2), block), len(block)) for layout, block in blocks]


def decode_damaged(data: bytes) -> None:
    """The input lists changes to a payload of many classes, chunks and segments, too long to be an input."""
    choice, size_change, changes = split(data)
    payload, size = _long_payloads()[choice % len(_long_payloads())]
    damaged = bytearray(payload)
    for start in range(0, len(changes) - 3, 4):
        damaged[int.from_bytes(changes[start : start + 3], "little") % len(damaged)] ^= changes[start + 3]
    choose_codec("phrase", 2).decode(bytes(damaged), size ^ (size_change - 1))


def damage_seeds() -> list[bytes]:
    return [join(choice, 1, bytes(8 + path)) for choice in range(len(_long_payloads())) for path in range(3)]


@cache
def _large_model() -> "lexattr.Model":
    """Its trie is too large for the cache, so messages are spelled by other code."""
    generator = random.Random(0)
    words = [bytes(generator.choices(LETTERS, k=10)) for _ in range(40_000)]
    return lexattr.train([b" ".join(generator.sample(words, len(words))) for _ in range(2)], method="phrase", level=2)


def use_large_model(data: bytes) -> None:
    repeats, size, text = split(data)
    model, message = _large_model(), text * (1 + repeats)
    with nothing_refused():
        assert model.unpack(model.pack(message)) == message
    unless_refused(lambda: model.unpack(text, max_output=size))


def large_model_seeds() -> list[bytes]:
    text = prose(LETTERS, 300)
    return [join(0, 1, text), join(255, 1, text), join(0, len(text), _large_model().pack(text))]


def use_codebook(data: bytes) -> None:
    """A model's state is a range code too, so a changed one seldom gets as far as building its tables."""
    classes, count, rest = split(data)
    columns = [rest[count * index : count * index + count] for index in range(5)]
    texts, transitions = rest[5 * count :][: sum(columns[0])], rest[5 * count + sum(columns[0]) :]
    coder = _backend.phrase.messages.MessageCoder(book := Codebook(texts, *columns, classes, transitions))
    with nothing_refused():
        text = TEXTS[1][:60] + texts[-200:]
        assert coder.unpack(coder.pack(text), len(text)) == text
        assert PhrasePredictor(state_of(book), PHRASE_RECIPES[1]).message_costs(text) == coder.costs(text)
    coder.unpack(transitions, LONGEST_TEXT)


def codebook_seeds() -> list[bytes]:
    book = phrase_training.train(TEXTS[:3], MODEL_RECIPES[2])
    return [join(book.class_count, len(book.sizes), b"".join([*book[1:6], book.texts, book.transitions]))]


_OWN = {
    "damage": Target(decode_damaged, damage_seeds),
    "large-model": Target(use_large_model, large_model_seeds, slow=True),
    "codebook": Target(use_codebook, codebook_seeds),
}
TARGETS = {
    name: on_each_vector_path(target, phrase_kernel) for name, target in (method_targets("phrase") | _OWN).items()
}
