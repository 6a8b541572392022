"""Links against the trees of Universal Dependencies, and the cost of training beside PPMd.

Usage: python -m benchmarks.linking [accuracy | sizes | speed]
       python -m benchmarks.linking figure > docs/figures/linkage.svg
"""

import sys
from collections.abc import Iterator
from functools import cache

from benchmarks.common import corpus, in_fresh_process, ppmd_compress, print_table, timed
from lexattr import Linker
from lexattr._linking.evaluation import evaluate
from lexattr._linking.treebank import Tree, read_treebank

TREEBANKS = {
    "English EWT": "en_ewt",
    "English PUD": "en_pud",
    "English GUM": "en_gum",
    "German GSD": "de_gsd",
    "Welsh CCG": "cy_ccg",
}
ENGLISH = ("english/novels.txt", "brown.txt", "english/wikitext2_test.txt")
ONE_TEXT_A_LINE = {"de": "languages/german.txt", "cy": "languages/welsh.txt"}


def read(name: str) -> str:
    return corpus(name).read_text(encoding="utf-8")


def trees(treebank: str, part: str) -> list[Tree]:
    name = f"treebanks/{treebank}-ud-{part}.conllu"
    return list(read_treebank(read(name).split("\n"), name))


def raw_texts(language: str) -> Iterator[str]:
    """No sentence of a dev or test file is trained on."""
    if language == "en":
        return map(read, ENGLISH)
    files = corpus("treebanks").glob(f"{language}_*.conllu")
    lines = (line for file in files for line in file.read_text(encoding="utf-8").split("\n"))
    held_out = {tuple(line.split()[3:]) for line in lines if line.startswith("# text = ")}
    return (line for line in read(ONE_TEXT_A_LINE[language]).split("\n") if tuple(line.split()) not in held_out)


@cache
def trained(language: str, preset: str = "syntax") -> Linker:
    return Linker.train(raw_texts(language), preset=preset)


def accuracy() -> None:
    columns = []
    for treebank in TREEBANKS.values():
        test, language = trees(treebank, "test"), treebank[:2]
        syntax, paper = (evaluate(trained(language, preset), test) for preset in ("syntax", "paper"))
        columns.append(
            {
                "Chain of neighbours": syntax["chain of neighbours"].percentages(),
                '`preset="paper"`': paper["linker"].percentages(),
                '`preset="syntax"`, attraction off': syntax["without attraction"].percentages(),
                '`preset="syntax"`': syntax["linker"].percentages(),
            }
        )
    for title, cell in [
        ("Undirected attachment, %", "{undirected:.1f}"),
        ("Directed attachment, %", "{directed:.1f}"),
        ("Content words: precision / recall, %", "{precision:.1f} / {recall:.1f}"),
    ]:
        rows = [[name, *(cell.format(**column[name]) for column in columns)] for name in columns[0]]
        print_table([title, *TREEBANKS], rows)


def sizes() -> None:
    text, test, rows = read("brown.txt"), trees("en_ewt", "test"), []
    for size in 0, 20_000, 200_000, 2_000_000:
        scores = evaluate(Linker.train([text[:size]]), test)
        rows.append([f"{size:,}", *(f"{score.percentages()['undirected']:.1f}" for score in scores.values())])
    print_table(["Characters of Brown; undirected attachment on EWT, %", "Linker", "Attraction off", "Chain"], rows)


def ready_linker(text: str, preset: str) -> Linker:
    """The first link finds the classes of words, which is part of the cost of training."""
    linker = Linker.train([text], preset=preset)
    linker.link("Ready.")
    return linker


def train_on_novels(preset: str) -> tuple[float, float]:
    """Return the seconds to train, and the words linked in a second."""
    text = read(ENGLISH[0])
    linker, seconds = timed(lambda: ready_linker(text, preset))
    linkages, link_seconds = timed(lambda: linker.link(text[:500_000]))
    return seconds, sum(len(linkage.words) for linkage in linkages) / link_seconds


def speed() -> None:
    data = corpus(ENGLISH[0]).read_bytes()
    peer = timed(lambda: ppmd_compress(data, 6))[1]
    rows = [["pyppmd, order 6, compressing", f"{peer:.1f}", "1.00", "", ""]]
    for preset in "syntax", "paper":
        (seconds, rate), peak = in_fresh_process(train_on_novels, preset)
        rows.append(
            [f"`Linker.train`, {preset}", f"{seconds:.1f}", f"{seconds / peer:.2f}", f"{peak:.0f}", f"{rate:,.0f}"]
        )
    print_table(["novels.txt", "Seconds", "Time against pyppmd", "Peak MB", "Words linked a second"], rows)


def figure() -> None:
    [linkage] = trained("en").link("She poured a cup of hot tea for her weary guest.")
    sys.stdout.write(linkage.to_svg())


if __name__ == "__main__":
    parts = {part.__name__: part for part in (accuracy, sizes, speed, figure)}
    if not parts.keys() >= set(sys.argv[1:]):
        sys.exit(__doc__)
    for name in sys.argv[1:] or ["accuracy", "sizes", "speed"]:
        parts[name]()
