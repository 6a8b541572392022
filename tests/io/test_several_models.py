"""Finding out which model the data needs, and reading with several."""

import io
import pickle

import pytest
from helpers import prose
from stream_helpers import LXA, READERS, frame_of, run

import lexattr

TEXTS = [prose(100, seed) for seed in range(5)]
MODELS = [lexattr.train([prose(300, seed)], method="mix" if seed == 1 else "ppm") for seed in range(5)]
FRAMES = [lexattr.compress(text, model=model) for text, model in zip(TEXTS, MODELS, strict=True)]
DATA = b"".join(FRAMES) + lexattr.compress(b"plain", method="ppm")
CONTENT = b"".join(TEXTS) + b"plain"


def read_as_text(data, **options):
    with lexattr.open(io.BytesIO(data), "rt", encoding="latin-1", newline="", threads=2, **options) as file:
        return "".join(file).encode("latin-1")


@pytest.mark.parametrize("read", [*READERS, read_as_text])
@pytest.mark.parametrize("given", range(5))
def test_the_error_has_the_id(read, given):
    with pytest.raises(lexattr.LexattrError, match=f"^block .*{MODELS[given].id}") as caught:
        read(DATA, model=MODELS[:given])
    for protocol in range(pickle.HIGHEST_PROTOCOL + 1):
        copy = pickle.loads(pickle.dumps(caught.value, protocol))
        assert (copy.model_id, copy.args) == (MODELS[given].id, caught.value.args)


def test_other_errors_have_none():
    with pytest.raises(lexattr.LexattrError) as caught:
        lexattr.decompress(FRAMES[0][:-1], model=MODELS[0])
    assert caught.value.model_id is lexattr.LexattrError("any").model_id is None


@pytest.mark.parametrize("read", [*READERS, read_as_text])
@pytest.mark.parametrize("kind", [list, tuple, set, lambda models: {model.id: model for model in models}])
def test_each_frame_takes_its_own(read, kind):
    assert read(DATA, model=kind(MODELS[::-1])) == CONTENT


def test_an_iterator_is_read_once():
    assert lexattr.decompress(DATA, model=iter(MODELS)) == read_as_text(DATA, model=iter(MODELS)) == CONTENT
    assert b"".join(piece.data for piece in lexattr.recover(DATA, model=iter(MODELS))) == CONTENT


def test_recovery_names_each_model_that_it_lacks():
    blocks = frame_of([TEXTS[0], TEXTS[0]], model=MODELS[0])
    pieces = list(lexattr.recover(b"junk" + b"".join(blocks) + DATA, model=MODELS[2]))
    assert [piece.model_id for piece in pieces] == [
        *(None, MODELS[0].id, MODELS[1].id, None),
        *(MODELS[3].id, MODELS[4].id, None),
    ]
    assert [piece.data for piece in pieces if not piece.error] == [TEXTS[2], b"plain"]
    assert [piece.start for piece in pieces[1:]] == [piece.end for piece in pieces[:-1]]


@pytest.mark.parametrize(
    ("model", "named"), [("a.lxm", "str"), (["a.lxm"], "str"), ([MODELS[0], None], "NoneType"), (b"", "bytes")]
)
def test_what_is_no_model_is_named(model, named):
    with pytest.raises(TypeError, match=f"lexattr.load, not {named}$"):
        lexattr.decompress(DATA, model=model)


def test_writing_takes_one(tmp_path):
    (path := tmp_path / "a.lxa").write_bytes(b"precious")
    for write in (lambda: lexattr.compress(b"", model=MODELS), lambda: lexattr.open(path, "wb", model=MODELS)):
        with pytest.raises(TypeError, match="only reading takes several"):
            write()
    assert path.read_bytes() == b"precious"


def test_lxa_reads_with_all_and_writes_with_the_last(tmp_path):
    for name, model in zip("ab", MODELS, strict=False):
        model.save(tmp_path / name)
    lxa = [*LXA, "-D", "a", "-D", "b"]
    assert run(lxa, TEXTS[1], cwd=tmp_path).stdout == FRAMES[1]
    for action in ("-d", "--recover"):
        assert run([*lxa, action], FRAMES[0] + FRAMES[1], cwd=tmp_path).stdout == TEXTS[0] + TEXTS[1]
    assert b"is the model itself" in run([*lxa, "-df", "-o", "a"], FRAMES[1], cwd=tmp_path).stderr
    assert lexattr.load(tmp_path / "a") == MODELS[0]
