"""The linker's sentences beside NLTK's Punkt, its words in unspaced text, and its speed at both.

Usage: python -m benchmarks.splitting [sentences | words | speed] [--dev]
"""

import sys
import time
from collections.abc import Callable, Iterable, Iterator
from itertools import accumulate, groupby, pairwise
from statistics import fmean
from typing import Any

from benchmarks.common import corpus, print_table
from benchmarks.treebanks import raw_texts, read
from lexattr._linking.outline import find_outline
from lexattr._linking.splitter import Splitter
from lexattr._linking.trie import find_units
from lexattr._linking.words import is_punctuation, is_run

Spans = set[tuple[int, int]]
TREEBANKS = {
    "Arabic PUD": "ar_pud",
    "Chinese GSD": "zh_gsd",
    "English EWT": "en_ewt",
    "English GUM": "en_gum",
    "English PUD": "en_pud",
    "Finnish TDT": "fi_tdt",
    "German GSD": "de_gsd",
    "Hindi PUD": "hi_pud",
    "Japanese GSD": "ja_gsd",
    "Korean GSD": "ko_gsd",
    "Persian Seraji": "fa_seraji",
    "Russian GSD": "ru_gsd",
    "Turkish BOUN": "tr_boun",
    "Welsh CCG": "cy_ccg",
}
TRAINING_SIZE = 1_000_000
OTHER_STOPS = {"ar": "؟", "fa": "؟", "hi": "।", "ja": "。！？", "zh": "。！？"}
UNSPACED = {"Chinese GSD": "zh", "Japanese GSD": "ja", "Thai news": "th"}


def f1(found: set, wanted: set) -> float:
    return 200 * len(found & wanted) / (len(found) + len(wanted))


def trained(text: str) -> Splitter:
    splitter = Splitter()
    for _ in splitter.learn([text]):
        pass
    return splitter


def training_text(language: str) -> str:
    """No sentence of a dev or test file is in it."""
    if language in ("de", "cy"):
        return "\n".join(raw_texts("German" if language == "de" else "Welsh"))[:TRAINING_SIZE]
    return read("brown.txt" if language == "en" else f"treebanks/raw/{language}.txt")[:TRAINING_SIZE]


def running_text(treebank: str, part: str) -> tuple[str, set[int]]:
    """Return a treebank's sentences as one paragraph, and where each ends."""
    lines = read(f"treebanks/{treebank}-ud-{part}.conllu").split("\n")
    texts = [line.partition("=")[2].strip() for line in lines if line.startswith("# text =")]
    return " ".join(texts), {end - 1 for end in accumulate(len(text) + 1 for text in texts)}


def ends_found(splitter: Splitter, text: str) -> set[int]:
    batches = ((sentences.offsets(), sentences.ends.tolist()) for sentences in splitter.split([text]))
    return {offsets[end - 1][1] for offsets, ends in batches for end in ends}


def trained_punkt(text: str, language: str) -> Any:
    """Punkt knows only .?! so it is told the stops of other scripts."""
    from nltk import redos
    from nltk.tokenize.punkt import PunktLanguageVars, PunktSentenceTokenizer

    # NLTK times every match of its patterns, which would slow Punkt down.
    redos.DEFAULT_TIMEOUT = None

    class Stops(PunktLanguageVars):
        sent_end_chars = (".", "?", "!", *OTHER_STOPS.get(language, ""))

    return PunktSentenceTokenizer(text, lang_vars=Stops())


def sentences(part: str) -> None:
    rows = []
    for language, treebanks in groupby(TREEBANKS.items(), lambda item: item[1][:2]):
        raw = training_text(language)
        splitter, punkt = Splitter(), trained_punkt(raw, language)
        # The words of unspaced text have no bearing on its sentences.
        splitter.usage.count(find_outline(raw, 0))
        for name, treebank in treebanks:
            if corpus(f"treebanks/{treebank}-ud-{part}.conllu").exists():
                text, wanted = running_text(treebank, part)
                found = (
                    {end for _, end in punkt.span_tokenize(text)},
                    ends_found(Splitter(), text),
                    ends_found(splitter, text),
                )
                rows.append([name, *(f1(ends, wanted) for ends in found)])
    rows.append(["Mean", *map(fmean, [*zip(*rows, strict=True)][1:])])
    cells = ([name, *(f"{score:.1f}" for score in scores)] for name, *scores in rows)
    print_table(["Sentence F1, %", "Punkt", "lexattr, untrained", "lexattr"], cells)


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
    return {(start, end) for start, end in all_offsets(splitter, text) if not is_punctuation(text[start:end])}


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


def processor_seconds(function: Callable[..., object], *arguments: object) -> float:
    start = time.process_time()
    function(*arguments)
    return time.process_time() - start


def all_offsets(splitter: Splitter, text: str) -> list[tuple[int, int]]:
    return [span for sentences in splitter.split([text]) for span in sentences.offsets()]


def speed(_: str) -> None:
    """Punkt finds only sentences, where lexattr finds words and their offsets too."""
    rows = []
    for name, language in ("English", "en"), ("Russian", "ru"), ("Chinese", "zh"):
        text = training_text(language)[:200_000]
        splitter, punkt = trained(text), trained_punkt(text, language)
        count = len(all_offsets(splitter, text))
        works = (all_offsets, splitter, text), (punkt.tokenize, text), (trained, text), (trained_punkt, text, language)
        rows.append([name, *(f"{count / processor_seconds(*work):,.0f}" for work in works)])
    print_table(["Words a second", "Splitting", "Punkt", "Learning", "Punkt"], rows)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (sentences, words, speed)}
    names = [argument for argument in sys.argv[1:] if argument != "--dev"]
    if not parts.keys() >= set(names):
        sys.exit(__doc__)
    for name in names or parts:
        parts[name]("dev" if "--dev" in sys.argv else "test")
