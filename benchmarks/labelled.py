"""Tasks of classification. Each returns the samples to learn from, and those to test on."""

import csv
import html
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import partial

from benchmarks.common import corpus

Samples = dict[str, list[str]]
Task = tuple[Samples, Samples]

# headlines.txt has the news first, then the clickbait.
NEWS_HEADLINES = 16_001
# In characters: about as long as a post to a newsgroup.
PAGE = 2000
PAGES_OF_A_NOVEL = 50


def banking() -> Task:
    def read(part: str) -> Samples:
        return by_label((label, text) for text, label in rows(f"labelled/banking77.{part}.csv")[1:])

    return read("train"), read("test")


def news() -> Task:
    return split(by_label((label, f"{title} {lead}") for label, title, lead in rows("formats/news-ag.csv")))


def languages() -> Task:
    paths = sorted(corpus("udhr").glob("*.txt"))
    return split({path.stem: cut(path.read_text("utf-8"), 40) for path in paths})


def clickbait() -> Task:
    lines = [line.decode() for line in corpus("short/headlines.txt").read_bytes().splitlines()]
    # A repeated headline could be on both sides of the split.
    news, bait = (list(dict.fromkeys(part)) for part in (lines[:NEWS_HEADLINES], lines[NEWS_HEADLINES:]))
    return split({"news": news, "clickbait": bait})


def genres() -> Task:
    """The genre of a page of the Brown corpus. Every third document is tested on."""
    training, test = defaultdict(list), defaultdict(list)
    for number, path in enumerate(sorted(corpus("brown").iterdir())):
        (training if number % 3 else test)[path.name[1]] += cut(path.read_text("utf-8"), PAGE)
    return dict(training), dict(test)


def novels() -> Iterator[tuple[str, str]]:
    """Yield each one's name and text."""
    text = corpus("english/novels.txt").read_bytes()
    for start, size, book in rows("english/novels.index.tsv", delimiter="\t")[1:]:
        yield book, text[int(start) : int(start) + int(size)].decode()


def authors(tested: int = -1, length: int = PAGE) -> Task:
    """The author of a page. One novel of each is tested on."""
    shelves = defaultdict(list)
    for book, text in novels():
        pages = cut(text, length)
        shelves[book.partition("_")[0]].append(pages[1 :: max(1, len(pages) // PAGES_OF_A_NOVEL)][:PAGES_OF_A_NOVEL])
    several = {author: books for author, books in shelves.items() if len(books) > 1}
    test = {author: books.pop(tested) for author, books in several.items()}
    return {author: [page for book in books for page in book] for author, books in several.items()}, test


def articles() -> Task:
    """Which of Wikipedia's long articles 600 characters come from, markup and all."""
    dump = corpus("formats/mediawiki-enwiki.xml").read_text("utf-8")
    pages = re.findall(r"<title>(.*?)</title>.*?<text[^>]*>(.*?)</text>", dump, re.DOTALL)
    return split({title: cut(html.unescape(text), 600) for title, text in pages if len(text) > 60_000})


def stretches(name: str, length: int) -> Task:
    """Which of 20 stretches of a file a piece comes from: a stand-in for topics, where no labelled set is at hand."""
    pieces = cut(corpus(name).read_text("utf-8"), length)[:3000]
    labelled = [(str(20 * number // len(pieces)), piece) for number, piece in enumerate(pieces)]
    return by_label(pair for number, pair in enumerate(labelled) if number % 4), by_label(labelled[::4])


def orange(name: str) -> Task:
    """A set as Orange keeps it: three lines of heading, then a label, a tab and a text on each."""

    def read(part: str) -> Samples:
        lines = corpus(f"orange/{name}-{part}.tab").read_text("utf-8").split("\n")[3:]
        return by_label((label, text) for label, _, text in (line.partition("\t") for line in lines) if label)

    return read("train"), read("test")


TASKS = {
    "banking": banking,
    "news": news,
    "languages": languages,
    "clickbait": clickbait,
    "genres": genres,
    "authors": authors,
    "authors-long": partial(authors, 0, 5000),
    "articles": articles,
    "chinese": partial(stretches, "languages/chinese.txt", 60),
    "thai": partial(stretches, "formats/thai-news.txt", 150),
    "newsgroups": partial(orange, "20newsgroups"),
    "reuters": partial(orange, "reuters-r52"),
}
# These had no part in the design, and need files of their own.
UNSEEN = ("newsgroups", "reuters")


def rows(name: str, delimiter: str = ",") -> list[list[str]]:
    with corpus(name).open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file, delimiter=delimiter))


def cut(text: str, length: int) -> list[str]:
    text = " ".join(text.split())
    return [text[end - length : end] for end in range(length, len(text) + 1, length)]


def by_label(pairs: Iterable[tuple[str, str]]) -> Samples:
    samples = defaultdict(list)
    for label, text in pairs:
        samples[label].append(text)
    return dict(samples)


def split(samples: Samples) -> Task:
    """Return the first 80% of each label's samples, and the rest."""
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
