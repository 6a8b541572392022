"""A trained extension model, which can also show what it learned."""

from dataclasses import dataclass

from lexattr import _backend
from lexattr._models.extension_lengths import Node, description_length
from lexattr._models.model import Model, Text, text_bytes
from lexattr._support.public import public
from lexattr.methods._extension import ExtensionPredictor


@public
@dataclass(frozen=True)
class Extensions:
    """A context, and the probabilities of its extensions, likeliest first.

    `positive` holds those that the context makes more likely than the next shorter context does, and `negative` the
    others. If `at_start`, the context counts only at the start of a sample.
    """

    context: bytes
    positive: dict[bytes, float]
    negative: dict[bytes, float]
    at_start: bool


@public
class ExtensionModel(Model):
    """What `train` returns for the extension method. Its symbols are single bytes, and b"" for the end of a text."""

    __slots__ = ()
    _predictor: ExtensionPredictor

    def distribution(self, history: Text) -> dict[bytes, float]:
        """Return the probability of each of the 257 symbols, likeliest first, after a text that begins so."""
        history = text_bytes(history, "history")
        context = self._predictor.tree.find(history, len(history), True)
        return self._by_bytes(self._probabilities(context))

    def extensions(self, history: Text, *, at_start: bool = False) -> Extensions:
        """Describe the longest context that the history ends with: the history itself, if that is a context.

        Pass `at_start=True` if the history begins a text. The empty context is compared with a uniform guess.
        """
        history, tree = text_bytes(history, "history"), self._predictor.tree
        index = tree.find(history, len(history), at_start)
        node = Node(*tree.describe(index))
        here = self._probabilities(index)
        shorter = self._probabilities(node.suffix) if index else dict.fromkeys(here, 1 / len(here))
        positive = {symbol: here[symbol] for symbol in node.extensions if here[symbol] > shorter[symbol]}
        negative = {symbol: here[symbol] for symbol in node.extensions if symbol not in positive}
        length = 0
        while index:
            index, length = Node(*tree.describe(index)).parent, length + 1
        context = history[max(len(history) - length, 0) :]
        return Extensions(context, self._by_bytes(positive), self._by_bytes(negative), length > len(history))

    def description_length(self) -> dict[str, float]:
        """Return the bits that the paper's formulas give each part of the two-part code of the training text.

        The parts are "dictionary", "extensions", "counts" and "text". `analyze` gives the real code's, by those names.
        """
        return description_length(self._predictor.tree)

    def _probabilities(self, context: int) -> dict[int, float]:
        tree, total = self._predictor.tree, _backend.extension.tree.TOTAL
        sizes = {symbol: tree.locate(context, symbol, total)[2] for symbol in tree.alphabet}
        # Rounding leaves the coder a few counts in a million that no symbol has.
        used = sum(sizes.values())
        return {symbol: size / used for symbol, size in sizes.items()}

    def _by_bytes(self, probabilities: dict[int, float]) -> dict[bytes, float]:
        kernel = _backend.extension.tree
        novel = set(range(256)).difference(self._predictor.tree.alphabet)
        named: dict[bytes, float] = {}
        for symbol, probability in probabilities.items():
            if symbol == kernel.NOVEL:
                named |= {bytes([byte]): probability / len(novel) for byte in novel}
            else:
                named[b"" if symbol == kernel.END else bytes([symbol])] = probability
        return dict(sorted(named.items(), key=lambda item: (-item[1], item[0])))
