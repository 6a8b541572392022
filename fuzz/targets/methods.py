"""The targets that every method has."""

import random
from functools import partial

import lexattr
from lexattr._models import modelfile
from lexattr.methods._phrase.blocks import SHORTEST
from lexattr.methods._registry import NUMBERS, choose_codec, stored_codec

from .options import encode_as, encoders, models, variants
from .target import Target, join, load, nothing_refused, split
from .texts import FORM_TEXTS, LETTERS, PHRASE_TEXTS, SHORT_TEXT, STORY, TEXTS, prose

_WITH_COPIES = b"Re" + STORY[:150].encode() + b"; un" + STORY[:150].encode() + b"s"


def texts_of(method: str) -> list[bytes]:
    return {"phrase": PHRASE_TEXTS, "mix": TEXTS + FORM_TEXTS}.get(method, TEXTS)


def decode_block(method: str, data: bytes) -> None:
    setting, size, payload = split(data)
    stored_codec(NUMBERS[method], setting).decode(payload, size)


def block_seeds(method: str) -> list[bytes]:
    return [
        join(codec.setting(), len(text), encode_as(layout, codec, text))
        for layout, codec in encoders(method)
        for text in texts_of(method)
    ]


def round_trip(method: str, data: bytes) -> None:
    choice, _, text = split(data)
    layout, codec = encoders(method)[choice % len(encoders(method))]
    with nothing_refused():
        # A frame would store a block that grows, and hide a fault in coding it.
        if text and (payload := encode_as(layout, codec, text)):
            assert stored_codec(NUMBERS[method], codec.setting()).decode(payload, len(text)) == text


def round_trip_seeds(method: str) -> list[bytes]:
    return [join(choice, 1, text) for choice in range(len(encoders(method))) for text in texts_of(method)]


def long_round_trip(method: str, data: bytes) -> None:
    """The input stands for a block whose tables must grow, and whose layout the method chooses."""
    choice, size, text = split(data)
    if not text:
        return
    # Only the quick methods can be fuzzed on more.
    size = SHORTEST + size * (5 if method in ("phrase", "ppm") else 1)
    kind = choice // 4 % 9
    block = _runs_of(text, size, 2 << kind) if kind < 8 else prose(text, size, size)
    codec = choose_codec(*variants(method)[choice % 4 % len(variants(method))])
    with nothing_refused():
        if payload := codec.analyze(block).payload if size % 2 else codec.encode(block):
            assert codec.decode(payload, len(block)) == block


def _runs_of(text: bytes, size: int, longest: int) -> bytes:
    generator, block = random.Random(size), bytearray()
    while len(block) < size:
        start = generator.randrange(len(text))
        block += text[start : start + 1 + generator.randrange(longest)]
    return bytes(block)


def long_seeds(method: str) -> list[bytes]:
    texts = [(0, PHRASE_TEXTS[-2]), (3, TEXTS[5]), (7, STORY.encode()), (8, LETTERS)]
    short = [
        join(4 * kind + variant, 1 + variant, text) for kind, text in texts for variant in range(len(variants(method)))
    ]
    return [*short, join(0, 60_000, PHRASE_TEXTS[-2])]


def train_then_pack(method: str, data: bytes) -> None:
    """The model learns from the first half of the text, so the second brings it what it has never seen."""
    choice, _, text = split(data)
    options, level = variants(method)[choice % len(variants(method))]
    with nothing_refused():
        model = lexattr.train(text[: len(text) // 2].split(b"\n"), method=options, level=level)
        assert model.unpack(model.pack(text)) == text
        if text and (payload := model._predictor.encode(text)):
            assert model._predictor.decode(payload, len(text)) == text


def decode_with_model(method: str, data: bytes) -> None:
    choice, size, payload = split(data)
    model = models(method)[choice // 2 % len(models(method))]
    if choice % 2:
        model._predictor.decode(payload, size)
    else:
        assert len(model.unpack(payload, max_output=size)) <= size


def message_seeds(method: str) -> list[bytes]:
    return [
        join(2 * index + framed, len(text), model._predictor.encode(text) if framed else model.pack(text))
        for index, model in enumerate(models(method))
        for framed in (0, 1)
        for text in [*TEXTS[1:4], _WITH_COPIES]
    ]


def load_model(method: str, data: bytes) -> None:
    """Whatever loads must also work."""
    model = load(modelfile.Kind.MODEL, bytes([NUMBERS[method]]) + data)
    with nothing_refused():
        assert model.unpack(model.pack(SHORT_TEXT)) == SHORT_TEXT
        assert lexattr.decompress(lexattr.compress(SHORT_TEXT, model=model), model=model) == SHORT_TEXT
        assert b"".join(piece for piece, _ in model.surprisal(SHORT_TEXT)) == SHORT_TEXT
        assert model.parameters >= 0
        if isinstance(model, lexattr.ExtensionModel):
            assert 0 < sum(model.distribution(SHORT_TEXT).values()) < 1 + 1e-9
            model.extensions(SHORT_TEXT)
            model.description_length()


def method_targets(method: str) -> dict[str, Target]:
    return {
        "decode": Target(partial(decode_block, method), partial(block_seeds, method)),
        "round-trip": Target(partial(round_trip, method), partial(round_trip_seeds, method)),
        "long": Target(partial(long_round_trip, method), partial(long_seeds, method), slow=True),
        "train": Target(partial(train_then_pack, method), partial(round_trip_seeds, method)),
        "unpack": Target(partial(decode_with_model, method), partial(message_seeds, method)),
        "load": Target(partial(load_model, method), lambda: [model._body()[1:] for model in models(method)]),
    }
