"""Prints, as JSON, the digest of what each method writes for each file: print_digests.py TRAINING_TEXT FILE...

tools/compare_compilers.py runs it on each build. Every bitstream is also decoded, and the kernels that have vector
paths run on each.
"""

import hashlib
import json
import sys
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path

from targets.options import encode_as, encoders, variants

import lexattr
from lexattr._core.ensemble import kernel as ensemble_kernel
from lexattr._core.linking import scoring
from lexattr._core.mix import symbols as mix_symbols
from lexattr._core.phrase import kernel as phrase_kernel
from lexattr._support.limits import BLOCK_SIZE
from lexattr.methods._registry import NUMBERS

VECTOR_KERNELS = {"mix": mix_symbols, "phrase": phrase_kernel}

Source = Callable[[dict[str, bytes]], Iterator[tuple[str, bytes]]]


def bitstreams(method: str, texts: dict[str, bytes]) -> Iterator[tuple[str, bytes]]:
    for layout, codec in encoders(method):
        for name, text in texts.items():
            label = f"{codec.options}, setting {codec.setting()}, layout {layout}: {name}"
            payload = encode_as(layout, codec, text)
            assert not payload or codec.decode(payload, len(text)) == text, label
            yield label, payload
    training, test = list(texts.values())[:2]
    for options, level in variants(method):
        label = f"{options}, level {level}"
        model = lexattr.train(training.splitlines(), method=options, level=level)
        messages = test.splitlines()[:100]
        packed, frame = [model.pack(message) for message in messages], lexattr.compress(test[:1000], model=model)
        assert [model.unpack(message) for message in packed] == messages, label
        assert lexattr.decompress(frame, model=model) == test[:1000], label
        yield from {f"{label}: model": model._body(), f"{label}: messages": b"".join(packed)}.items()
        yield f"{label}: primed frame", frame


def dependent_frames(texts: dict[str, bytes]) -> Iterator[tuple[str, bytes]]:
    for name, text in texts.items():
        edited = text.replace(b"ing ", b"ed ")
        for label, blocks, options in [
            ("copies", [text, edited, text[::-1], edited], {"method": "ppm", "long": True}),
            *((f"chain {level}", text[:9000].splitlines(keepends=True), {"level": level}) for level in (2, 6)),
        ]:
            compressor = lexattr.Compressor(**options)
            frame = (
                b"".join(compressor.compress(block, compressor.FLUSH_BLOCK) for block in blocks) + compressor.flush()
            )
            assert lexattr.decompress(frame) == b"".join(blocks), label
            yield f"{label}: {name}", frame


def classifier(texts: dict[str, bytes]) -> Iterator[tuple[str, bytes]]:
    lines = {name: text[:20_000].splitlines() for name, text in texts.items()}
    trained = lexattr.Classifier.train({name: own[::2] for name, own in lines.items()}, method="phrase")
    yield "classifier", trained._body()
    yield "labels", repr([trained.predict_many(own[1::2]) for own in lines.values()]).encode()


def linker(texts: dict[str, bytes]) -> Iterator[tuple[str, bytes]]:
    decoded = [text[:40_000].decode(errors="ignore") for text in texts.values()]
    trained = lexattr.Linker.train(decoded)
    yield "linker", trained._body()
    yield "trees", repr([(each.words, each.heads) for each in trained.link(decoded[0][:8000])]).encode()


def digests(methods: Iterable[str], texts: dict[str, bytes], *others: Source) -> dict[str, str]:
    sources = [*(partial(bitstreams, method) for method in methods), *others]
    return {label: hashlib.sha256(data).hexdigest() for source in sources for label, data in source(texts)}


def main() -> None:
    assert lexattr.backend == "compiled"
    texts = {name: Path(name).read_bytes()[:BLOCK_SIZE] for name in sys.argv[1:]}
    others = digests(
        [method for method in NUMBERS if method not in VECTOR_KERNELS], texts, dependent_frames, classifier
    )
    by_instruction_set = {}
    for path in mix_symbols.VECTOR_PATHS:
        ensemble_kernel.use_vector_path(path)
        scoring.use_vector_path(path)
        instruction_set = ", ".join(
            f"{name} in {kernel.use_vector_path(path)}" for name, kernel in VECTOR_KERNELS.items()
        )
        by_instruction_set[instruction_set] = others | digests(VECTOR_KERNELS, texts, linker)
    print(json.dumps(by_instruction_set))


if __name__ == "__main__":
    main()
