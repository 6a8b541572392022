"""The time and memory of extension models, beside pyppmd and beside the pure Python reference."""

import sys

import brown
from common import corpus, in_fresh_process, ppmd_compress, print_table, timed

import lexattr
from lexattr import _backend
from lexattr.methods import Extension

REPEATS = 2
PEER = "pyppmd, order 6: compress"
TRAINING = {
    "Train, order 7": Extension(7),
    "Train, order 10": Extension(),
    "Train, order 10, mixture at 2 bits": Extension(cost=2, estimator="mixture"),
}
REFERENCE_BYTES = 50_000


def measure(work: str, data: bytes) -> float:
    if work in TRAINING:
        return timed(lambda: lexattr.train([data], method=TRAINING[work]), REPEATS)[1]
    if work == "Compress":
        return timed(lambda: lexattr.compress(data, method="extension"), REPEATS)[1]
    if work == "Decompress":
        return timed(lambda: lexattr.decompress(data), REPEATS)[1]
    return timed(lambda: ppmd_compress(data, 6), REPEATS)[1]


def beside_pyppmd() -> None:
    text = b"".join(brown.split()[0])
    packed = lexattr.compress(text, method="extension")
    if lexattr.decompress(packed) != text:
        sys.exit("Brown did not decode to itself")
    inputs = dict.fromkeys([PEER, *TRAINING, "Compress"], text) | {"Decompress": packed}
    results = {work: in_fresh_process(measure, work, data) for work, data in inputs.items()}
    print_table(
        (f"Brown's training text, {len(text) / 1e6:.1f} MB", "Seconds", "Times pyppmd's", "Process's peak, MB"),
        [
            (work, f"{seconds:.2f}", f"{seconds / results[PEER][0]:.2f}", f"{peak:.0f}")
            for work, (seconds, peak) in results.items()
        ],
    )


def beside_the_reference() -> None:
    text = corpus("calgary/book1").read_bytes()[:REFERENCE_BYTES]
    packed = lexattr.compress(text, method="extension")
    rows = []
    for work, data in {"Train, order 10": text, "Compress": text, "Decompress": packed}.items():
        compiled = measure(work, data)
        _backend.switch("reference")
        reference = measure(work, data)
        _backend.switch("compiled")
        rows.append((work, f"{1000 * compiled:.1f}", f"{1000 * reference:.0f}", f"{reference / compiled:.0f}"))
    print_table((f"{REFERENCE_BYTES // 1000} KB of book1", "Compiled, ms", "Reference, ms", "Ratio"), rows)


if __name__ == "__main__":
    beside_pyppmd()
    beside_the_reference()
