"""Classification, beside the most accurate of several linear SVMs on TF-IDF, and the fastest. Times are CPU times."""

import argparse
import io
import time
from functools import partial
from pathlib import Path

import lexattr
from benchmarks.common import in_fresh_process, in_turns, print_table
from benchmarks.labelled import TASKS, UNSEEN, cut, flatten, novels
from benchmarks.svm import tuned

SURE = 0.99
# About this many characters of the test texts are timed.
TIMED = 200_000
HEADER = [
    *("Task", "Labels", "Test texts", "% right", "% sure", "% of sure right", "MB", "Training, s", "Texts a second"),
    *("Best SVM", "Its % right", "Speed / its", "Speed / word SVM's"),
]


def measure(name: str, arguments: argparse.Namespace) -> list[object]:
    training, test = task = TASKS[name]()
    texts, labels = flatten(test)
    start = time.process_time()
    classifier = lexattr.Classifier.train(training, method=arguments.method, level=arguments.level)
    training_seconds = time.process_time() - start
    classifier.save(file := io.BytesIO())
    right = [guess == label for guess, label in zip(classifier.predict_many(texts), labels, strict=True)]
    sure = [hit for hit, text in zip(right, texts, strict=True) if max(classifier.probabilities(text).values()) > SURE]
    peers = () if arguments.no_peer else tuned(task, arguments.cache and arguments.cache / f"{name}.pickle")
    timed = texts[:: max(1, sum(map(len, texts)) // TIMED)]
    predictors = [classifier.predict_many, *(peer.pipeline.predict for peer in peers)]
    calls = {number: partial(predict, timed) for number, predict in enumerate(predictors)}
    ours, *theirs = map(min, in_turns(calls, arguments.rounds, time.process_time).values())
    row = [name, len(test), f"{len(texts):,}", percent(right), f"{100 * len(sure) / len(texts):.0f}", percent(sure)]
    row += [f"{file.tell() / 1e6:.1f}", f"{training_seconds:.0f}", f"{len(timed) / ours:,.0f}"]
    if peers:
        row += [peers[0].name, f"{peers[0].accuracy:.2f}", *(f"{seconds / ours:.1f}" for seconds in theirs)]
    return row


def train_on_novels(length: int) -> list[str]:
    """Each novel is a label, and all of it but every 100th piece is a sample."""
    samples = {book: cut(text, length) for book, text in novels()}
    texts, labels = flatten({book: pieces[::100] for book, pieces in samples.items()})
    for pieces in samples.values():
        del pieces[::100]
    start = time.process_time()
    classifier = lexattr.Classifier.train(samples, method="phrase")
    seconds = time.process_time() - start
    classifier.save(file := io.BytesIO())
    right = [guess == label for guess, label in zip(classifier.predict_many(texts), labels, strict=True)]
    return [percent(right), f"{file.tell() / 1e6:.1f}", f"{seconds:.0f}"]


def print_budget(lengths: list[int]) -> None:
    results = ((length, *in_fresh_process(train_on_novels, length)) for length in lengths)
    rows = ([f"{length:,}", *figures, f"{peak:,.0f}"] for length, figures, peak in results)
    print_table(["Characters a sample", "% right", "MB", "Training, s", "Peak memory, MB"], rows)


def percent(hits: list[bool]) -> str:
    return f"{100 * sum(hits) / len(hits):.2f}" if hits else ""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--method", default="phrase")
    parser.add_argument("--level", type=int, default=6)
    parser.add_argument("--tasks", nargs="+", choices=TASKS, default=[name for name in TASKS if name not in UNSEEN])
    parser.add_argument("--rounds", type=int, default=3, help="how many times to time each (default: 3)")
    parser.add_argument("--no-peer", action="store_true", help="leave out the SVMs")
    parser.add_argument("--cache", type=Path, help="a folder to keep the trained SVMs in, for the next run")
    parser.add_argument(
        "--budget", nargs="+", type=int, metavar="LENGTH", help="train on 55 MB of such samples instead"
    )
    arguments = parser.parse_args()
    if arguments.budget:
        print_budget(arguments.budget)
        return
    print_table(HEADER[:-4] if arguments.no_peer else HEADER, (measure(name, arguments) for name in arguments.tasks))


if __name__ == "__main__":
    main()
