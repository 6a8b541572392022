"""Tries other values for the phrase classifier's recipe, one field at a time, and prints the accuracies."""

import argparse

import numpy as np

from benchmarks.common import print_table
from benchmarks.labelled import TASKS, flatten
from lexattr._models.judges.learning import RECIPE, Learner, Recipe
from lexattr._models.judges.lessons import gather

CHANGES = {
    "stiffness": [16, 256],
    "passes": [3, 10],
    "emphasis": [(16, 1, 16, 8, 8), (16, 8, 16, 8, 8), (16, 4, 10, 8, 8), (16, 4, 16, 16, 8)],
    "most_bytes": [1_000_000, 100_000_000],
}


def accuracies(task: str, recipes: list[Recipe]) -> list[str]:
    training, test = TASKS[task]()
    (texts, labels), lessons, names = flatten(test), gather(training), list(training)
    learner, results = Learner(lessons, len(names)), []
    for recipe in recipes:
        scorer = learner.learn(range(len(lessons.texts)), recipe).scorer()
        guesses = [np.argmax(scorer.score(text.encode())[0]) for text in texts]
        right = sum(names[guess] == label for guess, label in zip(guesses, labels, strict=True))
        results.append(f"{100 * right / len(texts):.2f}")
    return results


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tasks", nargs="+", choices=TASKS, default=["news", "authors", "articles"])
    parser.add_argument("--fields", nargs="+", choices=CHANGES, default=list(CHANGES))
    arguments = parser.parse_args()
    changes = [{}, *({field: value} for field in arguments.fields for value in CHANGES[field])]
    columns = [accuracies(task, [RECIPE._replace(**change) for change in changes]) for task in arguments.tasks]
    print_table(["Change", *arguments.tasks], zip(changes, *columns, strict=True))


if __name__ == "__main__":
    main()
