"""The groups that a word belongs to, by its spelling and by its neighbours. They speak for a word seldom seen."""

from typing import NamedTuple

import numpy as np

from lexattr._linking.census import WELL_ATTESTED, Census, Groups, sum_by
from lexattr._linking.classes import CLASSES, find_classes
from lexattr._linking.counts import BOUNDARY
from lexattr._linking.endings import Endings

SPELLINGS = ("ending", "stem", "last letters", "first letters")
# Only the commonest words are searched for endings, or given a class of their own choosing.
MOST_STUDIED = 30_000
MARKERS = 512

_OWN_MARKERS = 150
_CLASSIFIED_ENDINGS = 1000
_FEWEST_TO_CLASSIFY = 4
# From here on, a character stands for a syllable or more.
_FIRST_WIDE = "\u2e80"


class Grouping(NamedTuple):
    of_word: Groups
    size: int


class Kin:
    """Besides SPELLINGS, there are these groupings.

    class: words with like neighbours. A rare word goes with the other rare words that have its ending.
    marker: what shows a word's part in the grammar. That is the word itself if it is common, or else its ending.

    In each of SPELLINGS, group 0 is for a spelling never seen.
    """

    def __init__(self, census: Census) -> None:
        self._endings = Endings([word for word in census.words[1:MOST_STUDIED] if not word[0].isdigit()])
        self._numbers: list[dict[str, int]] = [{"": 0} for _ in SPELLINGS]
        spelled = zip(*map(self._spellings, census.words), strict=True)
        self.groups = {
            name: Grouping(np.array([known.setdefault(part, len(known)) for part in parts]), len(known))
            for name, known, parts in zip(SPELLINGS, self._numbers, spelled, strict=True)
        }
        self.ending_lengths = np.array([len(ending) * (ending[:1] != "\n") for ending in self._numbers[0]], float)

        markers, self.marker_of_ending = self._self_or_ending(census, _OWN_MARKERS, WELL_ATTESTED, MARKERS)
        self.groups["marker"] = Grouping(markers, int(self.marker_of_ending.max()) + 1)
        room = min(len(census.words), MOST_STUDIED) + _CLASSIFIED_ENDINGS
        members, of_ending = self._self_or_ending(census, MOST_STUDIED, _FEWEST_TO_CLASSIFY, room)
        size = int(of_ending.max()) + 1
        classes = find_classes(members[census.left], members[census.right], census.times, size)
        self.groups["class"], self.class_of_ending = Grouping(classes[members], CLASSES), classes[of_ending]

    def by_spelling(self, word: str) -> list[int]:
        """Return a word's group in each of SPELLINGS."""
        return [known.get(part, 0) for known, part in zip(self._numbers, self._spellings(word), strict=True)]

    def _spellings(self, word: str) -> tuple[str, str, str, str]:
        if word[:1].isdigit():
            return "0", "0", word[-2:], word[:2]
        stem, ending = self._endings.split(word)
        # Words with no ending are told apart by their last letter. No word that is learned holds a line feed.
        return (
            ending or (stem and "\n" + stem[-1]),
            stem,
            word[-1:] if word[-1:] >= _FIRST_WIDE else word[-2:],
            word[:1] if word[:1] >= _FIRST_WIDE else word[:2],
        )

    def _self_or_ending(self, census: Census, most: int, fewest: int, room: int) -> tuple[Groups, Groups]:
        """Number the commonest words, and then the endings of the rest. Return each word's number and each ending's."""
        endings, ranks = self.groups["ending"], np.arange(len(census.words))
        own = (ranks == BOUNDARY) | ((ranks < most) & (census.seen >= fewest))
        uses = sum_by(endings.of_word, census.seen * ~own, endings.size)
        of_ending = np.minimum(own.sum() + np.argsort(np.argsort(-uses, kind="stable")), room - 1)
        return np.where(own, ranks, of_ending[endings.of_word]), of_ending
