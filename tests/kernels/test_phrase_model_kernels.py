"""The kernels of trained phrase models against their reference, on codebooks that no trainer would make too."""

import random
from functools import cache

import pytest
from helpers import BACKENDS, on_both_backends, outcome, prose, texts, using
from hypothesis import given, settings
from hypothesis import strategies as st

from lexattr import LexattrError, _backend
from lexattr._reference.phrase.codebook import CLASS_ROOM, CONTEXT_ROOM, Codebook, shape_of
from lexattr.methods._phrase import training
from lexattr.methods._phrase.code_lengths import fit_lengths
from lexattr.methods._phrase.recipes import MODEL_RECIPES

SAMPLES = [*prose(2500).splitlines(), "Ёж и ёж, McCoy: 漢字 1984 cats sat.".encode(), b"\xff\0 " + b"long" * 40]


@cache
def book(name):
    if name == "trained":
        return training.train(SAMPLES, MODEL_RECIPES[2])
    # Any text with any edges, some twice, and a class that has no member.
    generator, text = random.Random(0), prose(600) + "the The cat Ёж ёж 漢字 😀 \0".encode() * 9
    keys = [(bytes([byte]), 0) for byte in range(256)] + [(b"", edges) for edges in range(4)]
    for _ in range(900):
        size = generator.choice([1, 2, 3, 3, 4, 7, 8, 9, 12, 13, 16, 31, 32, 33, 127])
        keys.append((text[generator.randrange(len(text)) :][:size], generator.randrange(4)))
    generator.shuffle(keys)
    left = bytes(generator.randrange(3) for _ in keys)
    weights = [[generator.choice([1, 9, 999, 99999]) for _ in range(left.count(own))] for own in range(3)]
    lengths = [iter(fit_lengths(each, CLASS_ROOM)) for each in weights]
    return Codebook(
        b"".join(text for text, _ in keys),
        bytes(len(text) for text, _ in keys),
        bytes(edges for _, edges in keys),
        left,
        bytes(generator.randrange(2) for _ in keys),
        bytes(next(lengths[own]) for own in left),
        4,
        bytes([1, 2, 3, 4, 24, 1, 9, 2]),
    )


@cache
def _coder(name, backend):
    with using(backend):
        return _backend.phrase.messages.MessageCoder(book(name))


def coder(name):
    return _coder(name, _backend.backend)


each_book = pytest.mark.parametrize("name", ["trained", "arbitrary"])


@each_book
@given(text=texts)
def test_messages_are_spelled_alike(name, text):
    def results():
        column = _backend.common.columns.gather([text, None, text[:9]], False, None, 0)
        packed = coder(name).pack(text)
        assert coder(name).unpack(packed, len(text)) == text
        return packed, coder(name).bits(text), coder(name).costs(text), coder(name).tally(column)

    on_both_backends(results)


@each_book
def test_a_message_of_several_segments(name):
    """A segment ends within a character, and the next copies more than the longest copy."""
    text = prose(700) * 93 + b"z" * 435 + "Ёж".encode() + prose(300, seed=1) * 9
    assert len(on_both_backends(lambda: coder(name).pack(text))) < len(text) // 20
    assert on_both_backends(lambda: coder(name).unpack(coder(name).pack(text), len(text))) == text
    assert coder(name).bits(text) == sum(bits for _, bits in coder(name).costs(text))


@each_book
@settings(max_examples=200)
@given(code=st.binary(max_size=24), limit=st.sampled_from([0, 20, 5000]))
def test_any_bytes_are_read_or_refused_alike(name, code, limit):
    on_both_backends(lambda: outcome(coder(name).unpack, code, limit))


@each_book
@pytest.mark.parametrize("seed", range(3))
def test_rows_read_by_turns_are_those_read_alone(name, seed):
    """More rows and more bytes than a group holds, with copies, and rows that are stored, long, absent or damaged."""
    generator, text, columns = random.Random(seed), prose(4000) + b"long" * 300, _backend.common.columns
    sizes = generator.choices([0, 3, 20, 60, 300, 5000], [2, 9, 9, 9, 9 * seed, 1], k=300)
    rows = [text[generator.randrange(len(text)) :][:size] for size in sizes]
    rows += [None, b"ha" * 40_000, b"e" * 9, generator.randbytes(9), generator.randbytes(3000)]
    generator.shuffle(rows)
    packed = coder(name).pack_rows(columns.gather(rows, False, None, 0))
    assert columns.scatter(coder(name).unpack_rows(packed, 1 << 20, 0)) == rows
    codes = columns.scatter(packed)[:5]
    for _ in range(400):
        code, limit = generator.randbytes(generator.randrange(12)), generator.choice([20, 1 << 20])
        column = columns.gather([b"", code, *codes[: limit // 99]], False, None, 0)
        together, alone = outcome(coder(name).unpack_rows, column, limit, 0), outcome(coder(name).unpack, code, limit)
        if isinstance(alone, str):
            assert together == f"cannot unpack the message at index 1: {alone}"
        else:
            assert columns.scatter(together)[1] == alone


def test_the_catalogue_crosses_back_ends():
    texts, *columns, classes, transitions = book("arbitrary")
    columns = [column[:120] for column in columns]
    given_book = Codebook(texts[: sum(columns[0])], *columns, classes, transitions)

    def write():
        encoder = _backend.common.rangecoder.RangeCoder()
        assert _backend.phrase.catalogue.code_codebook(encoder, shape_of(given_book), given_book) == given_book
        return encoder.finish()

    def read(state):
        decoder = _backend.common.rangecoder.RangeCoder(state)
        return _backend.phrase.catalogue.code_codebook(decoder, shape_of(given_book), None)

    state = on_both_backends(write)
    assert read(state) == given_book
    assert on_both_backends(lambda: outcome(read, state[:40] + bytes(range(200)))) != given_book


@pytest.mark.parametrize("backend_name", BACKENDS)
@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"class_count": 0}, "out of range"),
        ({"class_count": 2}, "inconsistent"),
        ({"transitions": bytes([1, 2, 3, 4])}, "inconsistent"),
        ({"transitions": bytes([1, 2, 3, 25] * 2)}, "inconsistent"),
        ({"texts": b"short"}, "inconsistent"),
        ({"transitions": bytes([2] * 8)}, "too short to tell apart"),
        ({"lengths": bytes([8] * 1160)}, "too short to tell apart"),
        ({"edges": bytes(1160)}, "lacks a byte or a copy"),
    ],
)
def test_a_book_that_cannot_work_is_refused(backend_name, change, reason):
    with using(backend_name), pytest.raises(LexattrError, match=reason):
        _backend.phrase.messages.MessageCoder(book("arbitrary")._replace(**change))


@given(st.lists(st.integers(1, 1 << 40), min_size=1, max_size=40), st.sampled_from([CLASS_ROOM, CONTEXT_ROOM]))
def test_fitted_lengths_leave_no_room_for_a_shorter_code(weights, room):
    shares = [1 << 24 - length for length in fit_lengths(weights, room)]
    assert 0 <= room - sum(shares) < min(shares)


def test_weights_that_are_powers_of_two_get_their_own_lengths():
    assert fit_lengths([8, 1, 4, 1, 2], CLASS_ROOM) == [1, 4, 2, 4, 3]
