"""Tries other values of HEAT, which tempers the probabilities of a classifier with a model for each label.

Each cell has the percentage of answers above 0.99, the percentage of those that are right, and the bits a label.
"""

import argparse
import math

import lexattr
from benchmarks.common import print_table
from benchmarks.labelled import TASKS, flatten
from lexattr._models.judges.per_label import tempered

HEATS = (0, 0.3, 0.5, 0.7, 1.0)
MOST_TEXTS = 700


def results(task: str, method: str) -> list[str]:
    training, test = TASKS[task]()
    classifier, pairs = lexattr.Classifier.train(training, method=method), list(zip(*flatten(test), strict=True))
    cases = [
        (text.encode(), classifier.labels.index(label), [model.bits(text) for model in classifier.models.values()])
        for text, label in pairs[:: 1 + len(pairs) // MOST_TEXTS]
    ]
    cells = []
    for heat in HEATS:
        answers = [(tempered(bits, text, heat), label) for text, label, bits in cases]
        sure = [chances[label] > 0.99 for chances, label in answers if max(chances) > 0.99]
        cost = sum(-math.log2(chances[label] or 2**-1000) for chances, label in answers) / len(answers)
        cells.append(f"{100 * len(sure) / len(answers):.0f}, {100 * sum(sure) / (len(sure) or 1):.1f}, {cost:.2f}")
    return cells


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tasks", nargs="+", choices=TASKS, default=["banking", "news"])
    parser.add_argument("--method", default="mix")
    arguments = parser.parse_args()
    print_table(["Task", *map(str, HEATS)], ([task, *results(task, arguments.method)] for task in arguments.tasks))


if __name__ == "__main__":
    main()
