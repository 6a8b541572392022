"""Which scores pass `filter`: those within limits, and those within percentiles of them all."""

import argparse
import math
from array import array
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from lexattr._commands.lexattr.measures import Score
from lexattr._models.model import perplexity_of

_PER_CHARACTER, _PER_WORD = _MEASURES = "bits-per-char", "perplexity"


class Ranking(NamedTuple):
    verdicts: bytes  # For each record, whether it passes.
    summary: str


def add_selection_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("what is kept", "A record must pass every test that is given.")
    for measure in _MEASURES:
        for side in ("max", "min"):
            group.add_argument(f"--{side}-{measure}", type=_limit, metavar="X")
    group.add_argument(
        "--percentile",
        type=_percentiles,
        metavar="[LOW:]HIGH",
        help="30 keeps the 30%% of all the records that are most like the model's samples; 30:60 keeps the next",
    )
    group.add_argument("--rank-by", choices=_MEASURES, help=f"for --percentile (default: {_PER_CHARACTER})")
    group.add_argument("-v", "--invert", action="store_true", help="keep the other records instead")


class Selection:
    def __init__(self, arguments: argparse.Namespace) -> None:
        self.percentiles: tuple[Fraction, Fraction] | None = arguments.percentile
        self._by_word = arguments.rank_by == _PER_WORD
        given = [
            (arguments.min_bits_per_char, arguments.max_bits_per_char),
            (arguments.min_perplexity, arguments.max_perplexity),
        ]
        if self.percentiles is None and arguments.rank_by:
            raise ValueError("--rank-by needs --percentile")
        if self.percentiles is None and given == [(None, None)] * 2:
            raise ValueError("say what to keep, with --max-perplexity, --max-bits-per-char or --percentile")
        self._limits = [(least or 0, math.inf if most is None else most) for least, most in given]
        for measure, (least, most) in zip(_MEASURES, self._limits, strict=True):
            if least > most:
                raise ValueError(f"--min-{measure} is above --max-{measure}, so nothing could pass")

    def within_limits(self, score: Score | None) -> bool:
        """None is the score of a record that has no text."""
        if score is None:
            return False
        values = score.bits / score.characters, score.perplexity
        return all(least <= value <= most for value, (least, most) in zip(values, self._limits, strict=True))

    def rank(self, scores: Iterable[Score | None]) -> Ranking:
        """Of equal scores, the earlier ranks first."""
        import numpy as np

        assert self.percentiles
        rates, passes = array("d"), bytearray()
        for score in scores:
            # Bits a word are in the order of perplexity, and do not overflow.
            rates.append(score.bits / (score.words if self._by_word else score.characters) if score else math.inf)
            passes.append(self.within_limits(score))
        count = len(rates) - rates.count(math.inf)
        start, end = (math.ceil(percentile * count / 100) for percentile in self.percentiles)
        chosen = np.argsort(rates, kind="stable")[start:end]
        verdicts = np.zeros(len(rates), np.uint8)
        verdicts[chosen] = np.array(passes, np.uint8)[chosen]
        if start == end:
            return Ranking(verdicts.tobytes(), "")
        ends = rates[int(chosen[0])], rates[int(chosen[-1])]
        least, most = (perplexity_of(rate, 1) if self._by_word else rate for rate in ends)
        unit = "in perplexity" if self._by_word else "bits a character"
        return Ranking(verdicts.tobytes(), f"; the percentiles run from {least:.6g} to {most:.6g} {unit}")


def _limit(given: str) -> float:
    try:
        if (limit := float(given)) >= 0:
            return limit
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"it must be a number, such as 2.5, and not negative, not {given!r}")


def _percentiles(given: str) -> tuple[Fraction, Fraction]:
    first, _, last = given.replace("%", "").rpartition(":")
    try:
        # Exact, so that 7% of 100 is not a little more than 7.
        low, high = Fraction(str(float(first or 0))), Fraction(str(float(last)))
        if 0 <= low < high <= 100:
            return low, high
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"it must be HIGH or LOW:HIGH, rising from 0 to 100, not {given!r}")
