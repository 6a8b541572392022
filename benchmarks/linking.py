"""Links against the trees of Universal Dependencies, and the cost of training, linking and saving.

Usage: python -m benchmarks.linking [accuracy | paper | sizes | shards | speed | memory] ... [--unseen FOLDER]
       python -m benchmarks.linking figure > docs/figures/linkage.svg

FOLDER holds the networks that `benchmarks.tuning.fit_syntax FOLDER --leave-out` fits. With it, `accuracy` also measures
each language by the network that has not seen it.
"""

import argparse
import pickle
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from functools import partial, reduce
from itertools import pairwise
from pathlib import Path
from statistics import mean

import numpy as np

from benchmarks.common import Result, corpus, in_fresh_process, ppmd_compress, print_table
from benchmarks.treebanks import ENGLISH, LANGUAGES, dev_trees, raw_texts, read, trained, trees
from lexattr import Linker
from lexattr._linking.evaluation import evaluate
from lexattr._linking.syntax import Networks, Syntax

MEASURES = ["Chain", "Linker", "Above the chain", "Attraction off", "Directed: chain", "Directed: linker"]


def measures(linker: Linker, treebank: str) -> list[float]:
    full, plain, chain = (score.percentages() for score in evaluate(linker, trees(treebank, "test")).values())
    linked, chained = full["undirected"], chain["undirected"]
    return [chained, linked, linked - chained, plain["undirected"], chain["directed"], full["directed"]]


def print_measures(title: str, rows: dict[str, list[float]]) -> None:
    """The mean is over languages, each by its first treebank."""
    rows["Mean"] = [mean(column) for column in zip(*(rows[name] for name in LANGUAGES), strict=True)]
    print_table([title, *MEASURES], [[name, *(f"{value:.1f}" for value in row)] for name, row in rows.items()])


def with_network(linker: Linker, path: Path) -> Linker:
    other = Linker(linker._counts)
    with path.open("rb") as file:
        syntax = Syntax(linker._syntax.first.language, linker._counts.sample, [], Networks.read(file))
    object.__setattr__(other, "_derived", syntax)
    return other


def accuracy(folder: Path | None) -> None:
    shipped, unseen = {}, {}
    for name, (first, *others) in LANGUAGES.items():
        linker = trained(name)
        shipped[name] = unseen[name] = measures(linker, first)
        shipped |= {f"{name} {treebank[3:].upper()}": measures(linker, treebank) for treebank in others}
        if folder and dev_trees(name):
            unseen[name] = measures(with_network(linker, folder / f"without-{name}.npz"), first)
    print_measures("As shipped, %", shipped)
    if folder:
        print_measures("Left out of the fitting, %", unseen)


def paper() -> None:
    rows = []
    for name in "German", "Welsh":
        test = trees(LANGUAGES[name][0], "test")
        greedy, syntax = (evaluate(trained(name, preset), test) for preset in ("paper", "syntax"))
        scores = greedy["chain of neighbours"], greedy["linker"], syntax["linker"]
        rows.append(
            [name, *("{undirected:.1f}, {precision:.1f} / {recall:.1f}".format(**s.percentages()) for s in scores)]
        )
    print_table(["Attachment, and precision / recall, %", "Chain", '`preset="paper"`', '`preset="syntax"`'], rows)


def sizes() -> None:
    text, test, rows = read("brown.txt"), trees("en_ewt", "test"), []
    for size in 0, 20_000, 200_000, 2_000_000:
        scores = evaluate(Linker.train([text[:size]]), test)
        rows.append([f"{size:,}", *(f"{score.percentages()['undirected']:.1f}" for score in scores.values())])
    print_table(["Characters of Brown; undirected attachment on EWT, %", "Linker", "Attraction off", "Chain"], rows)


def reloaded(linker: Linker) -> Linker:
    return pickle.loads(pickle.dumps(linker))


def shards() -> None:
    """What it costs that a saved linker has only counts of its links, and not the sentences."""
    names, columns = ["Finnish", "German", "Welsh"], []
    for name in names:
        texts, test = list(raw_texts(name)), trees(LANGUAGES[name][0], "test")
        parts = [texts[start:end] for start, end in pairwise(len(texts) * n // 8 for n in range(9))]
        loaded = [reloaded(Linker.train(part)) for part in parts]
        taught = reduce(lambda linker, part: reloaded(linker.learn(part)), parts[1:], loaded[0])
        linkers = Linker.train(texts), taught, Linker.merge(*loaded), Linker.train(texts, sample_words=0)
        columns.append([f"{evaluate(each, test)['linker'].percentages()['undirected']:.1f}" for each in linkers])
    rows = [
        "One training",
        "Eight parts, learned in turn, with saving and loading between",
        "Eight shards, saved, loaded and merged",
        "One training, with `sample_words=0`",
    ]
    print_table(["Undirected attachment, %", *names], zip(rows, *columns, strict=True))


def processor_time(function: Callable[[], Result]) -> tuple[Result, float]:
    start = time.process_time()
    return function(), time.process_time() - start


def ready_linker(text: str, preset: str) -> Linker:
    """The first link finds the endings and classes of words, which is part of the cost of training."""
    linker = Linker.train([text], preset=preset)
    linker.link("Ready.")
    return linker


def train_on_novels(preset: str) -> tuple[float, float]:
    """Return the seconds to train, and the words linked in a second."""
    text = read(ENGLISH[0])
    linker, seconds = processor_time(lambda: ready_linker(text, preset))
    linkages, link_seconds = processor_time(lambda: linker.link(text[:500_000]))
    return seconds, sum(len(linkage.words) for linkage in linkages) / link_seconds


def speed() -> None:
    data = corpus(ENGLISH[0]).read_bytes()
    peer = processor_time(lambda: ppmd_compress(data, 6))[1]
    rows = [["pyppmd, order 6, compressing", f"{peer:.1f}", "1.00", "", ""]]
    for preset in "syntax", "paper":
        (seconds, rate), peak = in_fresh_process(train_on_novels, preset)
        rows.append(
            [f"`Linker.train`, {preset}", f"{seconds:.1f}", f"{seconds / peer:.2f}", f"{peak:.0f}", f"{rate:,.0f}"]
        )
    print_table(["novels.txt", "Seconds", "Time against pyppmd", "Peak MB", "Words linked a second"], rows)


def peak_since_last_asked() -> str:
    """In MB. Linux only."""
    peak_kib = Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]
    Path("/proc/self/clear_refs").write_text("5")
    return f"{int(peak_kib) * 1024 / 1e6:.0f}"


def memory() -> None:
    """Random words make new pairs all the time, and these nearly fill the table."""
    words, generator = np.array([f"w{number}" for number in range(300_000)], object), np.random.default_rng(0)
    with warnings.catch_warnings(), tempfile.TemporaryDirectory() as folder:
        warnings.simplefilter("error")
        linker = Linker.train(generator.choice(words, 50).tolist() for _ in range(87_000))
        row = [repr(linker), peak_since_last_asked(), peak_since_last_asked()]
        linker._keeping_sentences(True).save(Path(folder, "full.lxm"))
        row.append(peak_since_last_asked())
        linker.link("Ready.")
        row.append(peak_since_last_asked())
        linker.save(Path(folder, "full.lxm"))
    columns = ["Training", "At rest", "Saving with sentences", "First link", "Saving after that"]
    print_table(["Peak MB", *columns], [[*row, peak_since_last_asked()]])


def figure() -> None:
    [linkage] = trained("English").link("She poured a cup of hot tea for her weary guest.")
    sys.stdout.write(linkage.to_svg())


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("parts", nargs="*", default=["accuracy", "paper", "sizes", "shards", "speed", "memory"])
    parser.add_argument("--unseen", type=Path, metavar="FOLDER")
    arguments = parser.parse_args()
    parts = {part.__name__: part for part in (paper, sizes, shards, speed, memory, figure)}
    parts["accuracy"] = partial(accuracy, arguments.unseen)
    if not parts.keys() >= set(arguments.parts):
        sys.exit(__doc__)
    for name in arguments.parts:
        parts[name]()


if __name__ == "__main__":
    main()
