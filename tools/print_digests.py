"""Prints, as JSON, the digest of what each method writes for each file: print_digests.py TRAINING_TEXT FILE...

tools/compare_compilers.py runs it on each build. Every bitstream is also decoded, and mix and phrase run on each
vector path.
"""

import hashlib
import json
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

from targets import encode_as, encoders, variants

import lexattr
from lexattr._core.ensemble import kernel as ensemble_kernel
from lexattr._core.mix import symbols as mix_symbols
from lexattr._core.phrase import kernel as phrase_kernel
from lexattr._support.limits import BLOCK_SIZE
from lexattr.methods._registry import NUMBERS

VECTOR_KERNELS = {"mix": mix_symbols, "phrase": phrase_kernel}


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


def digests(methods: Iterable[str], texts: dict[str, bytes]) -> dict[str, str]:
    return {label: hashlib.sha256(data).hexdigest() for method in methods for label, data in bitstreams(method, texts)}


def main() -> None:
    assert lexattr.backend == "compiled"
    texts = {name: Path(name).read_bytes()[:BLOCK_SIZE] for name in sys.argv[1:]}
    others = digests([method for method in NUMBERS if method not in VECTOR_KERNELS], texts)
    by_instruction_set = {}
    for path in mix_symbols.VECTOR_PATHS:
        ensemble_kernel.use_vector_path(path)
        instruction_set = ", ".join(
            f"{name} in {kernel.use_vector_path(path)}" for name, kernel in VECTOR_KERNELS.items()
        )
        by_instruction_set[instruction_set] = others | digests(VECTOR_KERNELS, texts)
    print(json.dumps(by_instruction_set))


if __name__ == "__main__":
    main()
