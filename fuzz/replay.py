"""Runs every target on its seeds and on what the fuzzer has kept, without libFuzzer: replay.py FOLDER_OF_CORPORA

tools/fuzz_coverage.py starts it, with the kernels built to count their lines.
"""

import sys
from contextlib import suppress
from pathlib import Path

from targets import GROUPS, targets_of

from lexattr import LexattrError

for group in GROUPS:
    for name, target in targets_of(group).items():
        for seed in target.seeds():
            target.run(seed)
        for kept in Path(sys.argv[1], f"{group}.{name}.corpus").glob("[0-9a-f]*"):
            # A fuzzer that is running deletes an input when it finds a shorter one.
            with suppress(LexattrError, FileNotFoundError):
                target.run(kept.read_bytes())
