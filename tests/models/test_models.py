"""Training, packed messages and scoring, for every method."""

import copy
import hashlib
import multiprocessing
import pickle
import random
from array import array
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import cache

import numpy as np
import pytest
from helpers import BACKENDS, METHODS, on_both_backends, prose, texts, using
from hypothesis import given, settings

import lexattr
from lexattr import LexattrError, _backend
from lexattr._models.model import _cut

SAMPLES = prose(1200).replace(b". ", b".\n").splitlines()
FAMILIAR = "The ferryman carried a wooden box."
AWKWARD = [b"", b"\0", b"\xff", b"\xff" * 9, b"\n", b"The\0\0", "Ёж 漢字 😀 كتاب".encode(), bytes(range(0, 256, 5))]


@cache
def trained(method, backend):
    with using(backend):
        return lexattr.train(SAMPLES, method=method)


@pytest.fixture(params=METHODS)
def method(request):
    return request.param


@pytest.fixture
def model(method, backend):
    return trained(method, backend)


@pytest.fixture
def any_model():
    """For what no method has a part in."""
    return trained("ppm", _backend.backend)


def test_back_ends_train_the_same_model_and_pack_the_same_bytes(method):
    def results():
        model = trained(method, _backend.backend)
        return model.id, model.parameters, [model.pack(message) for message in [FAMILIAR, *AWKWARD]]

    assert on_both_backends(results)[1] > 0


def test_training_reads_any_iterable_of_any_kind_of_text_once(method):
    kinds = [bytes, bytearray, memoryview, bytes.decode]
    model = lexattr.train((kinds[index % 4](sample) for index, sample in enumerate(SAMPLES)), method=method)
    assert model == trained(method, "compiled")
    assert model.method == method
    assert model != lexattr.train(SAMPLES[:-3], method=method)


def test_the_id_is_a_hash_of_method_setting_and_state():
    model = lexattr.train(["ab"], method=lexattr.methods.PPM(order=3))
    assert model.id == hashlib.sha256(b"\x02\x03" + model._predictor.dump()).hexdigest()[:16]
    assert model.id in repr(model)


def test_empty_samples_make_a_model_that_works(method, backend):
    model = lexattr.train([""], method=method)
    assert model.unpack(model.pack("new words")) == b"new words"


def test_awkward_messages_come_back_and_grow_by_a_byte_at_most(model):
    for message in [*AWKWARD, random.Random(1).randbytes(40)]:
        packed = model.pack(message)
        assert model.unpack(packed) == message
        assert len(packed) <= len(message) + 1


@pytest.mark.parametrize(("packer", "unpacker"), [BACKENDS, BACKENDS[::-1]])
@settings(max_examples=12)
@given(message=texts.map(lambda text: text[:100]))
def test_a_message_crosses_back_ends(method, packer, unpacker, message):
    with using(packer):
        packed = trained(method, packer).pack(message)
    with using(unpacker):
        assert trained(method, unpacker).unpack(packed) == message


def test_every_length_comes_back(method):
    model, text = trained(method, "compiled"), prose(300, seed=5)
    for size in range(len(text) + 1):
        assert model.unpack(model.pack(text[:size])) == text[:size]


def test_a_familiar_message_shrinks_to_the_fewest_bytes_that_decode(model):
    packed = model.pack(FAMILIAR)
    assert len(packed) < len(FAMILIAR) / 2
    assert model.bits(FAMILIAR) - 16 < 8 * len(packed) < model.bits(FAMILIAR) + 8.01
    assert model.method == "phrase" or not packed.endswith(b"\0")


def test_a_message_that_would_grow_is_stored_after_a_mark(any_model):
    assert any_model.pack(b"\x01\x02\x03") == b"\xff\x01\x02\x03"
    assert any_model.unpack(b"\xff") == b""


def test_calls_do_not_change_the_model(model):
    before, packed = model._predictor.dump(), model.pack(FAMILIAR)
    model.unpack(model.pack("Zebras quiz the ferryman. Zebras quiz."))
    model.bits("Zebras")
    model.surprisal("Zebras")
    assert lexattr.decompress(lexattr.compress(b"Zebras. " * 9, model=model), model=model) == b"Zebras. " * 9
    assert (model._predictor.dump(), model.pack(FAMILIAR)) == (before, packed)


def test_a_frame_is_smaller_with_a_model(method):
    data = prose(600, seed=3)
    primed = lexattr.compress(data, model=lexattr.train([prose(5000)], method=method))
    assert len(primed) < 0.7 * len(lexattr.compress(data, method=method))


def test_one_model_serves_many_threads(method):
    model = trained(method, "compiled")
    messages = [prose(40 + 37 * seed, seed) + b"Zq%d" % seed for seed in range(80)]

    def work(message):
        packed = model.pack(message)
        return packed, model.unpack(packed), model.bits(message)

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(work, messages)) == list(map(work, messages))


def test_garbage_ends_within_the_limit(model, backend):
    generator, limit = random.Random(2), 200
    sizes = []
    for size in range(200 if backend == "compiled" else 8):
        for garbage in (generator.randbytes(size), bytes(size), b"\xfe" + b"\xff" * size):
            try:
                sizes.append(len(model.unpack(garbage, max_output=limit)))
            except LexattrError:
                continue
    assert max(sizes) <= limit


def test_max_output_is_exact(model):
    for message in (FAMILIAR.encode(), b"\x01\x02\x03"):
        packed = model.pack(message)
        assert model.unpack(packed, max_output=len(message)) == message
        with pytest.raises(LexattrError, match="cannot unpack"):
            model.unpack(packed, max_output=len(message) - 1)


@pytest.mark.parametrize("size", [65_535, 65_536, 65_537, 200_000])
def test_long_and_very_predictable_messages_come_back(method, size):
    model = lexattr.train([b"a " * 20_000], method=method)
    message = (b"a " * size)[:size]
    assert model.unpack(model.pack(message)) == message


def test_a_few_bytes_never_unpack_to_more_than_the_stated_limit():
    model = lexattr.train([b"a" * 60_000], method="ppm")
    packed = model.pack(b"a" * 1_024_000)
    assert len(packed) == 1000
    assert packed.endswith(bytes(500))
    assert len(model.unpack(packed)) == 1_024_000
    with pytest.raises(LexattrError, match="limit"):
        model.unpack(packed[:-1])


@pytest.mark.parametrize("text", ["", FAMILIAR, "Zoë  saw Ёж,\r\n漢字 😀 e\u0301!", b"\xff\xc3 the\0"])
def test_surprisal_joins_to_the_text_and_adds_up_to_its_bits(model, text):
    pieces, costs = zip(*model.surprisal(text), strict=True)
    assert text[:0].join(pieces) == text
    assert [bool(piece) for piece in pieces] == [True] * (len(pieces) - 1) + [False]
    assert min(costs) >= 0
    assert sum(costs) == pytest.approx(model.bits(text), abs=0.01)


def test_surprisal_points_at_the_strange_word(model):
    worst, _ = max(model.surprisal("The ferryman carried QXZ before dawn."), key=lambda piece: piece[1])
    assert set(worst) & set("QXZ")


def test_costs_inside_a_character_or_of_nothing_join_the_next_piece():
    costs = [(0, 1.0), (1, 2.0), (2, 4.0), (3, 8.0), (3, 16.0), (3, 32.0)]
    assert list(_cut("aé".encode(), costs, True)) == [(b"a", 3), ("é".encode(), 12), (b"", 48)]
    assert list(_cut("aé".encode(), costs, False)) == [(b"a", 3), (b"\xc3", 4), (b"\xa9", 8), (b"", 48)]


def test_any_buffer_is_measured_in_bytes(any_model):
    numbers = array("I", [1, 2, 3])
    assert any_model.unpack(bytearray(any_model.pack(numbers))) == numbers.tobytes()
    assert any_model.pack(np.frombuffer(b"the lantern", np.uint8)) == any_model.pack("the lantern")


def test_a_pickle_carries_the_model(model):
    revived = pickle.loads(pickle.dumps(model))
    assert (type(revived), revived, hash(revived)) == (type(model), model, hash(model))
    assert revived.pack(FAMILIAR) == model.pack(FAMILIAR)


def test_a_model_reaches_a_worker_process(any_model):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert pool.submit(any_model.pack, FAMILIAR).result() == any_model.pack(FAMILIAR)


def test_a_model_cannot_be_changed(method):
    model = trained(method, "compiled")
    for name in ("id", "_predictor", "new"):
        with pytest.raises(AttributeError, match="cannot be changed"):
            setattr(model, name, None)
        with pytest.raises(AttributeError, match="cannot be changed"):
            delattr(model, name)
    assert copy.copy(model) is copy.deepcopy(model) is model


def test_an_error_in_the_samples_reaches_the_caller(method):
    def samples():
        yield "one"
        raise KeyError("the source failed")

    with pytest.raises(KeyError, match="the source failed"):
        lexattr.train(samples(), method=method)


@pytest.mark.parametrize(
    ("samples", "error", "message"),
    [
        ("one text", TypeError, "iterable of texts, such as a list, not str"),
        (b"one text", TypeError, "not bytes"),
        (None, TypeError, "not NoneType"),
        (["a", None], TypeError, "a sample must be str or a bytes-like object, not NoneType"),
        (["a", np.float64("nan")], TypeError, "not float64"),
        (iter([]), ValueError, "no samples"),
    ],
)
def test_bad_samples(samples, error, message):
    with pytest.raises(error, match=message):
        lexattr.train(samples, method="ppm")


def test_a_table_is_not_trained_on_by_its_keys():
    class Table(list):
        columns = ("text",)

    for table in ({"spam": ["Win a prize"]}, Table(["text"])):
        with pytest.raises(TypeError, match="only its keys or columns"):
            lexattr.train(table, method="ppm")


@pytest.mark.parametrize("kind", [str, bytes, object])
def test_an_array_of_texts_is_not_taken_for_one_text(any_model, kind):
    column = np.array(["the lantern", "a box"], kind)
    with pytest.raises(TypeError, match="one text, not an array"):
        any_model.pack(column)
    assert any_model.pack(column[1]) == any_model.pack("a box")


def test_bad_arguments(any_model):
    with pytest.raises(ValueError, match="level must be from 1 to 9"):
        lexattr.train(["a"], level=0)
    with pytest.raises(TypeError, match="message must be str or a bytes-like object, not int"):
        any_model.pack(5)
    with pytest.raises(TypeError, match="packed must be a bytes-like object, not str"):
        any_model.unpack("text")
    with pytest.raises(ValueError, match="max_output must be 0 or more"):
        any_model.unpack(b"", max_output=-1)


@pytest.mark.parametrize(("name", "most_bits_a_byte"), [("headlines", 2.15), ("sms", 2.45)])
def test_sizes_of_real_messages(corpora, name, most_bits_a_byte, tmp_path):
    samples, messages = ((corpora / f"short/{name}.{part}.txt").read_bytes().splitlines() for part in ("train", "test"))
    lexattr.train(samples).save(tmp_path / "model")
    assert (tmp_path / "model").stat().st_size <= 10_000_000
    model = lexattr.load(tmp_path / "model")
    packed = list(map(model.pack, messages))
    assert list(map(model.unpack, packed)) == messages
    assert 8 * sum(map(len, packed)) / sum(map(len, messages)) <= most_bits_a_byte


@pytest.mark.parametrize("method", ["ppm", "grammar", "extension", "attraction"])
def test_a_block_that_is_predicted_perfectly_takes_one_byte(method, backend):
    text = b"\n" * 40
    model = lexattr.train([text], method=method)
    frame = lexattr.compress(text, model=model)
    # The header ends with the sizes of the content and the payload, each less one.
    assert frame[-7:-4] == bytes([39, 0, 0])
    assert lexattr.decompress(frame, model=model) == text


def test_ppm_needs_no_model_to_predict_zeros_perfectly(backend):
    frame = lexattr.compress(bytes(100), method="ppm")
    assert (len(frame), lexattr.decompress(frame)) == (13, bytes(100))
