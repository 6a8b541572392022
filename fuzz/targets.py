"""The fuzz targets. Each takes any bytes, and must return or raise LexattrError.

All but "frames" and "text" go round the checksums, so that the input reaches the kernels.
"""

import argparse
import bz2
import gzip
import importlib.util
import io
import json
import lzma
import random
import textwrap
import warnings
from array import array
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from functools import cache, partial
from types import ModuleType
from typing import Any, NamedTuple
from unittest import mock

import lexattr
from lexattr import LexattrError, _backend
from lexattr._commands.lexattr import compressed, text_input
from lexattr._commands.lexattr.records import findings, reader
from lexattr._core.common.runtime import VECTOR_PATHS
from lexattr._core.ensemble import kernel as ensemble_kernel
from lexattr._core.phrase import kernel as phrase_kernel
from lexattr._frames import chain, coders, copies
from lexattr._linking.conllu import to_conllu
from lexattr._linking.evaluation import Score
from lexattr._linking.splitter import Splitter
from lexattr._linking.treebank import read_sentences, read_treebank
from lexattr._models import modelfile
from lexattr._reference.phrase.codebook import Codebook
from lexattr._support.escapes import without_colour
from lexattr._text import encodings
from lexattr.methods import PPM
from lexattr.methods._codec import Codec, Method
from lexattr.methods._mix import blocks as mix_blocks
from lexattr.methods._mix import word_layout
from lexattr.methods._mix.recipes import MODEL_RECIPE_OF_LEVEL
from lexattr.methods._mix.recipes import RECIPES as MIX_RECIPES
from lexattr.methods._phrase import blocks as phrase_blocks
from lexattr.methods._phrase import training as phrase_training
from lexattr.methods._phrase.payload import BYTES, PHRASES, RECORDS
from lexattr.methods._phrase.recipes import MODEL_RECIPES
from lexattr.methods._phrase.recipes import RECIPES as PHRASE_RECIPES
from lexattr.methods._phrase.trained import PhrasePredictor, state_of
from lexattr.methods._registry import NUMBERS, choose_codec, stored_codec

TEXTS = [
    b"la " * 20,
    b"The miller's cat sat by the door. The miller sat by the cat, and the door stood OPEN.\r\n\r\n" * 3,
    "Ёж и кот. 猫が戸口に座った。 Zoë wrote 1984 letters; 1985 came back? ".encode() * 3 + b"\0\xff\xc3",
    "The cat sat by the door.\r\n".encode("utf-16") * 4,
    "Кот сидел у двери, а мельник сидел у кота. ".encode("cp1251") * 4,
    # Enough words, of enough frequencies, to be put in classes; and more than one kind of blank between them.
    b"".join(b"W%s%s" % (b"aeiou"[n % 5 :][: n % 3] + b"rst"[n % 7 :], b" \t  \n"[n % 4 :][:2]) for n in range(150)),
    bytes(range(40)) * 3,
]
_SAYINGS = [
    "the miller sat",
    "by the door",
    "The CAT",
    "stood open,",
    "Ёж и кот",
    "猫が",
    "in 1984.",
    "millers",
    "doorway",
]
_STORY = textwrap.fill(" ".join(random.Random(0).choices(_SAYINGS, k=300)), 60)
_ESCAPED = json.dumps("Ёж и кот 🐐\nsat by \\ the \ud83d door.\n" * 4).encode()
# Forms that only the later recipes of mix undo, and a repeat with an edit.
FORM_TEXTS = [
    b"&lt;Zo&euml;&gt; &#1078;&#1080; &#x436;&#x43E; it&#039;s &amp; " * 4,
    "我是一隻貓。名字還沒有，".encode("big5") * 4,
    "Işık kapıda, İki kedi ılık. ".encode() * 3,
    _STORY[:800].encode() + b"\xff" + (_STORY[:650] + _STORY[652:800]).encode(),
]
PHRASE_TEXTS = [
    *TEXTS,
    *FORM_TEXTS,
    "我是一只猫。名字还没有，".encode("gbk") * 4,
    # Wraps, rules, a long repeat, and the byte that marks one.
    _STORY.encode() + b"\xff" + _STORY[:300].encode(),
    _ESCAPED + "é\n".encode(),
    b"\\u00C9\\u00E9 \\u00e9 " * 9,
    b"\xef\xbb\xbf" + b"The cat sat.\r\n" * 5 + b"\n\r\r\n",
    "The cat sat by the door.\n".encode("utf-16-be") * 4 + b"!",
    "Zoë sat in the café. ".encode("cp1252") * 4,
    "猫が戸口に座った。粉屋は猫のそばに座った。".encode("shift_jis") * 4 + b"\x81",
    bytes(random.Random(0).choices(range(40), range(40), k=1500)),
]
MEMLIMIT = 1 << 29
_LONGEST_TEXT = 1 << 20

_VARIANTS = {
    "ppm": [{"order": 0}, {"order": 16, "escape": "C", "unit": "char"}],
    "grammar": [{"n": 3, "passes": 3, "rules": 5, "unit": "char"}],
    "extension": [
        {"max_order": 3, "min_count": 1, "cost": 1, "estimator": "mixture"},
        {"min_count": 1, "symbols": "all"},
    ],
    "attraction": [{"linker": "greedy", "max_links": 2}, {"penalty": 3.0, "unigrams": "adaptive", "counting": "all"}],
}


class Target(NamedTuple):
    run: Callable[[bytes], None]
    seeds: Callable[[], list[bytes]]


@cache
def variants(method: str) -> list[tuple[Method, int]]:
    """Return the options and levels that take a method down its different paths."""
    default = choose_codec(method).options
    if method == "mix":
        return [(default, level) for level in (1, 6, 8, 9)]
    if method == "phrase":
        return [(default, level) for level in (1, 2)]
    return [(type(default)(**fields), 6) for fields in [{}, *_VARIANTS[method]]]


@cache
def models(method: str) -> list["lexattr.Model"]:
    def train() -> list["lexattr.Model"]:
        return [lexattr.train(TEXTS[:3], method=options, level=level) for options, level in variants(method)]

    if method != "mix":
        return train()
    with first_recipes():
        former = train()
    return train() + former


def first_recipes() -> AbstractContextManager[object]:
    """Let the levels of mix train what they did in release 1.0, whose models are still read."""
    return mock.patch.dict(MODEL_RECIPE_OF_LEVEL, {level: (level + 2) // 3 for level in MODEL_RECIPE_OF_LEVEL})


def texts_of(method: str) -> list[bytes]:
    return {"phrase": PHRASE_TEXTS, "mix": TEXTS + FORM_TEXTS}.get(method, TEXTS)


def layouts(method: str) -> list[int | None]:
    """None leaves the choice to the method."""
    if method == "phrase":
        return [None, PHRASES, RECORDS, BYTES]
    return [mix_blocks.CHARACTERS, mix_blocks.WORDS] if method == "mix" else [None]


def encode_as(layout: int | None, codec: Codec, text: bytes) -> bytes:
    """Left to themselves, mix codes by words, and phrase by its own layouts, only texts too long to fuzz quickly."""
    if layout is None:
        return codec.encode(text)
    if codec.name == "phrase":
        plain, saving, _ = encodings.prepare(text, all_forms=True)
        return phrase_blocks.encode_in_layout(plain, saving, len(text), layout, PHRASE_RECIPES[codec.setting()]).payload
    with mock.patch.object(mix_blocks, "_layouts", return_value=[layout]):
        return codec.encode(text)


@cache
def encoders(method: str) -> list[tuple[int | None, Codec]]:
    codecs = [choose_codec(*variant) for variant in variants(method)]
    if method == "mix":
        codecs = [stored_codec(NUMBERS[method], number) for number in MIX_RECIPES]
    return [(layout, codec) for codec in codecs for layout in layouts(method)]


def split(data: bytes) -> tuple[int, int, bytes]:
    """Read a choice, a size from 1 to 65,536, and the rest."""
    return data[0] if data else 0, 1 + int.from_bytes(data[1:3], "little"), data[3:]


def join(choice: int, size: int, rest: bytes) -> bytes:
    return bytes([choice]) + (size - 1).to_bytes(2, "little") + rest


def decode_block(method: str, data: bytes) -> None:
    setting, size, payload = split(data)
    stored_codec(NUMBERS[method], setting).decode(payload, size)


def block_seeds(method: str) -> list[bytes]:
    return [
        join(codec.setting(), len(text), encode_as(layout, codec, text))
        for layout, codec in encoders(method)
        for text in texts_of(method)
    ]


def round_trip(method: str, data: bytes) -> None:
    choice, _, text = split(data)
    layout, codec = encoders(method)[choice % len(encoders(method))]
    with nothing_refused():
        # A frame would store a block that grows, and hide a fault in coding it.
        if text and (payload := encode_as(layout, codec, text)):
            assert stored_codec(NUMBERS[method], codec.setting()).decode(payload, len(text)) == text


def round_trip_seeds(method: str) -> list[bytes]:
    return [join(choice, 1, text) for choice in range(len(encoders(method))) for text in texts_of(method)]


def long_round_trip(data: bytes) -> None:
    """Runs of the input fill a block that is long enough for phrase to choose among its own layouts."""
    choice, size, text = split(data)
    generator, block, longest_run = random.Random(size), bytearray(), 2 << choice // 2 % 8
    while text and len(block) < phrase_blocks.SHORTEST + size:
        start = generator.randrange(len(text))
        block += text[start : start + 1 + generator.randrange(longest_run)]
    with nothing_refused():
        codec = choose_codec("phrase", 1 + choice % 2)
        if block and (payload := codec.encode(bytes(block))):
            assert codec.decode(payload, len(block)) == block


def long_seeds() -> list[bytes]:
    texts = [text for text in PHRASE_TEXTS if len(text) > 300]
    return [join(choice, size, text) for choice, size in [(0, 50_000), (7, 1), (11, 1)] for text in texts]


def restore_form(data: bytes) -> None:
    """A changed payload seldom ends where it should, so this goes straight to the form that one may claim."""
    count, size, rest = split(data)
    numbers, text = iter(rest[: count % 32]), rest[count % 32 :]
    saving = encodings.code_saving(lambda _, most: next(numbers, 0) % (most + 1), encodings.Saving())
    with nothing_refused():
        if swapped := saving.escaping.swap(text, False, _LONGEST_TEXT):
            assert saving.escaping.swap(swapped, True, len(text)) == text
        plain, found, _ = encodings.prepare(text, all_forms=True, folds_case=True)
        assert encodings.restore(plain, found, len(text)) == text
    # A size that is too small stops a swap in mid-text.
    encodings.restore(text, saving, size)


def form_seeds() -> list[bytes]:
    """Each text plain, with the saving that restores it, and as it was saved, with none."""

    def seed(block: bytes) -> bytes:
        def note(value: int, most: int) -> int:
            numbers.append(value)
            return value

        numbers = bytearray()
        text, saving, _ = encodings.prepare(block, all_forms=True, folds_case=True)
        encodings.code_saving(note, saving)
        return join(len(numbers), len(block), bytes(numbers) + text)

    return [*map(seed, PHRASE_TEXTS), *(join(0, len(block), block) for block in PHRASE_TEXTS)]


def restore_repeats(data: bytes) -> None:
    """The copies come from the adaptive stream, where a change spoils all that follows before they are used."""
    count, size, rest = split(data)
    numbers = [int.from_bytes(rest[4 * index : 4 * index + 4], "little") % (1 << 28) for index in range(2 * count)]
    assert len(_backend.text.repeats.restore_repeats(rest[8 * count :], array("I", numbers), size)) == size


def repeat_seeds() -> list[bytes]:
    cuts = [(len(text), *_backend.text.repeats.cut_repeats(text, 16, 3)) for text in PHRASE_TEXTS]
    return [
        join(len(copies) // 2, size, b"".join(number.to_bytes(4, "little") for number in copies) + rest)
        for size, rest, copies in cuts
    ]


def use_codebook(data: bytes) -> None:
    """A model's state is a range code too, so a changed one seldom gets as far as building its tables."""
    classes, count, rest = split(data)
    columns = [rest[count * index : count * index + count] for index in range(5)]
    texts, transitions = rest[5 * count :][: sum(columns[0])], rest[5 * count + sum(columns[0]) :]
    coder = _backend.phrase.messages.MessageCoder(book := Codebook(texts, *columns, classes, transitions))
    with nothing_refused():
        text = TEXTS[1][:60] + texts[-200:]
        assert coder.unpack(coder.pack(text), len(text)) == text
        assert PhrasePredictor(state_of(book), PHRASE_RECIPES[1]).message_costs(text) == coder.costs(text)
    coder.unpack(transitions, _LONGEST_TEXT)


def codebook_seeds() -> list[bytes]:
    book = phrase_training.train(TEXTS[:3], MODEL_RECIPES[2])
    return [join(book.class_count, len(book.sizes), b"".join([*book[1:6], book.texts, book.transitions]))]


def on_a_vector_path(run: Callable[[bytes], None], data: bytes, kernel: ModuleType = phrase_kernel) -> None:
    """The input's length chooses which build of a kernel runs."""
    kernel.use_vector_path(VECTOR_PATHS[len(data) % len(VECTOR_PATHS)])
    try:
        run(data)
    finally:
        kernel.use_vector_path(VECTOR_PATHS[0])


def decode_ensemble(data: bytes) -> None:
    """Past the fields that would lead most inputs to another recipe or layout."""
    _, size, payload = split(data)
    word_layout.decode(_backend.common.rangecoder.RangeCoder(payload), size, MIX_RECIPES[7])


def ensemble_seeds() -> list[bytes]:
    def seed(text: bytes) -> bytes:
        coder = _backend.common.rangecoder.RangeCoder()
        word_layout.encode(coder, text, MIX_RECIPES[7], {}, False)
        return join(0, len(text), coder.finish())

    return [seed(text) for text in [*TEXTS, "船夫回到港口。ミラーの船は港に。".encode() * 3] if text]


def train_then_pack(method: str, data: bytes) -> None:
    """The model learns from the first half of the text, so the second brings it what it has never seen."""
    choice, _, text = split(data)
    options, level = variants(method)[choice % len(variants(method))]
    with nothing_refused():
        model = lexattr.train(text[: len(text) // 2].split(b"\n"), method=options, level=level)
        assert model.unpack(model.pack(text)) == text
        if text and (payload := model._predictor.encode(text)):
            assert model._predictor.decode(payload, len(text)) == text


def decode_with_model(method: str, data: bytes) -> None:
    choice, size, payload = split(data)
    model = models(method)[choice // 2 % len(models(method))]
    if choice % 2:
        model._predictor.decode(payload, size)
    else:
        assert len(model.unpack(payload, max_output=size)) <= size


def message_seeds(method: str) -> list[bytes]:
    return [
        join(2 * index + framed, len(text), model._predictor.encode(text) if framed else model.pack(text))
        for index, model in enumerate(models(method))
        for framed in (0, 1)
        for text in TEXTS[1:4]
    ]


def load_body(kind: modelfile.Kind, body: bytes) -> None:
    """Whatever loads must also work."""
    loaded = lexattr.load(io.BytesIO(modelfile.wrap(kind, body, level=0)), memlimit=MEMLIMIT)
    text = TEXTS[1][:60] + TEXTS[2][:30]
    with nothing_refused():
        if kind is modelfile.Kind.MODEL:
            assert loaded.unpack(loaded.pack(text)) == text
            assert lexattr.decompress(lexattr.compress(text, model=loaded), model=loaded) == text
            assert b"".join(piece for piece, _ in loaded.surprisal(text)) == text
        elif isinstance(loaded, lexattr.Classifier):
            check_answers(loaded, text)
        else:
            assert loaded.link(TEXTS[1].decode() + " No. 5. 船已经开了")
            loaded.collocations(5)


def split_text(data: bytes) -> None:
    """Whatever the text teaches, its words are found in order, where their offsets say, and no letter is lost."""
    text = data.decode(errors="surrogateescape")
    with nothing_refused():
        splitter = Splitter()
        for _ in splitter.learn([text]):
            pass
        words, end = [], 0
        for batch in Splitter.from_bytes(splitter.to_bytes()).split([text]):
            ends = batch.ends.tolist()
            assert ends == sorted(set(ends) - {0})
            assert max(ends, default=0) == len(batch.words)
            for number, (start, stop) in zip(batch.words, batch.offsets(), strict=True):
                words.append(word := batch.forms[number])
                assert end <= start < stop
                assert (text[start], text[stop - 1]) == (word[0], word[-1])
                end = stop
        assert [*filter(str.isalnum, "".join(words))] == [*filter(str.isalnum, without_colour(text))]


def read_conllu(data: bytes) -> None:
    """Whatever is read as a treebank's sentence is written with the same words, and can be read again."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        sentences = list(read_sentences(data.decode(errors="surrogateescape").split("\n"), "given"))
    for sentence in sentences:
        assert all(0 <= start <= end <= len(sentence.text) for start, end in sentence.offsets())
        size = len(sentence.words)
        chain = lexattr.Linkage(sentence.words, [], [-1] * size, [True] * size, sentence.offsets())
        [again] = read_sentences(to_conllu(chain, sentence.text, sentence.tokens).split("\n"), "written")
        assert [token.size for token in again.tokens] == [token.size for token in sentence.tokens]


def read_trees(data: bytes) -> None:
    """Whatever is accepted as a treebank can be scored against."""
    try:
        trees = list(read_treebank(data.decode(errors="surrogateescape").split("\n"), "given"))
    except ValueError as error:
        if not str(error).startswith("given: line "):
            raise
        return
    for tree in trees:
        score = Score()
        score.add(tree, tree.heads)
        assert score.found == score.directed == score.links < len(tree.words)


def linker_targets() -> dict[str, Target]:
    texts = [
        "1. Dr. Lee et al. (2011), No. 5: am 4. März.[3] It, etc. The U.S. Her zoë@example.org/\xad?\n2. Go",
        "“船已经开了。”她说。船已经走了．「もう出た。」と言った。ภาษาไทยและภาษาลาว พ.ศ. \x1b[1m",
    ]
    treebank = "# sent_id = 1\n# text = zum Tee.\n1-2\tzum\n1\tzu\n2\tdem\n3\tTee" + "\t_" * 7 + "\tSpaceAfter=No\n4\t."
    rows = "1-2 zum _ _ _ _ _", "1 zu _ ADP _ _ 4", "2 dem _ DET _ _ 3", "3 - _ PUNCT _ _ 4", "4 Tee _ NOUN _ _ 0"
    trees = "#\n" + "".join(f"{row} _ _ _\n" for row in rows).replace(" ", "\t")
    bodies = partial(map, lambda text: lexattr.Linker.train([text] * 3)._body(), [TEXTS[1].decode(), " ".join(texts)])
    return {
        "load": Target(partial(load_body, modelfile.Kind.LINKER), lambda: list(bodies())),
        "split": Target(split_text, lambda: [text.encode() for text in texts]),
        "conllu": Target(read_conllu, lambda: [treebank.encode()]),
        "trees": Target(read_trees, lambda: [trees.encode()]),
    }


def check_answers(classifier: "lexattr.Classifier", text: bytes) -> None:
    best, chances = classifier.predict(text), classifier.probabilities(text)
    assert classifier.rank(text)[0] == (best, 0)
    assert chances[best] == max(chances.values())
    assert abs(sum(chances.values()) - 1) < 1e-9


def phrase_classifier(data: bytes) -> "lexattr.Classifier":
    """Each line is a sample, and its length chooses its label."""
    samples: dict[str, list[bytes]] = {}
    for line in data.split(b"\n"):
        samples.setdefault("é" * (len(line) % 11), []).append(line)
    return lexattr.Classifier.train(samples, method="phrase")


def train_then_classify(data: bytes) -> None:
    with nothing_refused():
        check_answers(phrase_classifier(data[: len(data) // 2]), data)


def phrase_classifier_targets() -> dict[str, Target]:
    load = partial(load_body, modelfile.Kind.PHRASE_CLASSIFIER)
    return {
        "load": Target(load, lambda: [phrase_classifier(text)._body() for text in (b"a\nby", TEXTS[1])]),
        "train": Target(train_then_classify, lambda: TEXTS[:4]),
    }


@cache
def column_classifier() -> "lexattr.Classifier":
    return phrase_classifier(_STORY[:400].encode())


def use_rows(data: bytes) -> None:
    """Rows that are coded, labelled or refused together must be so alone."""
    choice, size, content = split(data)
    model, classifier = models("mix" if choice % 4 == 3 else "phrase")[0], column_classifier()
    rows = [None if row == b"?" else row for row in content.split(b"\xfe\n")] * (1 + choice // 32)

    def alone(function: Callable[[bytes], object]) -> list[object]:
        return [None if row is None else function(row) for row in rows]

    def unless_refused(call: Callable[[], list[Any]]) -> list[Any] | None:
        with suppress(LexattrError):
            return call()
        return None

    with nothing_refused():
        assert model.unpack_many(model.pack_many(rows)) == rows
        assert (model.bits_many(rows), classifier.predict_many(rows)) == (alone(model.bits), alone(classifier.predict))
    together = unless_refused(partial(model.unpack_many, rows, max_output=size))
    assert together == unless_refused(partial(alone, partial(model.unpack, max_output=size)))


def row_seeds() -> list[bytes]:
    lines = [*TEXTS[:3], b"", *_STORY.encode().split(b"\n")[:9]]
    codes = [models(method)[0].pack_many(lines) for method in ("phrase", "mix")]
    cases = [(0, lines), (0, codes[0]), (224, codes[0]), (3, codes[1])]
    return [join(choice, 999, b"\xfe\n".join([b"?", *rows])) for choice, rows in cases]


def use_arrow_buffers(data: bytes) -> None:
    """Arrow checks only the ends of an array that it reads from a file. One that is sound must give its own rows."""
    import pyarrow as pa

    choice, count, rest = split(data)
    kind, code = (pa.large_binary(), "q") if choice % 2 else (pa.binary(), "i")
    offsets = array(code, array("b", rest[4 : 5 + count])).tobytes()
    buffers = [pa.py_buffer(part) for part in (rest[:4], offsets, rest[5 + count :])]
    model, start = models("phrase")[0], choice // 2 % 16
    try:
        column = pa.Array.from_buffers(kind, count, buffers)[start:]
        column.validate()
    except pa.ArrowException:
        return
    try:
        rows = model.unpack_many(model.pack_many(column, threads=1 + choice // 128))
    except ValueError:
        with suppress(pa.ArrowInvalid):
            column.validate(full=True)
            raise
    else:
        assert rows.to_pylist() == column.to_pylist()


def column_targets() -> dict[str, Target]:
    targets = {"rows": Target(use_rows, row_seeds)}
    if importlib.util.find_spec("pyarrow"):
        content = b"\xf7\xfd\xff\xff" + bytes([2, 2, *range(5, 100, 5)]) + TEXTS[1]
        targets["arrow"] = Target(use_arrow_buffers, lambda: [join(choice, 20, content) for choice in (0, 7, 146)])
    return targets


def load_model(method: str, data: bytes) -> None:
    load_body(modelfile.Kind.MODEL, bytes([NUMBERS[method]]) + data)


def read_frames(data: bytes) -> None:
    """Every interface must give one verdict."""
    pieces = list(lexattr.recover(data, memlimit=MEMLIMIT))
    whole = None if any(piece.error for piece in pieces) else b"".join(piece.data for piece in pieces)
    results = []
    for read in (partial(lexattr.decompress, data, memlimit=MEMLIMIT, threads=2), partial(_seek_then_read, data)):
        try:
            results.append(read())
        except LexattrError:
            results.append(None)
    assert results == [whole, whole]
    decompressor, first = lexattr.Decompressor(memlimit=MEMLIMIT), b""
    with suppress(LexattrError):
        first = decompressor.decompress(data)
    assert whole is None or (decompressor.eof and whole.startswith(first))


def _seek_then_read(data: bytes) -> bytes:
    with lexattr.open(io.BytesIO(data), memlimit=MEMLIMIT) as file:
        file.seek(file.seek(0, io.SEEK_END) // 2)
        file.read(1)
    # A seek passes over empty blocks without checking them.
    with lexattr.open(io.BytesIO(data), memlimit=MEMLIMIT) as file:
        return file.read()


def frame_seeds() -> list[bytes]:
    compressor = lexattr.Compressor(method="ppm")
    blocks = b"".join(compressor.compress(text, compressor.FLUSH_BLOCK) for text in (TEXTS[0], b"x", TEXTS[2]))
    empty, text = (lexattr.compress(content, method="ppm") for content in (b"", TEXTS[1]))
    dependent = [_flushed([*TEXTS[:3], b"x", TEXTS[1]]), _flushed([_STORY[:700].encode()] * 2, method="ppm", long=10)]
    return [blocks + compressor.flush(), empty + text, text + bytes(9) + text + bytes(20), *dependent]


def _flushed(blocks: list[bytes], **options: Any) -> bytes:
    compressor = lexattr.Compressor(2, **options)
    return b"".join(compressor.compress(block, compressor.FLUSH_BLOCK) for block in blocks) + compressor.flush()


def _chain_model(choice: int) -> Any:
    model = _backend.dependent.chain.ChainModel(*chain.RECIPES[1 + choice % len(chain.RECIPES)])
    model.encode(TEXTS[1])
    return model


def decode_chained(data: bytes) -> None:
    choice, size, payload = split(data)
    assert len(_chain_model(choice).decode(payload, size)) == size


def chained_seeds() -> list[bytes]:
    return [join(choice, len(text), _chain_model(choice).encode(text)) for choice in (0, 1) for text in TEXTS[:3]]


# A window with a gap, before a block at 3000.
_RUNS = [(0, _STORY[:900].encode()), (2000, _STORY.encode()[:400]), (2400, _STORY.encode()[400:1000])]


def decode_copies(data: bytes) -> None:
    choice, size, payload = split(data)
    cut = copies.decode(payload, size, stored_codec(NUMBERS["ppm"], 0))
    block = _backend.dependent.copies.restore(_RUNS, 10 * choice, 3000, cut.rest, cut.copies, size)
    assert block is None or len(block) == size


def copies_seeds() -> list[bytes]:
    lists = [[2, 900, 1002], [0, 30, 3000, 1, 500, 2990, 0, 99, 1], [4, 24, 3, 0, 700, 500]]
    return [
        join(0, 5 + sum(numbers[1::3]), copies.encode(copies.Cut(b"hello", array("I", numbers)), bytes))
        for numbers in lists
    ]


def dependent_round_trip(data: bytes) -> None:
    """Blocks of runs of the input, with a small window, are read back from a seek."""
    choice, size, text = split(data)
    generator = random.Random(size)
    runs = [text[generator.randrange(len(text) // 4 + 1) :][: generator.choice([9, 80, 900])] for _ in range(12)]
    blocks = [b"".join(generator.choices(runs, k=3)) for _ in range(6)]
    whole, options = b"".join(blocks), {"method": PPM(order=0)} if choice % 2 else {}
    with nothing_refused(), lexattr.open(io.BytesIO(_flushed(blocks, long=10 + choice // 2 % 4, **options))) as file:
        for position in generator.randrange(len(whole) + 1), 0:
            assert (file.seek(position), file.read()) == (position, whole[position:])


def read_text(data: bytes) -> None:
    """The commands must read or refuse any file, and no way of cutting it into pieces may give another text."""
    choice, size, content = split(data)
    encoding = (None, "utf-8", "latin-1")[choice % 3]
    with (
        mock.patch.object(coders, "DEFAULT_MEMLIMIT", MEMLIMIT),
        mock.patch.object(compressed, "_ZSTD_WINDOW_BITS", 27),
    ):
        texts = {_read_in_pieces(content, step, encoding) for step in (size, len(content) + 1)}
    # An encoding that is not declared is guessed from the first piece.
    assert encoding is None or len(texts - {None}) <= 1


def _read_in_pieces(content: bytes, size: int, encoding: str | None) -> str | None:
    """Return None for a file that is refused, or too long to read quickly."""
    pieces = (content[start : start + size] for start in range(0, len(content), size))
    text = io.StringIO(newline="")
    try:
        for chunk in text_input._unpack_and_decode(pieces, "input", encoding):
            text.write(chunk)
            if text.tell() > _LONGEST_TEXT:
                return None
    except text_input.InputError:
        return None
    return text.getvalue()


def text_seeds() -> list[bytes]:
    packers = [partial(lexattr.compress, method="ppm"), partial(gzip.compress, mtime=0), bz2.compress, lzma.compress]
    with suppress(ImportError):
        import zstandard

        packers.append(zstandard.compress)
    files = [pack(text) for pack in (bytes, *packers) for text in (TEXTS[1], TEXTS[3])]
    joined = bytes(5).join(pack(text) for pack in packers for text in (TEXTS[0], b""))
    files += [joined, packers[0](joined), *frame_seeds()]
    return [join(choice, 5, file) for choice in range(3) for file in files]


def read_records(data: bytes) -> None:
    """Each record is the lines that it says it is, and one of JSON reads the same alone."""
    choice, _, content = split(data)
    text = content.decode(errors="replace")
    lines = list(text_input.split_saved_lines([text]))
    assert "".join(lines) == text
    options = argparse.Namespace(delimiter=(None, None, ";", "\t")[choice // 4 % 4], no_header=choice % 4 == 3)
    fields = (["text"], ["text", "id"], ["a.0.b"], ["2"])[choice % 4]
    try:
        found = list(reader.parse(iter(lines), "input", fields, options))
    except findings.UnreadableError:
        return
    next_free = 0
    for record in (each for each in found if isinstance(each, findings.Record)):
        start, length = record.line - 1, len(list(text_input.split_saved_lines([record.saved])))
        assert start >= next_free
        assert (record.saved, len(record.values)) == ("".join(lines[start : start + length]), len(fields))
        next_free = start + length
        if not any(isinstance(each, findings.Heading) for each in found[:2]):
            assert [again.values for again in reader.parse(iter([record.saved]), "a.jsonl", fields, options)] == [
                record.values
            ]


def json_lines_seeds() -> list[bytes]:
    records = [{"id": 1, "text": "Zoë\n\ud83d", "a": [{"b": True}]}, {"text": None, "a": None, "id": 1.5}, {"text": []}]
    content = "\r\n\n".join(map(json.dumps, records)).encode()
    return [join(choice, 1, start + content) for choice in range(3) for start in (b"", b"\xef\xbb\xbf", b"[")]


def table_seeds() -> list[bytes]:
    rows = b'id,text\r\n1,"a, ""b""\nc"\r\n,\r\n2,d,\r3\n4,"e\n5,f'
    tables = [rows, b"Text\n\n" + rows.replace(b",", b";"), rows.replace(b",", b"\t"), b"sep=,\n" + rows, rows[3:]]
    return [join(choice, 1, content) for choice in (0, 1, 3, 8, 15) for content in tables]


@contextmanager
def nothing_refused() -> Iterator[None]:
    try:
        yield
    except LexattrError as error:
        raise AssertionError("lexattr refused what it wrote itself") from error


def method_targets(method: str) -> dict[str, Target]:
    return {
        "decode": Target(partial(decode_block, method), partial(block_seeds, method)),
        "round-trip": Target(partial(round_trip, method), partial(round_trip_seeds, method)),
        "train": Target(partial(train_then_pack, method), partial(round_trip_seeds, method)),
        "unpack": Target(partial(decode_with_model, method), partial(message_seeds, method)),
        "load": Target(partial(load_model, method), lambda: [model._body()[1:] for model in models(method)]),
    }


def phrase_targets() -> dict[str, Target]:
    blocks = {
        "decode": Target(partial(decode_block, "phrase"), partial(block_seeds, "phrase")),
        "round-trip": Target(partial(round_trip, "phrase"), partial(round_trip_seeds, "phrase")),
        "long": Target(long_round_trip, long_seeds),
    }
    return {
        **method_targets("phrase"),
        **{name: Target(partial(on_a_vector_path, run), seeds) for name, (run, seeds) in blocks.items()},
        "codebook": Target(use_codebook, codebook_seeds),
        "forms": Target(restore_form, form_seeds),
        "repeats": Target(restore_repeats, repeat_seeds),
    }


def targets_of(group: str) -> dict[str, Target]:
    if group == "phrase":
        return phrase_targets()
    if group == "mix":
        ensemble = Target(partial(on_a_vector_path, decode_ensemble, kernel=ensemble_kernel), ensemble_seeds)
        return method_targets(group) | {"ensemble": ensemble}
    if group in NUMBERS:
        return method_targets(group)
    if group == "frames":
        return {"read": Target(read_frames, frame_seeds)}
    if group == "dependent":
        return {
            "chain": Target(decode_chained, chained_seeds),
            "copies": Target(decode_copies, copies_seeds),
            "round-trip": Target(
                dependent_round_trip, lambda: [join(choice, 9, _STORY.encode()) for choice in range(4)]
            ),
        }
    if group == "text":
        return {
            "read": Target(read_text, text_seeds),
            "json-lines": Target(read_records, json_lines_seeds),
            "table": Target(read_records, table_seeds),
        }
    if group == "phrase-classifier":
        return phrase_classifier_targets()
    if group == "columns":
        return column_targets()
    if group == "linker":
        return linker_targets()
    seed = partial(lexattr.Classifier.train, {"la": [b"la la"], "é": [b"cat"]}, method="ppm")
    return {"load": Target(partial(load_body, modelfile.Kind[group.upper()]), lambda: [seed()._body()])}


GROUPS = (*NUMBERS, "frames", "dependent", "text", "columns", "classifier", "phrase-classifier", "linker")
