"""What a classifier asks of its insides."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar

from lexattr._models import modelfile
from lexattr._reference.common.columns import Column

# What the scores of a text without evidence count for. Not 0, so that its probabilities keep their order.
LEAST_TRUST = 2.0**-10


class Judge(ABC):
    """A label is known by its place in `labels`. A judge never changes, and equal ones have equal bodies."""

    kind: ClassVar[modelfile.Kind]
    labels: tuple[str, ...]

    @abstractmethod
    def best(self, text: bytes) -> int:
        """Return its label."""

    @abstractmethod
    def best_of_rows(self, column: Column) -> list[int]:
        """Return each row's label, which means nothing for a row that is not present."""

    @abstractmethod
    def ranking(self, text: bytes) -> list[tuple[int, float]]:
        """Return every label with its bits, best first."""

    @abstractmethod
    def probabilities(self, text: bytes) -> list[float]:
        """Return one for each label."""

    @abstractmethod
    def body(self) -> bytes:
        """Return the body of its file."""

    @abstractmethod
    def identity(self) -> object:
        """Return something hashable that only equal judges share."""


def softmax(bits: Sequence[float]) -> list[float]:
    """Return probabilities in proportion to 2**bits."""
    most = max(bits)
    odds = [2.0 ** (each - most) for each in bits]
    total = math.fsum(odds)
    return [each / total for each in odds]


def read_label(data: bytes, earlier: set[str]) -> str:
    """Return a label of a file, and add it to the earlier ones."""
    try:
        label = data.decode(errors="surrogatepass")
    except UnicodeDecodeError:
        raise modelfile.damaged("a label is not UTF-8") from None
    if label in earlier:
        raise modelfile.damaged(f"the label {label!r} comes twice")
    earlier.add(label)
    return label
