"""The linker's sentences beside NLTK's Punkt, its words in unspaced text, and its speed at both.

Usage: python -m benchmarks.splitting [sentences | words | speed] [--dev]
"""

import sys
from collections.abc import Iterable, Iterator
from itertools import pairwise

from benchmarks.common import corpus, print_table
from lexattr._linking.splitter import Splitter
from lexattr._linking.trie import find_units
from lexattr._linking.words import is_punctuation, is_run

Spans = set[tuple[int, int]]
UNSPACED = {"Chinese GSD": "zh", "Japanese GSD": "ja", "Thai news": "th"}


def read(name: str) -> str:
    return corpus(name).read_text(encoding="utf-8")


def f1(found: set, wanted: set) -> float:
    return 200 * len(found & wanted) / (len(found) + len(wanted))


def trained(text: str) -> Splitter:
    splitter = Splitter()
    for _ in splitter.learn([text]):
        pass
    return splitter


def treebank_words(treebank: str, part: str) -> Iterator[str]:
    """Yield each word with the white space after it. A blank line follows each sentence."""
    for line in read(f"treebanks/{treebank}-ud-{part}.conllu").split("\n"):
        fields = line.split("\t")
        if fields[0].isdecimal():
            yield fields[1] + " " * ("SpaceAfter=No" not in fields[9])
        elif not line:
            yield "\n\n"


def thai_words(part: str) -> tuple[str, list[str]]:
    """Thai has no treebank among the corpora, so PyThaiNLP's dictionary cuts the last tenth of the news."""
    from pythainlp.tokenize import word_tokenize

    lines = read("formats/thai-news.txt").replace("\ufeff", "").split("\n")
    seen = lines[: len(lines) * 9 // 10]
    unseen = list(dict.fromkeys(lines))[len(set(seen)) :]
    half = unseen[: len(unseen) // 2] if part == "dev" else unseen[len(unseen) // 2 :]
    return "\n".join(seen), [word for line in half for word in [*word_tokenize(line, engine="newmm"), "\n\n"]]


def word_task(language: str, part: str) -> tuple[str, str, Spans]:
    """Return the text to learn from, the text to cut, and the places of its words. Punctuation is left out."""
    if language == "th":
        raw, words = thai_words(part)
    else:
        raw, words = read(f"treebanks/raw/{language}.txt"), list(treebank_words(f"{language}_gsd", part))
    return raw, "".join(words), spans_of(words)


def spans_of(words: Iterable[str], start: int = 0) -> Spans:
    spans = set()
    for word in words:
        if not is_punctuation(word):
            spans.add((start, start + len(word.rstrip())))
        start += len(word)
    return spans


def words_found(splitter: Splitter, text: str) -> Spans:
    offsets = (span for sentences in splitter.split([text]) for span in sentences.offsets())
    return {(start, end) for start, end in offsets if not is_punctuation(text[start:end])}


def words(part: str) -> None:
    columns = []
    for language in UNSPACED.values():
        raw, text, wanted = word_task(language, part)
        untrained, characters, units = words_found(Splitter(), text), set(), set()
        for start, end in untrained:
            word = text[start:end]
            characters |= set(pairwise(range(start, end + 1))) if is_run(word) else {(start, end)}
            units |= spans_of(find_units([word]), start) if is_run(word) else {(start, end)}
        learned = [words_found(trained(raw[:size]), text) for size in (10_000, 100_000, None)]
        columns.append([f"{f1(found, wanted):.1f}" for found in (characters, units, *learned)])
    names = "One character to a word", "One unit to a word", "10,000 characters", "100,000 characters", "All the text"
    print_table(["Word F1, %", *UNSPACED], zip(names, *columns, strict=True))


if __name__ == "__main__":
    parts = {part.__name__: part for part in (words,)}
    names = [argument for argument in sys.argv[1:] if argument != "--dev"]
    if not parts.keys() >= set(names):
        sys.exit(__doc__)
    for name in names or parts:
        parts[name]("dev" if "--dev" in sys.argv else "test")
