"""The longest that Ctrl-C can go unheard, in seconds of processor time, while one block is coded. Needs POSIX."""

import argparse
import signal
import time
from collections.abc import Callable
from functools import partial
from itertools import pairwise

import lexattr
from benchmarks.common import Result, corpus, print_table
from lexattr.methods._registry import NUMBERS

_TICK_SECONDS = 0.01


def longest_silence(function: Callable[[], Result]) -> tuple[Result, float]:
    """Return the function's result, and the longest time for which no signal handler could run."""
    heard = [time.process_time()]
    signal.signal(signal.SIGPROF, lambda *_: heard.append(time.process_time()))
    signal.setitimer(signal.ITIMER_PROF, _TICK_SECONDS, _TICK_SECONDS)
    try:
        result = function()
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
    return result, max(later - sooner for sooner, later in pairwise([*heard, time.process_time()]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("text", nargs="?", default="brown.txt", help="one of the corpora (default: brown.txt)")
    data = corpus(parser.parse_args().text).read_bytes()
    rows = []
    for method in NUMBERS:
        packed, compressing = longest_silence(partial(lexattr.compress, data, method=method))
        _, decompressing = longest_silence(partial(lexattr.decompress, packed))
        rows.append([f"`{method}`", f"{compressing:.2f}", f"{decompressing:.2f}"])
    print_table(["Method", "Compressing, s", "Decompressing, s"], rows)


if __name__ == "__main__":
    main()
