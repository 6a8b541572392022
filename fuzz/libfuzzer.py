"""Runs one target under libFuzzer: libfuzzer.py GROUP.TARGET SECONDS CORPUS_OR_INPUT [LIBFUZZER_FLAG]...

tools/run_fuzzers.py starts it, with the kernels built for the sanitizers. All its times are processor time.
"""

import os
import signal
import sys
import traceback
from contextlib import nullcontext, suppress
from pathlib import Path
from time import process_time

import atheris

SLOW_SECONDS = 30
# Tracing Python is slow, so it is kept for the groups whose parsers are in Python.
TRACED = {"frames", "text", "conllu", "linker"}

full_name, seconds, corpus, *flags = sys.argv[1:]
group, name = full_name.split(".")

with atheris.instrument_imports(include=["lexattr"]) if group in TRACED else nullcontext():
    from targets import targets_of

    import lexattr

    if lexattr.backend != "compiled":
        sys.exit("The compiled kernels did not load.")
    target = targets_of(group)[name]
    seeds = target.seeds()
    # Much is imported only when it is first used.
    target.run(seeds[0])

if Path(corpus).is_dir():
    for number, seed in enumerate(seeds):
        Path(corpus, f"seed-{number}").write_bytes(seed)


def run(data: bytes) -> None:
    start = process_time()
    try:
        with suppress(lexattr.LexattrError):
            target.run(data)
        end = process_time()
        assert end - start < SLOW_SECONDS, "the input is too slow"
    except Exception:
        traceback.print_exc()
        # atheris would exit, which can lose the input. libFuzzer saves it on a signal.
        os.abort()
    if end > ready + float(seconds):
        # libFuzzer then stops in good order, though not before it has run the whole corpus.
        signal.raise_signal(signal.SIGUSR1)


atheris.Setup([sys.argv[0], corpus, *flags], run)
ready = process_time()
print(f"ready after {ready:.3f} seconds", flush=True)
atheris.Fuzz()
