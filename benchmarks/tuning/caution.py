"""Tries other ways to temper the phrase classifier's sharpest scores.

Each cell has the bits of a test label, the share of answers that are sure, and the share of those that are right.
"""

import argparse
import math
from collections.abc import Iterator
from statistics import mean
from unittest import mock

import lexattr
from benchmarks.classification import SURE, percent
from benchmarks.common import print_table
from benchmarks.labelled import TASKS, flatten
from lexattr._models.judges import confidence

# The cautious share, and its bits to a score of 1.
CHOICES = [(0, 7), (1 / 32, 7), (1 / 16, 7), (1 / 8, 7), (1 / 16, 10), (1 / 8, 10), (1 / 4, 10)]


def cells(task: str) -> Iterator[str]:
    training, test = TASKS[task]()
    classifier, (texts, labels) = lexattr.Classifier.train(training, method="phrase"), flatten(test)
    for share, bits in CHOICES:
        with mock.patch.multiple(confidence, CAUTION=share, CAUTIOUS_SHARPNESS=bits * confidence.ONE // 128):
            answers = list(zip(map(classifier.probabilities, texts), labels, strict=True))
        sure = [chances[label] > SURE for chances, label in answers if max(chances.values()) > SURE]
        cost = mean(-math.log2(chances[label]) for chances, label in answers)
        yield f"{cost:.3f}, {100 * len(sure) / len(texts):.0f}, {percent(sure)}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tasks", nargs="+", choices=TASKS, default=["authors", "articles", "languages"])
    tasks = parser.parse_args().tasks
    print_table(["Share, bits", *tasks], zip(CHOICES, *map(cells, tasks), strict=True))


if __name__ == "__main__":
    main()
