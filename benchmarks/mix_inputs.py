"""The size that mix writes for what is not long UTF-8 prose: other encodings, short texts, code, records, binaries."""

import argparse
import bz2
import json
from collections.abc import Iterator
from pathlib import Path

import lexattr
from benchmarks.common import PROSE_SUITE, corpus, ppmd_compress, print_table, round_trip

SAVED_AS = {
    "calgary/book1": ("utf-8-sig", "utf-16"),
    "languages/german.txt": ("utf-16", "cp1252"),
    "languages/russian.txt": ("utf-16-be", "cp1251"),
    "languages/chinese.txt": ("utf-16",),
}
SHORT_SIZES = (1_000, 3_000, 10_000, 30_000, 100_000)


def size_of(data: bytes, level: int) -> int:
    packed, _, _ = round_trip(data, lambda data: lexattr.compress(data, level, method="mix"), lexattr.decompress)
    return len(packed)


def saved_rows(level: int) -> Iterator[list[str]]:
    for name, encodings in SAVED_AS.items():
        for encoding in encodings:
            text = corpus(name).read_bytes().decode().encode(encoding, "ignore").decode(encoding)
            plain = size_of(text.encode(), level)
            sizes = (size_of(text.replace("\n", end).encode(encoding), level) for end in ("\n", "\r\n"))
            yield [f"{Path(name).name}, {encoding}", *(f"{size - plain:+} of {plain:,}" for size in sizes)]


def against_ppmd(data: bytes, level: int) -> float:
    return size_of(data, level) / len(ppmd_compress(data, 6))


def short_rows(level: int) -> Iterator[list[str]]:
    texts = {Path(name).name: corpus(name).read_bytes()[: max(SHORT_SIZES)] for name in PROSE_SUITE}
    for size in SHORT_SIZES:
        ratios = {name: against_ppmd(text[:size], level) for name, text in texts.items()}
        worst = max(ratios, key=ratios.__getitem__)
        yield [f"{size:,} bytes", f"{min(ratios.values()):.3f}", f"{ratios[worst]:.3f}", worst]


def structured_inputs() -> dict[str, bytes]:
    headlines = corpus("short/headlines.test.txt").read_text("utf-8").splitlines()
    records = [{"id": n, "title": title, "words": len(title.split())} for n, title in enumerate(headlines)]
    return {
        **{name: corpus(f"calgary/{name}").read_bytes() for name in ("progc", "progl", "progp", "trans")},
        "argparse.py": Path(argparse.__file__).read_bytes(),
        "headlines as JSON": json.dumps(records, indent=2).encode(),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, metavar="FILE", help="more code, logs or records to compare")
    parser.add_argument("--level", type=int, default=6)
    arguments = parser.parse_args()
    level = arguments.level

    print_table(["Bytes more than as UTF-8", "With LF", "With CRLF"], saved_rows(level))
    print_table(["Size / pyppmd 6, frame included", "Best", "Worst", "Worst file"], short_rows(level))
    inputs = structured_inputs() | {path.name: path.read_bytes() for path in arguments.files}
    print_table(
        ["File", "Size / pyppmd 6"], ([name, f"{against_ppmd(data, level):.3f}"] for name, data in inputs.items())
    )
    calgary = {path.name: path.read_bytes() for path in sorted(corpus("calgary").iterdir())}
    ratios = [f"{size_of(data, level) / len(bz2.compress(data)):.2f}" for data in calgary.values()]
    print_table(["Calgary", *calgary], [["Size / bzip2", *ratios]])


if __name__ == "__main__":
    main()
