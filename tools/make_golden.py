"""Adds the golden files that tests/golden lacks. It never changes one, since later releases must read them all.

NAME.TEXT.lxa   frames that hold TEXT.txt, and start from the model NAME.lxm if there is one
NAME.long       a frame that holds long_text(), which fills tables that the other texts hardly touch
NAME.large      a frame that holds large_text(), which takes the tables of a layout of phrase to their largest size
NAME.noise      a frame that holds noise(), whose literals outlast one segment of phrase's tables
NAME.chain      a frame that holds excerpt.txt, flushed by lines, and starts from the model NAME.lxm
NAME.lxm        a model, a classifier or a linker
NAME.json       what NAME.lxm answered when it was made
"""

import argparse
import codecs
import hashlib
import io
import itertools
import json
import re
import textwrap
from collections.abc import Callable, Iterator
from functools import partial
from html.entities import name2codepoint
from pathlib import Path
from typing import Any, TypeAlias
from unittest import mock

import lexattr
from lexattr._frames import chain, planner
from lexattr._text.encodings import prepare
from lexattr.methods import PPM, Attraction, Extension, Grammar, Mix, Phrase
from lexattr.methods._codec import Method
from lexattr.methods._mix import blocks, repeats, survey
from lexattr.methods._phrase import blocks as phrase_blocks
from lexattr.methods._phrase.payload import BYTES, PHRASES, RECORDS
from lexattr.methods._phrase.recipes import RECIPES as PHRASE_RECIPES
from lexattr.methods._registry import choose_codec

GOLDEN = Path(__file__).resolve().parents[1] / "tests" / "golden"
# The one file that is not generated. All the others but the noise are made from it.
SOURCE = "utf8.txt"

Plan: TypeAlias = Iterator[tuple[str, Callable[[], bytes]]]

# Named by recipe, not by level, so that a new recipe asks for new files.
RECIPES = {f"mix-recipe{choose_codec('mix', level).setting()}": Mix(level) for level in range(1, 10)}
MODEL_RECIPES = {f"mix-recipe{choose_codec('mix', level).model_setting()}": Mix(level) for level in range(1, 10)}
LAYOUTS = {"characters": blocks.CHARACTERS, "words": blocks.WORDS}
PHRASE_OPTIONS = {choose_codec("phrase", level).setting(): Phrase(level) for level in range(9, 0, -1)}
PHRASE_LAYOUTS = {"phrases": PHRASES, "records": RECORDS, "bytes": BYTES}
OPTIONS = {
    "ppm": PPM(),
    "ppm-order0": PPM(order=0),
    "ppm-order16-escape-c": PPM(order=16, escape="C"),
    "ppm-char": PPM(order=3, unit="char"),
    "grammar": Grammar(),
    "grammar-trigraphs-passes": Grammar(n=3, rules=20, passes=3, order=2),
    "grammar-char": Grammar(passes=2, unit="char"),
    "extension": Extension(),
    "extension-mixture": Extension(max_order=4, min_count=2, cost=4, estimator="mixture"),
    "extension-seen": Extension(symbols="seen"),
    "extension-all": Extension(symbols="all"),
    "attraction": Attraction(),
    "attraction-greedy": Attraction(linker="greedy", max_links=3, passes=2),
    "attraction-adaptive": Attraction(penalty=2.0, counting="all", unigrams="adaptive"),
}
MESSAGES = [
    b"The ferryman counted the goats twice.",
    "Мельник спросил: «Where is the wooden box?» 河水很高。".encode(),
    "The miller wrote ბორანი in the log, and the clerk wrote 2048 in the log.\n".encode(),
    b"",
    # With copies, if the model has them.
    b"ha" * 40 + b", said the goat 77-QX of Zzyzx to the goat 77-QX of Zzyzx, and slept.",
    # Stored, after its mark.
    bytes(range(255, 0, -17)) + b"\0",
]
QUESTIONS = ["The miller left the harbour.", "Мельник считает пассажиров.", "船夫回到港口。"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", nargs="?", type=Path, default=GOLDEN, help=f"one that holds {SOURCE}")
    folder = parser.parse_args().folder
    if not (folder / SOURCE).is_file():
        parser.error(f"{folder} holds no {SOURCE}")
    for name in add_missing(folder):
        print(name)


def add_missing(folder: Path) -> Iterator[str]:
    for name, make in plan(folder):
        if not (folder / name).exists():
            content = make()
            with (folder / name).open("xb") as file:
                file.write(content)
            yield name


def plan(folder: Path) -> Plan:
    """Yield each file's name and its maker. A maker reads what it needs from the folder, so old and new agree."""
    source = (folder / SOURCE).read_bytes().decode()
    saved = texts(source)
    for name, content in saved.items():
        yield f"{name}.txt", partial(bytes, content)
    forms = [name for name in (*saved, *later_forms(source)) if name not in ("excerpt", "empty", "binary")]
    for name, content in later_forms(source).items():
        yield f"{name}.txt", partial(bytes, content)
    yield from frames(folder, ["utf8", *forms])
    for name, options in RECIPES.items():
        for label, layout in LAYOUTS.items():
            yield (
                f"{name}-{label}.long",
                lambda layout=layout, options=options: uncut(layout, options, long_text(source)),
            )
    yield "mix-recipe7-ideographs.long", lambda: as_ideographs(long_text(source))
    yield from phrase_files(folder, source)
    yield from trained(folder, [line for line in source.split("\n") if line])
    yield from dependent_files(folder, source)


def long_text(source: str) -> bytes:
    """Runs of the source's words, picked by a rule that will never change."""
    words = source.split(" ")
    return " ".join(word for run in range(800) for word in words[run**3 % len(words) :][:30]).encode()


def texts(source: str) -> dict[str, bytes]:
    """The source as people save text. These are excerpts, because the reference back end is slow."""
    lines = source.splitlines(keepends=True)
    short = "".join(lines[2::12])

    def code_page(encoding: str, letter: str) -> bytes:
        return "".join(line for line in lines if letter in line).encode(encoding)

    return {
        "excerpt": "".join(lines[2::6]).encode(),
        "utf8-bom-crlf": short.replace("\n", "\r\n").encode("utf-8-sig"),
        "utf16le-bom-crlf": codecs.BOM_UTF16_LE + short.replace("\n", "\r\n").encode("utf-16-le"),
        "utf16be-odd": short.encode("utf-16-be") + b"!",
        "cp1252": code_page("cp1252", "ë") + code_page("cp1252", "ä"),
        "cp1251": code_page("cp1251", "ж") * 2 + code_page("cp1251", "«В"),
        "invalid-utf8": short.encode() * 2 + b"the \xff ferry \xed\xa0\x80 \0 the\r\nferry \xe2\x82",
        "binary": b"".join((n * n).to_bytes(4, "little") for n in range(150)),
        "empty": b"",
    }


def frame_in(folder: Path, name: str, text: str, make: Callable[[bytes], bytes]) -> tuple[str, Callable[[], bytes]]:
    return f"{name}.{text}.lxa", lambda: make((folder / f"{text}.txt").read_bytes())


def frames(folder: Path, encodings: list[str]) -> Plan:
    frame = partial(frame_in, folder)
    for name, options in OPTIONS.items():
        for text in "utf8", "invalid-utf8":
            yield frame(name, text, partial(lexattr.compress, method=options))
    for name, options in RECIPES.items():
        yield frame(name, "binary", partial(lexattr.compress, method=options))
        for label, layout in LAYOUTS.items():
            # A form is undone alike after every model, so the fastest recipe holds them all. The slowest has little.
            plain = "excerpt" if options.level == 9 else "utf8"
            for text in encodings if (options.level, label) == (3, "characters") else [plain]:
                yield frame(f"{name}-{label}", text, partial(in_layout, layout, options))
    yield frame("one-block", "empty", lexattr.compress)
    yield frame("several-blocks", "excerpt", in_blocks)
    yield frame("several-frames", "excerpt", in_frames)


def in_layout(layout: int, options: Mix, text: bytes) -> bytes:
    """Left to itself, mix codes by words only texts that are too long to keep here."""
    with mock.patch.object(blocks, "_layouts", return_value=[layout]):
        return lexattr.compress(text, method=options)


def uncut(layout: int, options: Mix, text: bytes) -> bytes:
    """The text is there to fill the tables, so the model must see its repeats too."""
    with mock.patch.object(repeats, "cut", return_value=(text, ())):
        return in_layout(layout, options, text)


def as_ideographs(text: bytes) -> bytes:
    with mock.patch.object(survey, "is_ideographic", return_value=True):
        return uncut(blocks.WORDS, Mix(9), text)


def in_blocks(text: bytes) -> bytes:
    """A block with sizes of one byte, a stored one, one with sizes of two bytes, and an empty one."""
    return flushed([text[:200], text[200:201], text[201:]], chain_recipe=0, method="mix")


def flushed(pieces: list[bytes], chain_recipe: int, method: str = "ppm", **options: Any) -> bytes:
    """Any method may have any recipe for its chains, though the writer pairs them in only two ways."""
    with mock.patch.dict(chain.RECIPE_OF_METHOD, {method: chain_recipe}):
        compressor = lexattr.Compressor(method=method, **options)
        return b"".join(compressor.compress(piece, compressor.FLUSH_BLOCK) for piece in pieces) + compressor.flush()


def pieces_of(text: bytes, sizes: list[int]) -> list[bytes]:
    """The sizes are used again until the text ends."""
    ends = itertools.takewhile(lambda end: end < len(text), itertools.accumulate(itertools.cycle(sizes), initial=0))
    return [text[start:end] for start, end in itertools.pairwise([*ends, len(text)])]


def versions(source: str) -> bytes:
    """Three versions of one text, with insertions, deletions and a passage that has moved."""
    first = source.encode()[:2400]
    second = first[:700] + b"very " + first[700:1300] + first[1310:1900] + b"X" + first[1901:]
    return first + second + second[1200:] + first[:1200]


def dependent_files(folder: Path, source: str) -> Plan:
    frame, long = partial(frame_in, folder), long_text(source)
    for number in chain.RECIPES:
        name = f"chain-recipe{number}"
        yield frame(name, "excerpt", lambda text, number=number: flushed(pieces_of(text, [200, 70, 1, 300]), number))
        yield f"{name}.long", partial(flushed, pieces_of(long, [900, 30, 5000, 200, 65536]), number)
    yield "versions.txt", partial(versions, source)
    yield frame("copies-one-block", "versions", partial(lexattr.compress, method="ppm", long=True))
    yield frame("copies", "versions", lambda text: flushed(pieces_of(text, [1500, 2000]), 0, long=12))
    yield "copies.long", partial(flushed, pieces_of(long, [20_000]), 0, long=16)

    def with_model() -> bytes:
        lines = (folder / "excerpt.txt").read_bytes().splitlines(keepends=True)
        return flushed(lines, 1, model=lexattr.load(folder / "model-ppm.lxm"))

    yield "model-ppm.chain", with_model
    yield "journal.txt", partial(journal, source)
    yield frame("chains-and-copies", "journal", partial(in_short_chains, 2))
    model = folder / "model-ppm.lxm"
    yield frame(model.stem, "journal", lambda text: in_short_chains(1, text, model=lexattr.load(model)))


def journal(source: str) -> bytes:
    """Entries that a model knows, that only a chain does, that nothing shrinks, and that repeat one from far back."""
    lines = [line for line in source.encode().split(b"\n") if line]
    known, alarm = lines[1:4], b"ALARM 77-QX: valve_9=open"
    passage = hashlib.shake_128(b"journal").hexdigest(400).encode()
    entries = [*known, *[alarm] * 3, lines[6], b"\xfe", passage, alarm + passage[:700], alarm, known[0], alarm]
    return b"\n".join(entries) + b"\n"


def in_short_chains(chain_recipe: int, text: bytes, **options: Any) -> bytes:
    """A block for each line, under a window. A chain soon starts again, so a repeat has to be copied from the last."""
    with mock.patch.object(planner, "CHAIN_BUDGET", 400):
        return flushed(text.splitlines(keepends=True), chain_recipe, long=12, **options)


def in_frames(text: bytes) -> bytes:
    return lexattr.compress(text[:400], method="ppm") + lexattr.compress(b"") + lexattr.compress(text[400:])


def phrase_files(folder: Path, source: str) -> Plan:
    forms, frame = later_forms(source), partial(frame_in, folder)
    yield "wrapped.txt", partial(wrapped_text, source)
    for number, options in PHRASE_OPTIONS.items():
        yield frame(f"phrase-recipe{number}-mix", "excerpt", partial(lexattr.compress, method=options))
        for label, layout in PHRASE_LAYOUTS.items():
            if layout != RECORDS or PHRASE_RECIPES[number].record_depth:
                name, make = f"phrase-recipe{number}-{label}", partial(in_phrase_layout, layout, options)
                yield frame(name, "wrapped", make)
                yield f"{name}.long", lambda make=make: make(long_text(source))
    # A form is undone alike after every layout, and this one shrinks even a few lines.
    for text in [*forms, *(name for name in texts(source) if name not in ("excerpt", "empty"))]:
        yield frame("phrase-recipe2-records", text, partial(in_phrase_layout, RECORDS, PHRASE_OPTIONS[2]))
    for label in "phrases", "records":
        make = partial(in_phrase_layout, PHRASE_LAYOUTS[label], PHRASE_OPTIONS[2])
        yield f"phrase-recipe2-{label}.large", lambda make=make: make(large_text())
    yield "phrase-recipe1-bytes.noise", lambda: in_phrase_layout(BYTES, PHRASE_OPTIONS[1], noise())


def later_forms(source: str) -> dict[str, bytes]:
    """The forms that release 1.0 left alone, each with a few exceptions to its habit."""
    lines = source.splitlines(keepends=True)
    escaped = json.dumps("".join(lines[5::6]) + "\\ \ud83d").encode() + "\\u0041 \\u00E9 é\n".encode()
    chinese = "".join(line for line in lines if "河" in line) + "、。，「」？！（）《》\u3000"
    once = source.encode()[:1100]
    styles = ["&#{:d};", "&#{:03d};", "&#x{:x};", "&#x{:X};", "&#x{:04x};", "&#x{:04X};"]
    references = "".join(style.format(ord(each)) * 4 for style in styles for each in "éо漢😀'")
    # Twice, since a name is expected only once it has been met.
    references += "".join(f"&{name};" * 2 for name in name2codepoint) + "&lt;it&apos;s&gt; " * 20
    return {
        "shift-jis": "".join(line for line in lines if "は" in line).encode("shift_jis") * 4 + b"\x80 \x81",
        "mixed-crlf": "".join(lines[2::6]).replace("\n", "\r\n").encode() + b"the\nferry\r\r\n\r",
        "escapes-lower": escaped,
        "escapes-upper": re.sub(rb"(?<=\\u)[0-9a-f]{4}", lambda digits: digits[0].upper(), escaped),
        "references": references.encode() + b" &#0233; &#xD800; &nosuch; &amp;lt; &",
        **{name: chinese.encode(name, "ignore") * 2 + b"\x80 \xa1" for name in ("gbk", "big5")},
        "turkish": "Işık kapıyı açtı, İki kayıkçı ılık suda yıkandı. Ĳ ĳ\n".encode() * 3 + b"\xc4",
        "edited": once + b"\xff" + once[:700] + once[703:850] + b"ferry" + once[850:950] + b"!" + once[951:],
    }


def wrapped_text(source: str) -> bytes:
    """The source, short runs of its words in wrapped lines, the byte that marks a repeat, and a long repeat."""
    words = source.split()
    runs = " ".join(word for run in range(400) for word in words[run**3 % 331 :][:4])
    return (source + textwrap.fill(runs, 66, break_on_hyphens=False)).encode() + b"\xff" + source[:400].encode()


def large_text() -> bytes:
    """Over 2**14 words, and over 2**22 bytes."""
    return " ".join(map("".join, itertools.product("aeinorstudhl", repeat=4))).encode() * 41


def noise() -> bytes:
    return bytes(byte % 64 for byte in hashlib.shake_128(b"phrase").digest(36_000))


def in_phrase_layout(layout: int, options: Phrase, block: bytes) -> bytes:
    """Left to itself, phrase hands such short texts to mix."""
    text, saving, _ = prepare(block, all_forms=True)
    recipe = PHRASE_RECIPES[choose_codec(options).setting()]
    report = phrase_blocks.encode_in_layout(text, saving, len(block), layout, recipe)
    with mock.patch.object(phrase_blocks, "encode", return_value=report):
        return lexattr.compress(block, method=options)


def trained(folder: Path, lines: list[str]) -> Plan:
    # Some lines of the excerpt are left out, so that a primed frame meets both old and new words.
    samples = [line for number, line in enumerate(lines) if number % 5]
    phrases = {f"phrase-recipe{number}": options for number, options in PHRASE_OPTIONS.items()}
    for name, options in (MODEL_RECIPES | OPTIONS | phrases).items():
        path = folder / f"model-{name}.lxm"
        yield path.name, partial(model_file, samples, options)
        yield f"{path.stem}.json", partial(answers, path)
        yield f"{path.stem}.excerpt.lxa", partial(primed, path, folder / "excerpt.txt")
    labels = {
        "english": [line for line in lines if line.isascii()],
        "русский": [line for line in lines if "а" in line],
        "漢字": [line for line in lines if "渡" in line],
    }
    yield "classifier.lxm", lambda: file_of(lexattr.Classifier.train(labels, level=1))
    yield "classifier.json", partial(answers, folder / "classifier.lxm")
    yield "shared-classifier.lxm", lambda: file_of(lexattr.Classifier.train(labels, method="phrase"))
    yield "shared-classifier.json", partial(answers, folder / "shared-classifier.lxm")
    taught = [*lines, *["Ryby itp. jemy.", ["渡船", "开", "了"]] * 3]
    yield "linker-splitter.lxm", lambda: file_of(lexattr.Linker.train(taught))
    yield "linker-splitter.json", partial(answers, folder / "linker-splitter.lxm")
    for preset in "syntax", "paper":
        yield f"linker-{preset}.lxm", lambda preset=preset: file_of(lexattr.Linker.train(lines, preset=preset))
        yield f"linker-{preset}.json", partial(answers, folder / f"linker-{preset}.lxm")
    yield "linker-blocks.lxm", lambda: file_of(lexattr.Linker.train([*lines, *every_pair()], sample_words=0))
    yield "linker-blocks.json", partial(answers, folder / "linker-blocks.lxm")
    yield "linker-sample.lxm", lambda: file_of(lexattr.Linker.train(lines, sample_words=100, keep_sentences=True))
    yield "linker-sample.json", partial(answers, folder / "linker-sample.lxm")


def every_pair() -> list[list[str]]:
    """More pairs than one block of a linker's entries holds, with the strongest in the last block."""
    words = [f"w{number}" for number in range(260)]
    return [list(pair) for pair in itertools.product(words, words)] + [["last", "block"]] * 50


def model_file(samples: list[str], options: Method) -> bytes:
    return file_of(lexattr.train(samples, method=options))


def file_of(saved: "lexattr.Model | lexattr.Classifier | lexattr.Linker") -> bytes:
    file = io.BytesIO()
    saved.save(file)
    return file.getvalue()


def primed(model: Path, text: Path) -> bytes:
    return lexattr.compress(text.read_bytes(), model=lexattr.load(model))


def answers(path: Path) -> bytes:
    loaded = lexattr.load(path)
    record: dict[str, object]
    if isinstance(loaded, lexattr.Model):
        packed = {message.hex(): loaded.pack(message).hex() for message in MESSAGES}
        record = {"id": loaded.id, "method": loaded.method, "packed": packed}
    elif isinstance(loaded, lexattr.Classifier) and not hasattr(loaded, "models"):
        texts = [
            *QUESTIONS,
            "THE Miller's 2 ferries 😀 船",
            "12:05 at",
            (path.parent / "excerpt.txt").read_text("utf-8"),
        ]
        record = {"probabilities": {text: loaded.probabilities(text) for text in texts}}
    elif isinstance(loaded, lexattr.Classifier):
        ids = {label: model.id for label, model in loaded.models.items()}
        record = {"ids": ids, "ranks": {text: dict(loaded.rank(text)) for text in QUESTIONS}}
    else:
        record = {"preset": loaded.preset, "collocations": loaded.collocations(10)}
    return (json.dumps(record, ensure_ascii=False, indent=1) + "\n").encode()


if __name__ == "__main__":
    main()
