"""What it costs that a text is escaped, in a double-byte encoding, or stored twice; and the stored files against PPMd.

Each saved text is set against the same text saved plainly. Times are the processor's, and ratios the median of turns.
"""

import argparse
import html
import json
import random
import re
import time
from collections.abc import Iterator
from functools import partial
from html.entities import codepoint2name

import lexattr
from benchmarks.common import corpus, in_turns, ppmd_compress, print_table, ratio, round_trip

Pairs = Iterator[tuple[str, bytes, bytes]]

DOUBLE_BYTES = {
    "languages/chinese.txt": "gbk",
    "treebanks/raw/zh.txt": "big5",
    "languages/japanese.txt": "shift_jis",
    "formats/korean-news.txt": "euc_kr",
}
STRAYS = b"\xff \\u04aF \\ud83d &#0233; "
# As `json.dumps` writes them, these take a pair of escapes each.
GOTHIC = {code: 0x10330 + code - ord("a") for code in range(ord("a"), ord("z") + 1)}


def text_of(name: str, characters: int, encoding: str = "utf-8") -> str:
    return corpus(name).read_bytes().decode(encoding, "ignore")[:characters]


def spoiled(data: bytes) -> bytes:
    middle = data.index(b" ", len(data) // 2)
    return STRAYS + data[:middle] + STRAYS + data[middle:]


def escaped(characters: int) -> Pairs:
    stored = corpus("formats/escaped-russian.json").read_bytes()
    yield "escaped-russian.json", stored, json.dumps(json.loads(stored), ensure_ascii=False, indent=2).encode()
    russian, chinese, german = (
        text_of(f"languages/{name}.txt", characters) for name in ("russian", "chinese", "german")
    )
    english = text_of("brown.txt", characters)
    upper = re.sub(r"(?<=\\u)[0-9a-f]{4}", lambda digits: digits[0].upper(), json.dumps(russian))
    half, gothic = len(russian) // 2, english.translate(GOTHIC)
    yield "Russian in JSON, upper case, with strays", spoiled(upper.encode()), russian.encode()
    yield "Russian, half of it in JSON", (russian[:half] + json.dumps(russian[half:])).encode(), russian.encode()
    yield "Chinese in JSON", json.dumps(chinese).encode(), chinese.encode()
    yield r"English in JSON, for `\n` and `\"`", json.dumps(english).encode(), english.encode()
    yield "Surrogate pairs", json.dumps(gothic).encode(), gothic.encode()
    yield "Russian in decimal references", russian.encode("ascii", "xmlcharrefreplace"), russian.encode()
    hexadecimal = re.sub(r"[^\0-\x7f]", lambda found: f"&#x{ord(found[0]):X};", chinese)
    yield "Chinese in hexadecimal references", hexadecimal.encode(), chinese.encode()
    names = {code: f"&{name};" for code, name in codepoint2name.items()}
    yield "German in HTML's names", german.translate(names).encode(), german.encode()
    dump = text_of("formats/mediawiki-enwiki.xml", characters)
    yield "mediawiki-enwiki.xml", dump.encode(), html.unescape(dump).encode()


def encoded(characters: int) -> Pairs:
    for name, encoding in DOUBLE_BYTES.items():
        data = text_of(name, characters).encode(encoding, "ignore")
        yield f"{corpus(name).name} in {encoding}", data, data.decode(encoding).encode()
    text = text_of("formats/japanese-aozora.sjis.txt", characters, "cp932")
    yield "japanese-aozora.sjis.txt", text.encode("cp932"), text.encode()


def edited(text: bytes, every: int) -> bytes:
    """Replace, insert or drop a letter, once in so many bytes."""
    generator, pieces, at = random.Random(0), [], 0
    for place in sorted(generator.sample(range(len(text)), len(text) // every)):
        added, dropped = generator.choice([(1, 1), (1, 0), (0, 1)])
        pieces += [text[at:place], bytes([generator.randint(ord("a"), ord("z"))]) * added]
        at = place + dropped
    return b"".join(pieces) + text[at:]


def repeated(_: int) -> Pairs:
    once = corpus("english/gibbon.txt").read_bytes()[:3_000_000]
    yield "3 MB of gibbon, twice", once * 2, once
    for every in (10_000, 1_000):
        yield f"The same, with an edit in {every:,} bytes", once + edited(once, every), once


def compressed(data: bytes, level: int) -> bytes:
    return round_trip(data, partial(lexattr.compress, level=level), lexattr.decompress)[0]


def compare(saved: bytes, plain: bytes, level: int, repeats: int) -> str:
    texts = {"saved": saved, "plain": plain}
    frames = {name: compressed(text, level) for name, text in texts.items()}
    writers = {name: partial(lexattr.compress, text, level) for name, text in texts.items()}
    readers = {name: partial(lexattr.decompress, frame) for name, frame in frames.items()}
    # A fast level is over too soon to be timed by a few runs.
    ways = [in_turns(calls, repeats * (5 if level <= 2 else 1), time.process_time) for calls in (writers, readers)]
    times = [f"{ratio(way['saved'], way['plain']):.2f}" for way in ways]
    return ", ".join([f"{len(frames['saved']) / len(frames['plain']):.3f}", *times])


def against_ppmd() -> Iterator[list[str]]:
    for path in sorted(corpus("formats").iterdir()):
        data = path.read_bytes()
        yield [path.name, f"{len(compressed(data, 6)) / len(ppmd_compress(data, 16)):.3f}"]


def main() -> None:
    tables = {"escapes": escaped, "encodings": encoded, "repeats": repeated}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tables", nargs="+", choices=[*tables, "ppmd"], default=[*tables, "ppmd"])
    parser.add_argument("--levels", nargs="+", type=int, default=[2, 6, 9])
    parser.add_argument("--repeats", type=int, default=3, help="runs of each, or five times as many at levels 1 and 2")
    parser.add_argument("--characters", type=int, default=500_000, help="how much of a text is converted")
    arguments = parser.parse_args()

    header = ["Size, time to compress, time to decompress", *(f"Level {level}" for level in arguments.levels)]
    for table in arguments.tables:
        if table == "ppmd":
            print_table(["Stored as", "Level 6 / pyppmd 16"], against_ppmd())
            continue
        rows = (
            [name, *(compare(saved, plain, level, arguments.repeats) for level in arguments.levels)]
            for name, saved, plain in tables[table](arguments.characters)
        )
        print_table(header, rows)


if __name__ == "__main__":
    main()
