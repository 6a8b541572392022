"""Prints the rules that the phrase method finds in a text: the most used, and the longest that are used often."""

import argparse
from pathlib import Path

from benchmarks.common import corpus
from lexattr._text import encodings
from lexattr.methods._phrase import phrase_layout
from lexattr.methods._phrase.recipes import RECIPES

SHOWN = 12
OFTEN = 4


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", nargs="?", type=Path, help="default: alice29.txt")
    text = encodings.prepare((parser.parse_args().file or corpus("canterbury/alice29.txt")).read_bytes(), True)[0]
    parse = phrase_layout.learn(phrase_layout.unwrap(text)[0], RECIPES[2])
    if parse is None:
        parser.error("the text has too many different words")
    rules = [(phrase.decode(errors="replace"), count) for phrase, *_, count, parts in parse.listing() if parts]
    print(f"{parse.word_count:,} words in {parse.class_count} classes, and {len(rules):,} rules")
    for title, chosen in {
        "Most used": sorted(rules, key=lambda rule: -rule[1]),
        "Longest": sorted((rule for rule in rules if rule[1] >= OFTEN), key=lambda rule: -len(rule[0])),
    }.items():
        print(f"{title}:", ", ".join(f"{phrase!r} {count}" for phrase, count in chosen[:SHOWN]))


if __name__ == "__main__":
    main()
