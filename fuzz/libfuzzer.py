"""Runs one target under libFuzzer: libfuzzer.py GROUP TARGET CORPUS_OR_INPUT [LIBFUZZER_FLAG]...

tools/run_fuzzers.py starts it, with the kernels built for the sanitizers.
"""

import sys
from contextlib import nullcontext, suppress
from pathlib import Path

import atheris

group, name, corpus, *flags = sys.argv[1:]

# Tracing Python is slow, so it is kept for the targets whose parsers are in Python.
with atheris.instrument_imports(include=["lexattr"]) if group in ("frames", "text") else nullcontext():
    from targets import targets_of

    import lexattr

    target = targets_of(group)[name]
    seeds = target.seeds()

if lexattr.backend != "compiled":
    sys.exit("The compiled kernels did not load.")
if Path(corpus).is_dir():
    for number, seed in enumerate(seeds):
        Path(corpus, f"seed-{number}").write_bytes(seed)


def run(data: bytes) -> None:
    with suppress(lexattr.LexattrError):
        target.run(data)


atheris.Setup([sys.argv[0], corpus, *flags], run)
atheris.Fuzz()
