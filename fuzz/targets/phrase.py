"""The targets of phrase."""

import random

from lexattr import _backend
from lexattr._core.phrase import kernel as phrase_kernel
from lexattr._reference.phrase.codebook import Codebook
from lexattr.methods._phrase import blocks as phrase_blocks
from lexattr.methods._phrase import training as phrase_training
from lexattr.methods._phrase.recipes import MODEL_RECIPES
from lexattr.methods._phrase.recipes import RECIPES as PHRASE_RECIPES
from lexattr.methods._phrase.trained import PhrasePredictor, state_of
from lexattr.methods._registry import choose_codec

from .methods import method_targets
from .target import LONGEST_TEXT, Target, join, nothing_refused, on_each_vector_path, split
from .texts import PHRASE_TEXTS, TEXTS


def long_round_trip(data: bytes) -> None:
    """Runs of the input fill a block that is long enough for phrase to choose among its own layouts."""
    choice, size, text = split(data)
    generator, block, longest_run = random.Random(size), bytearray(), 2 << choice // 2 % 8
    while text and len(block) < phrase_blocks.SHORTEST + size:
        start = generator.randrange(len(text))
        block += text[start : start + 1 + generator.randrange(longest_run)]
    with nothing_refused():
        codec = choose_codec("phrase", 1 + choice % 2)
        if block and (payload := codec.encode(bytes(block))):
            assert codec.decode(payload, len(block)) == block


def long_seeds() -> list[bytes]:
    texts = [text for text in PHRASE_TEXTS if len(text) > 300]
    return [join(choice, size, text) for choice, size in [(0, 50_000), (7, 1), (11, 1)] for text in texts]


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


_OWN = {"long": Target(long_round_trip, long_seeds), "codebook": Target(use_codebook, codebook_seeds)}
TARGETS = {
    name: on_each_vector_path(target, phrase_kernel) for name, target in (method_targets("phrase") | _OWN).items()
}
