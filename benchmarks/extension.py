"""The time and memory of extension models, beside pyppmd."""

import sys

import lexattr
from benchmarks.common import in_fresh_process, ppmd_compress, print_table, timed
from benchmarks.papers import brown
from lexattr.methods import Extension

REPEATS = 2
PEER = "pyppmd, order 6: compress"
TRAINING = {
    "Train, order 7": Extension(7),
    "Train, order 10": Extension(),
    "Train, order 10, mixture at 2 bits": Extension(cost=2, estimator="mixture"),
}


def measure(work: str, data: bytes) -> float:
    if work in TRAINING:
        return timed(lambda: lexattr.train([data], method=TRAINING[work]), REPEATS)[1]
    if work == "Compress":
        return timed(lambda: lexattr.compress(data, method="extension"), REPEATS)[1]
    if work == "Decompress":
        return timed(lambda: lexattr.decompress(data), REPEATS)[1]
    return timed(lambda: ppmd_compress(data, 6), REPEATS)[1]


def main() -> None:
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


if __name__ == "__main__":
    main()
