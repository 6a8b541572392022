"""Fits the weights in lexattr/_linking/syntax.py to the dev files of treebanks, and prints them.

Usage: python -m benchmarks.tuning.fit_syntax [--no-attraction] [TREEBANK ...]

Name some of the treebanks to see how their weights fare on the others. With --no-attraction, the other weights make
up for its absence as best they can. No test file is read for its trees.
"""

import argparse
import json
import random

import numpy as np

from benchmarks.linking import trained, trees
from lexattr._linking import syntax
from lexattr._linking.treebank import heads_without_punctuation

TREEBANKS = ("en_ewt", "en_gum", "de_gsd", "cy_ccg")
LONGEST = 50
# Each round draws this many sentences from every treebank, so that a small one counts as much as a large one.
DRAWS, ROUNDS = 1500, 10
STEP = 0.3
# Weights are scaled for reading: the best tree stays the same.
SCALE = 10

Example = tuple[syntax.Features, np.ndarray]


def examples(treebank: str, attraction: bool) -> list[Example]:
    """A root is its own head here, as on the diagonal of the scores."""
    language, found = trained(treebank[:2])._syntax, []
    for tree in trees(treebank, "dev"):
        heads = heads_without_punctuation(tree.words, tree.heads)
        if 2 <= len(heads) <= LONGEST:
            places = list(heads)
            sentence = language.describe(tree.words, places)
            sentence = sentence if attraction else sentence.without_attraction()
            features = syntax.features(language.habits, language.kin, sentence)
            found.append(
                (features, np.array([places.index(word if head < 0 else head) for word, head in heads.items()]))
            )
    return found


def unflatten(vector: np.ndarray) -> syntax.Weights:
    links, traits = np.split(vector, [len(syntax.LINK_WEIGHTS)])
    return syntax.Weights(links, traits.reshape(-1, len(syntax.PARTS)))


def decode(scores: np.ndarray) -> np.ndarray:
    return np.array([word if head < 0 else head for word, head in enumerate(syntax.best_heads(scores))])


def gradient(features: syntax.Features, heads: np.ndarray) -> np.ndarray:
    """Of the tree's score, with respect to each weight."""
    tree = np.eye(len(heads))[heads].T
    root = tree.diagonal().copy()
    np.fill_diagonal(tree, 0)
    rightward = tree * features.rightward
    by_head = [links.sum(1) for links in (tree, rightward, tree * features.far)]
    by_dependent = [links.sum(0) for links in (rightward, tree * features.log_distance)]
    traits = features.traits @ np.transpose([*by_head, *by_dependent, root])
    return np.concatenate([(features.links * tree).sum((1, 2)), traits.ravel()])


def fit(treebanks: list[list[Example]]) -> np.ndarray:
    """Minimise a structured hinge loss by AdaGrad, and average the weights after the first round."""
    generator = random.Random(0)
    size = len(syntax.LINK_WEIGHTS) + syntax.WEIGHTS.traits.size
    weights, squares, total = np.zeros(size), np.ones(size), np.zeros(size)
    for draw in range(ROUNDS * DRAWS):
        for treebank in treebanks:
            features, heads = generator.choice(treebank)
            words = np.arange(len(heads))
            # A wrong link costs 1, and a reversed one a half.
            scores = features.scores(unflatten(weights)) + 1
            scores[words, heads] -= 0.5
            scores[heads, words] -= 1
            step = gradient(features, heads) - gradient(features, decode(scores))
            squares += step * step
            weights += STEP * step / np.sqrt(squares)
        total += weights * (draw >= DRAWS)
    return np.round(SCALE * total / (ROUNDS - 1) / DRAWS, 2)


def attachment(treebank: list[Example], weights: syntax.Weights | None) -> float:
    """With no weights, that of the chain of neighbours."""
    right = links = 0
    for features, heads in treebank:
        words = np.arange(len(heads))
        found = decode(features.scores(weights)) if weights else np.maximum(words - 1, 0)
        links += (heads != words).sum()
        right += ((heads != words) & ((found == heads) | (found[heads] == words))).sum()
    return 100 * right / links


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--no-attraction", dest="attraction", action="store_false")
    parser.add_argument("treebanks", nargs="*", default=TREEBANKS, help=", ".join(TREEBANKS))
    arguments = parser.parse_args()
    data = {treebank: examples(treebank, arguments.attraction) for treebank in TREEBANKS}
    weights = unflatten(fit([data[treebank] for treebank in arguments.treebanks]))
    for name, weight in zip(syntax.LINK_WEIGHTS, weights.links, strict=True):
        print(f"    {json.dumps(name) + ':':42}{weight:6.2f},")
    for name, row in zip(syntax.TRAIT_WEIGHTS, weights.traits, strict=True):
        print(f"    {json.dumps(name) + ':':33}({', '.join(f'{weight:6.2f}' for weight in row)}),")
    for treebank in TREEBANKS:
        linker, chain = (attachment(data[treebank], each) for each in (weights, None))
        print(f"{treebank} dev: {linker:.1f}% undirected, and the chain {chain:.1f}%")


if __name__ == "__main__":
    main()
