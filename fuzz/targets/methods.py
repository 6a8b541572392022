"""The targets that every method has."""

from functools import partial

import lexattr
from lexattr._models import modelfile
from lexattr.methods._registry import NUMBERS, stored_codec

from .options import encode_as, encoders, models, variants
from .target import Target, join, load, nothing_refused, split
from .texts import FORM_TEXTS, PHRASE_TEXTS, SHORT_TEXT, TEXTS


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
        for text in TEXTS[1:4]
    ]


def load_model(method: str, data: bytes) -> None:
    """Whatever loads must also work."""
    model = load(modelfile.Kind.MODEL, bytes([NUMBERS[method]]) + data)
    with nothing_refused():
        assert model.unpack(model.pack(SHORT_TEXT)) == SHORT_TEXT
        assert lexattr.decompress(lexattr.compress(SHORT_TEXT, model=model), model=model) == SHORT_TEXT
        assert b"".join(piece for piece, _ in model.surprisal(SHORT_TEXT)) == SHORT_TEXT


def method_targets(method: str) -> dict[str, Target]:
    return {
        "decode": Target(partial(decode_block, method), partial(block_seeds, method)),
        "round-trip": Target(partial(round_trip, method), partial(round_trip_seeds, method)),
        "train": Target(partial(train_then_pack, method), partial(round_trip_seeds, method)),
        "unpack": Target(partial(decode_with_model, method), partial(message_seeds, method)),
        "load": Target(partial(load_model, method), lambda: [model._body()[1:] for model in models(method)]),
    }
