"""The speed and memory of `attraction` on gibbon, beside pyppmd."""

import sys

import lexattr
from benchmarks.common import corpus, in_fresh_process, ppmd_compress, ppmd_decompress, print_table, timed
from lexattr.methods import Attraction

TEXT = "english/gibbon.txt"
PEER, PEER_ORDER = "pyppmd, order 6", 6
ROUNDS = 2
METHODS = {"attraction": Attraction(), "attraction, greedy": Attraction("greedy")}


def compress(name: str, data: bytes) -> tuple[bytes, float]:
    return timed(
        lambda: ppmd_compress(data, PEER_ORDER) if name == PEER else lexattr.compress(data, method=METHODS[name])
    )


def decompress(name: str, packed: bytes) -> tuple[bytes, float]:
    return timed(lambda: ppmd_decompress(packed, PEER_ORDER) if name == PEER else lexattr.decompress(packed))


def measure(name: str, data: bytes) -> tuple[float, ...]:
    """Return the size, the seconds each way, and the peak megabytes each way."""
    (packed, packing), packing_peak = in_fresh_process(compress, name, data)
    (unpacked, unpacking), unpacking_peak = in_fresh_process(decompress, name, packed)
    if unpacked != data:
        sys.exit(f"{name} did not restore the text")
    return len(packed), packing, unpacking, packing_peak, unpacking_peak


def main() -> None:
    data = corpus(TEXT).read_bytes()
    # The contenders take turns, so that a busy moment falls on all of them.
    rounds = [{name: measure(name, data) for name in (PEER, *METHODS)} for _ in range(ROUNDS)]
    best = {name: list(map(min, *(results[name] for results in rounds))) for name in rounds[0]}
    _, peer_packing, peer_unpacking, peer_peak, _ = best[PEER]
    rows = [
        [
            name,
            f"{8 * size / len(data):.3f}",
            *(f"{len(data) / seconds / 1e6:.1f}" for seconds in (packing, unpacking)),
            f"{peer_packing / packing:.2f}",
            f"{peer_unpacking / unpacking:.2f}",
            f"{packing_peak:.0f}",
            f"{unpacking_peak:.0f}",
            f"{packing_peak / peer_peak:.1f}",
        ]
        for name, (size, packing, unpacking, packing_peak, unpacking_peak) in best.items()
    ]
    print("Gibbon. Compress and Decompress are speeds over pyppmd's. Memory is the whole process's peak.\n")
    header = ["Bits a byte", "MB/s in", "MB/s out", "Compress", "Decompress", "MB in", "MB out", "MB in over pyppmd's"]
    print_table(["Method", *header], rows)


if __name__ == "__main__":
    main()
