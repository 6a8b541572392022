"""Copies of a trained model, for blocks to go on learning in."""

import os
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from lexattr._core.mix.words import WordModel


class Learners:
    """A copy that has coded a short block is rewound and kept, so the next block costs no more than its own length."""

    def __init__(self, model: "WordModel") -> None:
        self._model = model
        # A deque needs no lock, which a fork could leave held.
        self._idle: deque[WordModel] = deque(maxlen=os.cpu_count() or 1)

    @contextmanager
    def borrow(self) -> Iterator["WordModel"]:
        """Yield a copy that has learned nothing. After an error it may be in mid-symbol, so it is not kept."""
        try:
            learner = self._idle.pop()
        except IndexError:
            learner = self._model.copy()
        yield learner
        if learner.rewind():
            self._idle.append(learner)
