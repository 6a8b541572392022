"""Blocks that depend on those before them: chains and copies."""

import io
import random
from array import array
from typing import Any

import lexattr
from lexattr import _backend
from lexattr._frames import chain, copies
from lexattr.methods import PPM
from lexattr.methods._registry import NUMBERS, stored_codec

from .frames import flushed
from .target import Target, join, nothing_refused, split
from .texts import STORY, TEXTS

# A window with a gap, before a block at 3000.
_RUNS = [(0, STORY[:900].encode()), (2000, STORY.encode()[:400]), (2400, STORY.encode()[400:1000])]


def _chain_model(choice: int) -> Any:
    recipe = chain.RECIPES[1 + choice % len(chain.RECIPES)]
    # Clearing the real table takes far longer than decoding, so most inputs get a small one.
    model = _backend.dependent.chain.ChainModel(*recipe._replace(table_bits=10) if choice > 1 else recipe)
    model.encode(TEXTS[1])
    return model


def decode_chained(data: bytes) -> None:
    choice, size, payload = split(data)
    assert len(_chain_model(choice).decode(payload, size)) == size


def chained_seeds() -> list[bytes]:
    return [join(choice, len(text), _chain_model(choice).encode(text)) for choice in range(4) for text in TEXTS[:3]]


def decode_copies(data: bytes) -> None:
    choice, size, payload = split(data)
    cut = copies.decode(payload, size, stored_codec(NUMBERS["ppm"], 0))
    block = _backend.dependent.copies.restore(_RUNS, 10 * choice, 3000, cut.rest, cut.copies, size)
    assert block is None or len(block) == size


def copies_seeds() -> list[bytes]:
    lists = [[2, 900, 1002], [0, 30, 3000, 1, 500, 2990, 0, 99, 1], [4, 24, 3, 0, 700, 500]]
    return [
        join(0, 5 + sum(numbers[1::3]), copies.encode(copies.Cut(b"hello", array("I", numbers)), bytes))
        for numbers in lists
    ]


def dependent_round_trip(data: bytes) -> None:
    """Blocks of runs of the input, with a small window, are read back from a seek."""
    choice, size, text = split(data)
    generator = random.Random(size)
    runs = [text[generator.randrange(len(text) // 4 + 1) :][: generator.choice([9, 80, 900])] for _ in range(12)]
    blocks = [b"".join(generator.choices(runs, k=3)) for _ in range(6)]
    blocks[-1] = blocks[-1].replace(text[:2], text[: choice // 8 % 4])
    whole, options = b"".join(blocks), {"method": PPM(order=0)} if choice % 2 else {}
    with nothing_refused(), lexattr.open(io.BytesIO(flushed(blocks, long=10 + choice // 2 % 4, **options))) as file:
        for position in generator.randrange(len(whole) + 1), 0:
            assert (file.seek(position), file.read()) == (position, whole[position:])


TARGETS = {
    "chain": Target(decode_chained, chained_seeds),
    "copies": Target(decode_copies, copies_seeds),
    "round-trip": Target(dependent_round_trip, lambda: [join(choice, 9, STORY.encode()) for choice in (0, 1, 7, 31)]),
}
