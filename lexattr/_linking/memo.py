"""Remembers what was worked out for a word, since most words come again."""

from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

from lexattr._linking.counts import LONGEST_WORD

Value = TypeVar("Value")

_MOST_WORDS = 1 << 16


class Memo(dict[str, Value]):
    """Unlike a cache of calls, it is of bounded size however long the words. Threads may share it."""

    def __init__(self, function: Callable[[str], Value]) -> None:
        self._function = function

    def __missing__(self, word: str) -> Value:
        value = self._function(word)
        if len(self) >= _MOST_WORDS:
            self.clear()
        if len(word) <= LONGEST_WORD:
            self[word] = value
        return value

    def each(self, words: Iterable[str]) -> Iterator[Value]:
        return map(self.__getitem__, words)
