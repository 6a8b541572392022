"""`pack_many`, `unpack_many` and `bits_many`, on lists and on Arrow arrays."""

import subprocess
import sys
import threading
import tracemalloc
from functools import cache
from unittest import mock

import numpy as np
import pytest
from helpers import METHODS, prose, using

import lexattr
from lexattr import LexattrError, _backend
from lexattr._models import many
from lexattr._reference.common.columns import Column
from lexattr._support import cancel

SAMPLES = prose(1200).replace(b". ", b".\n").splitlines()
TEXTS = ["The ferryman sold his boots.", None, "", "Ёж 漢字 😀", "ha" * 100, None, "Nobody forgot 12 letters?"]
BYTES = [None if text is None else text.encode() for text in TEXTS]


@cache
def trained(method="phrase", backend="compiled"):
    with using(backend):
        return lexattr.train(SAMPLES, method=method)


def each(function, items):
    return [None if item is None else function(item) for item in items]


@pytest.fixture
def pa():
    return pytest.importorskip("pyarrow")


@pytest.fixture
def small_batches(monkeypatch):
    monkeypatch.setattr(many, "_MOST_ROWS", 3)


@pytest.mark.parametrize("method", METHODS)
def test_many_is_each_in_turn(method, backend, small_batches):
    model, messages = trained(method, backend), [*TEXTS, b"\xff\0\xc3", bytearray(b"a box"), "\ud83d"]
    packed = model.pack_many(iter(messages))
    assert packed == each(model.pack, messages)
    assert model.unpack_many(tuple(packed)) == [*BYTES, b"\xff\0\xc3", b"a box", b"\xed\xa0\xbd"]
    assert model.bits_many(messages) == each(model.bits, messages)
    assert model.pack_many([]) == model.unpack_many([]) == model.bits_many([]) == []


@pytest.mark.parametrize("method", ["phrase", "mix", "ppm"])
@pytest.mark.parametrize("threads", [0, 2, 5])
def test_threads_change_nothing(method, threads):
    model, messages = trained(method), [None if seed % 9 == 0 else prose(seed, seed) for seed in range(150)]
    before = threading.active_count()
    packed = model.pack_many(messages, threads=threads)
    assert packed == each(model.pack, messages)
    assert model.unpack_many(packed, threads=threads) == messages
    assert model.bits_many(messages, threads=threads) == each(model.bits, messages)
    assert threading.active_count() == before


@pytest.mark.parametrize("method", ["phrase", "mix"])
def test_no_python_runs_for_a_row(method):
    model, messages, calls = trained(method), [*SAMPLES, b"ha" * 100] * 20, []
    model.unpack_many(model.pack_many(messages[:1]))
    sys.setprofile(lambda frame, event, _: calls.append(event))
    try:
        model.bits_many(model.unpack_many(model.pack_many(messages * 4)))
    finally:
        sys.setprofile(None)
    assert len(calls) < len(messages)


@pytest.mark.parametrize("method", ["phrase", "mix"])
def test_a_long_batch_can_be_cancelled(method):
    with mock.patch.object(cancel, "checkpoint", side_effect=KeyboardInterrupt), pytest.raises(KeyboardInterrupt):
        trained(method).pack_many([prose(300)] * 1000)


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("method", ["phrase", "mix", "ppm"])
def test_the_first_bad_row_is_named(method, threads, backend, small_batches):
    model, before = trained(method, backend), threading.active_count()
    packed = model.pack_many(["a box"] * 7 + ["the harbour wall", None, "the harbour wall"])
    assert model.unpack_many(packed, threads=threads, max_output=16)[7] == b"the harbour wall"
    with pytest.raises(LexattrError, match=r"^cannot unpack the message at index 7: .*longer than the limit"):
        model.unpack_many(packed, threads=threads, max_output=15)
    with pytest.raises(TypeError, match=r"^messages\[4\] must be str or a bytes-like object, not float"):
        model.pack_many(["a"] * 4 + [1.5], threads=threads)
    assert threading.active_count() == before


def test_bad_arguments():
    model = trained()
    for lone in ("one text", b"one text", None, 5):
        with pytest.raises(TypeError, match="messages must be an iterable"):
            model.pack_many(lone)
    with pytest.raises(TypeError, match="texts must be one column, not a dict"):
        model.bits_many({"text": ["a"]})
    for wrong in ("text", np.float64(1)):
        with pytest.raises(TypeError, match=r"packed\[1\] must be a bytes-like object"):
            model.unpack_many([b"", wrong])
    with pytest.raises(ValueError, match="threads must be 0 or more"):
        model.pack_many(["a"], threads=-1)
    with pytest.raises(ValueError, match="max_output must be 0 or more"):
        model.unpack_many([], max_output=-1)
    assert model.unpack_many([b""], max_output=1 << 99) == [b""]


@pytest.mark.parametrize("offsets", [[0, 4], [2, 1], [0], [0, 1, 2], [-(2**63), 2**63 - 1]])
def test_offsets_outside_the_data_are_refused(offsets, backend):
    with pytest.raises(ValueError, match="offsets do not fit"):
        _backend.common.columns.scatter(Column(b"abc", np.array(offsets, np.int64).tobytes(), b"\1"))


def test_lists_need_no_pyarrow():
    program = """import sys, lexattr
sys.modules["pyarrow"] = None
model = lexattr.train(["la la"], method="phrase")
print(model.unpack_many(model.pack_many(["la", None])))"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "[b'la', None]"


@pytest.mark.parametrize("kind", ["string", "large_string", "string_view", "binary", "large_binary", "binary_view"])
@pytest.mark.parametrize("method", ["phrase", "ppm"])
def test_arrow_arrays_whole_sliced_and_chunked(pa, method, kind, small_batches):
    model, whole = trained(method), pa.array(TEXTS * 3, getattr(pa, kind)())
    expected = pa.large_binary() if kind.startswith("large") else pa.binary()
    chunked = pa.chunked_array([whole[9:], whole[:0], whole[1:2], whole[2:5]])
    for array in (whole, whole[9:20], whole[:0], chunked, chunked[3:14], pa.chunked_array([], whole.type)):
        packed, bits, rows = model.pack_many(array, threads=2), model.bits_many(array), array.to_pylist()
        unpacked = model.unpack_many(packed[1:])
        for result in (packed, bits, unpacked):
            result.validate(full=True)
            assert isinstance(result, pa.ChunkedArray) == isinstance(array, pa.ChunkedArray)
        assert (packed.type, unpacked.type, bits.type) == (expected, expected, pa.float64())
        assert packed.to_pylist() == each(model.pack, rows)
        assert bits.to_pylist() == each(model.bits, rows)
        assert unpacked.to_pylist() == array[1:].cast(pa.binary()).to_pylist()


def test_other_arrow_layouts(pa):
    model, words = trained(), pa.array(["a box", None, "boots", "a box"])
    for array in (words.dictionary_encode()[1:], words.cast(pa.binary(5)), pa.nulls(2), pa.array(["", ""])):
        assert model.pack_many(array).to_pylist() == each(model.pack, array.to_pylist())
    # What lies under a null is no message.
    _, offsets, data = pa.array([b"\xffkept", b"\xffhidden and too long"]).buffers()
    masked = pa.Array.from_buffers(pa.binary(), 2, [pa.py_buffer(b"\1"), offsets, data])
    assert model.unpack_many(masked, max_output=4).to_pylist() == [b"kept", None]
    with pytest.raises(TypeError, match="messages must be an array of strings or binary, not of int64"):
        model.pack_many(pa.array([1]))
    with pytest.raises(TypeError, match="packed must be an array of binary, not of string"):
        model.unpack_many(words)
    with pytest.raises(TypeError, match="one column, not a Table"):
        model.pack_many(pa.table({"text": words}))


@pytest.mark.parametrize("middle", [-1, 9])
@pytest.mark.parametrize("threads", [1, 2])
def test_a_damaged_arrow_array_is_refused(pa, middle, threads):
    buffers = [None, pa.py_buffer(np.array([0, middle, 3], np.int32)), pa.py_buffer(b"abc")]
    with pytest.raises(ValueError, match="offsets do not fit"):
        trained().pack_many(pa.Array.from_buffers(pa.binary(), 2, buffers), threads=threads)


def test_a_result_too_large_for_binary_is_large_binary(pa, small_batches):
    packed = trained().pack_many(pa.array(["the lantern"] * 6))
    with mock.patch("lexattr._models.arrow._MOST_NARROW_BYTES", 40):
        assert trained().unpack_many(packed).type == pa.large_binary()
        assert trained().unpack_many(pa.chunked_array([packed])).type == pa.binary()


def test_arrow_makes_no_object_for_a_row(pa):
    """A bytes object takes 34 bytes or more. A row's offsets and bytes take about 20 here."""
    model, array = trained(), pa.array(["a box"] * 20_000)
    model.pack_many(array[:1])
    tracemalloc.start()
    try:
        model.pack_many(array)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 34 * len(array)


@pytest.mark.parametrize("dtype", [object, "string", "string[pyarrow]", "category"])
def test_what_pandas_calls_missing_is_none(pa, dtype):
    column = pytest.importorskip("pandas").Series([*TEXTS, np.nan], dtype=dtype, index=range(8, 0, -1))
    for items in column, column.tolist(), column.to_numpy():
        assert trained().unpack_many(trained().pack_many(items)) == [*BYTES, None]


def test_other_marks_of_a_missing_value(pa, backend):
    model = trained("phrase", backend)
    for items in np.ma.array(["a", "b"], mask=[0, 1]), [b"a", pa.scalar(None, pa.string())], ["a", np.float32("nan")]:
        assert model.pack_many(items) == [model.pack("a"), None]
        assert model.unpack_many([items[1]]) == [None]
        with pytest.raises(TypeError, match="packed must be a bytes-like object"):
            model.unpack(items[1])
        with pytest.raises(TypeError, match="drop missing values"):
            lexattr.train(items, method="ppm")


def test_an_extension_type_is_read_as_it_is_stored(pa):
    array = pa.chunked_array([pa.array(TEXTS, pa.json_())])[1:]
    assert trained().unpack_many(trained().pack_many(array)).to_pylist() == BYTES[1:]


def test_a_stream_is_not_held_whole():
    tracemalloc.start()
    try:
        packed = trained().pack_many(b"%d" % number + b"ha" * 2000 for number in range(4000))
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert (trained().unpack(packed[-1])[:6], peak < 8 << 20) == (b"3999ha", True)
