"""Makes a model of the class that suits its method, from samples or from a file."""

from collections.abc import Iterable, Mapping
from itertools import chain

from lexattr._models.model import Model, Text, header_of, text_bytes
from lexattr._support.public import public
from lexattr.methods._codec import Method
from lexattr.methods._registry import NUMBERS, choose_codec


@public
def train(samples: Iterable[Text], *, method: str | Method = "mix", level: int = 6) -> Model:
    """Learn from samples like the texts to come. They are read once, in order, so a generator will do.

    Raise TypeError for a single text in place of an iterable of them, and ValueError if there are none.
    """
    codec = choose_codec(method, level)
    check_samples(samples)
    stream = (text_bytes(sample, "a sample") for sample in samples)
    first = next(stream, None)
    if first is None:
        raise ValueError("there are no samples to train on")
    predictor = codec.train(chain([first], stream))
    header = header_of(NUMBERS[codec.name], codec.model_setting(), predictor.dump())
    return _model_type(header.method)(header, predictor)


def check_samples(samples: object, name: str = "samples") -> None:
    """A lone text is iterable too, and would be taken for samples of one character each."""
    if isinstance(samples, str | bytes | bytearray | memoryview) or not isinstance(samples, Iterable):
        raise TypeError(f"{name} must be an iterable of texts, such as a list, not {type(samples).__name__}")
    if isinstance(samples, Mapping) or hasattr(samples, "columns"):
        raise TypeError(
            f"{name} must be an iterable of texts, but a {type(samples).__name__} yields only its keys or columns; "
            "pass its values or one column, or use Classifier.train for labels"
        )


def restore_model(body: bytes) -> Model:
    return _model_type(body[0] if body else 0)._from_body(body)


def _model_type(method: int) -> type[Model]:
    if method != NUMBERS["extension"]:
        return Model
    # Only now, so that no other method pays for the import.
    from lexattr._models.extension_model import ExtensionModel

    return ExtensionModel
