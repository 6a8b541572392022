"""One step of an exchange of files between two releases, in the current folder: exchange.py STEP TEXT...

tools/check_promises.py runs each step under the release that it is for. It uses public names alone.
"""

import io
import math
import pickle
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import lexattr
from lexattr.methods import PPM, Attraction, Extension, Grammar

METHODS = [
    *[("mix", level) for level in (1, 6, 9)],
    *[(name, 6) for name in ("ppm", "grammar", "extension", "attraction")],
    (PPM(order=8, escape="C", unit="char"), 6),
    (Grammar(n=3, passes=2, unit="char"), 6),
    (Extension(max_order=4, cost=2), 6),
    (Attraction(linker="greedy", max_links=2), 6),
]
# In characters, of each text.
FRAMED, TRAINED_ON = 200_000, 60_000
MESSAGES = 60
PROTOCOLS = 0, pickle.HIGHEST_PROTOCOL
RECORD = Path("written.pickle")


def flushed(data: bytes, **options: Any) -> bytes:
    compressor, step = lexattr.Compressor(**options), len(data) // 5 + 1
    parts = [compressor.compress(data[at : at + step], compressor.FLUSH_BLOCK) for at in range(0, len(data), step)]
    return b"".join(parts) + compressor.flush()


def saved(thing: Any) -> bytes:
    thing.save(file := io.BytesIO())
    return file.getvalue()


def samples_of(text: str) -> list[str]:
    return [text[at : at + 200] for at in range(0, min(len(text), TRAINED_ON), 200)]


def messages_of(texts: list[str]) -> list[str]:
    return [text[-97 * number :][:number] for text in texts for number in range(MESSAGES // len(texts))]


def frames(texts: list[str]) -> Iterator[tuple[bytes, bytes]]:
    """Yield each content with a frame that holds it."""
    for text in texts:
        data = text[:FRAMED].encode()
        for method, level in METHODS:
            yield data, lexattr.compress(data, level, method=method)
        yield data, flushed(data)
        for encoding in "utf-8-sig", "utf-16", "cp1251", "cp1252":
            form = text[:FRAMED].replace("\n", "\r\n").encode(encoding, "ignore")
            yield form, lexattr.compress(form)
    # Only a full block takes each recipe's tables to their largest size.
    several_blocks = "".join(texts).encode()
    several_blocks *= 9_000_000 // len(several_blocks) + 1
    for level in 1, 6, 9:
        yield several_blocks, lexattr.compress(several_blocks, level, threads=2)


def trained(texts: list[str]) -> Iterator[Any]:
    for method, level in METHODS:
        yield lexattr.train([sample for text in texts for sample in samples_of(text)], method=method, level=level)
    for method in "mix", "ppm", "extension":
        yield lexattr.Classifier.train({f"text {n}": samples_of(text) for n, text in enumerate(texts)}, method=method)
    for preset in "syntax", "paper":
        yield lexattr.Linker.train([text[:FRAMED] for text in texts], preset=preset)


def answers(thing: Any, texts: list[str]) -> list[Any]:
    """What must not change. The trees that a linker draws may improve, but not what it counted."""
    messages = messages_of(texts)
    if isinstance(thing, lexattr.Classifier):
        return [value for message in messages for pair in thing.rank(message) for value in pair]
    if isinstance(thing, lexattr.Linker):
        assert thing.link(texts[0][:1000])
        pairs = thing.collocations(50)
        return [thing.preset, *(value for pair in pairs for value in (*pair, thing.attraction(*pair[:2])))]
    packed = list(map(thing.pack, messages))
    assert list(map(thing.unpack, packed)) == [message.encode() for message in messages]
    return [thing.id, thing.method, thing.parameters, *packed, *map(thing.bits, messages)]


def same(one: Any, other: Any) -> bool:
    return math.isclose(one, other, abs_tol=1e-9) if isinstance(one, float) else one == other


def write_first(texts: list[str]) -> None:
    things, data = [], texts[0][-5000:].encode()
    for thing in trained(texts):
        framed = [(data, lexattr.compress(data, model=thing))] if isinstance(thing, lexattr.Model) else []
        pickles = [pickle.dumps(thing, protocol) for protocol in PROTOCOLS]
        things.append((saved(thing), pickles, answers(thing, texts), framed))
    RECORD.write_bytes(pickle.dumps((list(frames(texts)), things)))


def check_frame(content: bytes, frame: bytes, model: Any = None) -> None:
    assert lexattr.decompress(frame, model=model) == content
    with lexattr.open(io.BytesIO(frame), model=model) as file:
        assert file.read() == content


def read_first(texts: list[str]) -> None:
    written, things = pickle.loads(RECORD.read_bytes())
    for content, frame in written:
        check_frame(content, frame)
    for file, pickles, expected, framed in things:
        loaded = lexattr.load(io.BytesIO(file))
        for thing in loaded, lexattr.load(io.BytesIO(saved(loaded))), *map(pickle.loads, pickles):
            found = answers(thing, texts)
            assert all(same(*pair) for pair in zip(expected, found, strict=True)), (thing, expected, found)
            for content, frame in framed:
                check_frame(content, frame, thing)
    print(
        f"Read from 1.0: {len(written)} frames, and {len(things)} models, classifiers and linkers, with their pickles."
    )


def write_later(texts: list[str]) -> None:
    data, samples = texts[0][:FRAMED].encode(), {str(number): samples_of(text) for number, text in enumerate(texts)}
    written = [lexattr.compress(data, level) for level in range(1, 10)]
    written += [flushed(data[:5000], level=level) for level in (2, 6)] + [flushed(data * 5, method="ppm", long=True)]
    things = [lexattr.train(samples["0"], method=method) for method in ("mix", "phrase")]
    things += [lexattr.Classifier.train(samples, method=method) for method in ("mix", "phrase")]
    things.append(lexattr.Linker.train([texts[0][:FRAMED]]))
    Path("later.pickle").write_bytes(pickle.dumps((written, list(map(saved, things)))))


def read_later(_: list[str]) -> None:
    written, files = pickle.loads(Path("later.pickle").read_bytes())
    for read, inputs in (lexattr.decompress, written), (lambda file: lexattr.load(io.BytesIO(file)), files):
        for number, each in enumerate(inputs):
            try:
                read(each)
            except lexattr.LexattrError as error:
                if "newer lexattr" not in str(error):
                    sys.exit(f"1.0 gives the wrong cause for input {number}: {error}")
            else:
                sys.exit(f"1.0 read input {number}, which should be new to it")
    print(f"Refused by 1.0 as needing a newer lexattr: {len(written)} frames and {len(files)} model files.")


def main() -> None:
    step, *paths = sys.argv[1:]
    steps = {"write-1.0": write_first, "read-1.0": read_first, "write-later": write_later, "read-later": read_later}
    if (lexattr.__version__ == "1.0.0") != (step in ("write-1.0", "read-later")):
        sys.exit(f"The step {step} has imported the wrong release, from {lexattr.__file__}.")
    steps[step]([Path(path).read_text("utf-8", "ignore") for path in paths])


if __name__ == "__main__":
    main()
