"""Classification by code length, beside a linear SVM on the TF-IDF of character n-grams.

Both learn from the same samples, the first 80% of each label's, and are tested on the rest.
"""

import argparse
from collections.abc import Callable, Sequence
from functools import partial

from sklearn.feature_extraction.text import TfidfVectorizer
from sklearn.pipeline import make_pipeline
from sklearn.svm import LinearSVC

import lexattr
from benchmarks.common import corpus, print_table, timed

Samples = dict[str, list[str]]
Predict = Callable[[Sequence[str]], Sequence[str]]

PIECE_LENGTH = 40
# headlines.txt has the news first, then the clickbait.
NEWS_HEADLINES = 16_001


def languages() -> Samples:
    texts = {path.stem: " ".join(path.read_text("utf-8").split()) for path in sorted(corpus("udhr").glob("*.txt"))}
    return {
        label: [text[end - PIECE_LENGTH : end] for end in range(PIECE_LENGTH, len(text) + 1, PIECE_LENGTH)]
        for label, text in texts.items()
    }


def clickbait() -> Samples:
    lines = [line.decode() for line in corpus("short/headlines.txt").read_bytes().splitlines()]
    # A repeated headline could be on both sides of the split.
    return {
        "news": list(dict.fromkeys(lines[:NEWS_HEADLINES])),
        "clickbait": list(dict.fromkeys(lines[NEWS_HEADLINES:])),
    }


TASKS = {"languages": languages, "clickbait": clickbait}


def split(samples: Samples) -> tuple[Samples, Samples]:
    return (
        {label: texts[: len(texts) * 4 // 5] for label, texts in samples.items()},
        {label: texts[len(texts) * 4 // 5 :] for label, texts in samples.items()},
    )


def flatten(samples: Samples) -> tuple[list[str], list[str]]:
    """Return the texts, and the label of each."""
    return (
        [text for texts in samples.values() for text in texts],
        [label for label, texts in samples.items() for _ in texts],
    )


def train_svm(samples: Samples) -> Predict:
    # Case is kept, as lexattr keeps it: it tells news from clickbait.
    features = TfidfVectorizer(analyzer="char", ngram_range=(1, 5), sublinear_tf=True, lowercase=False)
    return make_pipeline(features, LinearSVC(random_state=0)).fit(*flatten(samples)).predict


def train_lexattr(samples: Samples, method: str, level: int) -> Predict:
    classifier = lexattr.Classifier.train(samples, method=method, level=level)
    return lambda texts: list(map(classifier.predict, texts))


def evaluate(train: Callable[[Samples], Predict], training: Samples, test: Samples) -> tuple[float, float, float]:
    """Return the accuracy in percent, and the seconds to train and to predict."""
    texts, labels = flatten(test)
    predict, train_seconds = timed(lambda: train(training))
    guesses, predict_seconds = timed(lambda: predict(texts))
    right = sum(guess == label for guess, label in zip(guesses, labels, strict=True))
    return 100 * right / len(labels), train_seconds, predict_seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--method", default="mix")
    parser.add_argument("--level", type=int, default=6)
    parser.add_argument("--tasks", nargs="+", choices=TASKS, default=list(TASKS))
    parser.add_argument("--no-peer", action="store_true", help="leave out the SVM")
    arguments = parser.parse_args()

    rows = []
    for task in arguments.tasks:
        training, test = split(TASKS[task]())
        ours = evaluate(partial(train_lexattr, method=arguments.method, level=arguments.level), training, test)
        row = [task, len(test), sum(map(len, test.values())), f"{ours[0]:.2f}"]
        if not arguments.no_peer:
            svm = evaluate(train_svm, training, test)
            row += [f"{svm[0]:.2f}", f"{ours[0] - svm[0]:+.2f}", f"{ours[1] / svm[1]:.2f}", f"{ours[2] / svm[2]:.2f}"]
        rows.append(row)
    name = f"lexattr {arguments.level if arguments.method == 'mix' else arguments.method}"
    header = ["Task", "Labels", "Test texts", f"{name}, % right", "SVM, % right", "Difference"]
    print_table([*header, "Training time / SVM's", "Predicting time / SVM's"][: len(rows[0])], rows)


if __name__ == "__main__":
    main()
