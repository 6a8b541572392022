"""The speed and memory of `ppm` and `grammar` beside pyppmd, and the cost of a large vocabulary."""

import random
from array import array

import lexattr
from benchmarks.common import (
    corpus,
    in_fresh_process,
    in_turns,
    ppmd_compress,
    ppmd_decompress,
    print_table,
    ratio,
    timed,
)
from lexattr import _backend
from lexattr.methods import PPM, Grammar

BOOK, LONG_BOOK, CHINESE = "calgary/book1", "english/gibbon.txt", "languages/chinese.txt"
# Each row is a file, a method, its label, and the order of pyppmd beside it.
ROWS = [
    *((BOOK, PPM(order), f"ppm, order {order}", order) for order in (2, 4, 6, 16)),
    *((LONG_BOOK, PPM(order), f"ppm, order {order}", order) for order in (4, 6)),
    (CHINESE, PPM(4, unit="char"), "ppm, order 4, characters", 4),
    (BOOK, Grammar(), "grammar", 6),
    (LONG_BOOK, Grammar(), "grammar", 6),
    (BOOK, Grammar(n=3, passes=2), "grammar, trigraphs twice", 6),
]


def compare(name: str, method: PPM | Grammar, label: str, order: int) -> list[object]:
    data = corpus(name).read_bytes()
    ours, theirs = lexattr.compress(data, method=method), ppmd_compress(data, order)
    assert lexattr.decompress(ours) == data == ppmd_decompress(theirs, order)
    calls = {
        "pack": lambda: lexattr.compress(data, method=method),
        "peer pack": lambda: ppmd_compress(data, order),
        "unpack": lambda: lexattr.decompress(ours),
        "peer unpack": lambda: ppmd_decompress(theirs, order),
    }
    times = in_turns(calls, 3 if name == LONG_BOOK else 5)
    return [
        f"{corpus(name).stem}: {label}",
        order,
        *(f"{8 * len(packed) / len(data):.3f}" for packed in (ours, theirs)),
        *(f"{len(data) / min(times[way]) / 1e6:.1f}" for way in ("pack", "unpack")),
        *(f"{ratio(times['peer ' + way], times[way]):.2f}" for way in ("pack", "unpack")),
    ]


def compress_long_book(method: str) -> None:
    data = corpus(LONG_BOOK).read_bytes()
    if method == "pyppmd":
        ppmd_compress(data, 5)
    else:
        lexattr.compress(data, method=method)


def method_costs(method: str, peer_memory: float) -> list[object]:
    start = corpus(BOOK).read_bytes()[:1000]
    _, memory = in_fresh_process(compress_long_book, method)
    _, kilobyte = timed(lambda: lexattr.compress(start, method=method), 50)
    return [method, f"{memory:.0f}", f"{memory / peer_memory:.1f}", f"{1000 * kilobyte:.2f}"]


def vocabulary_cost(vocabulary: int, order: int, count: int = 300_000) -> str:
    """Return the nanoseconds to encode and to decode a symbol of a Zipf-like sequence."""
    rng = random.Random(0)
    symbols = array("I", (int(vocabulary ** rng.random()) for _ in range(count)))

    def encode() -> bytes:
        encoder = _backend.common.rangecoder.RangeCoder()
        _backend.ppm.model.ContextModel(vocabulary, order).encode(encoder, symbols)
        return encoder.finish()

    payload, encoding = timed(encode)
    decoder = _backend.common.rangecoder.RangeCoder(payload)
    decoded, decoding = timed(lambda: _backend.ppm.model.ContextModel(vocabulary, order).decode(decoder, count))
    assert decoded == symbols
    return f"{1e9 * encoding / count:.0f}, {1e9 * decoding / count:.0f}"


def main() -> None:
    print("PPM and grammar beside pyppmd. The last two columns are our speed over its speed.\n")
    header = ["Work", "pyppmd order", "Bits a byte", "pyppmd's", "MB/s in", "MB/s out", "Compress", "Decompress"]
    print_table(header, [compare(*row) for row in ROWS])

    print("Default options. Memory is the whole process compressing gibbon, and pyppmd's is at order 5.\n")
    _, peer_memory = in_fresh_process(compress_long_book, "pyppmd")
    header = ["Method", "Peak MB", "Over pyppmd's", "ms for 1 KB"]
    print_table(header, [method_costs(method, peer_memory) for method in ("ppm", "grammar")])

    print("Nanoseconds for the PPM kernel to encode, and to decode, one of 300,000 words drawn by Zipf's law.\n")
    sizes = (1000, 10_000, 100_000, 1_000_000)
    rows = [[f"Order {order}", *(vocabulary_cost(size, order) for size in sizes)] for order in (0, 1)]
    print_table(["Vocabulary", *(f"{size:,}" for size in sizes)], rows)


if __name__ == "__main__":
    main()
