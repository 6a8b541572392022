"""Files that earlier releases wrote. If one fails here, mend the code: the files never change.

tools/make_golden.py says how they are named, and adds those of a new method or recipe.
"""

import json
import runpy
import shutil
from itertools import pairwise

import pytest
from phrase_helpers import EVERYTHING, features_decoded, layouts_of
from stream_helpers import ROOT, headers

import lexattr
from lexattr.methods._mix.recipes import MODEL_RECIPES, RECIPES
from lexattr.methods._phrase.recipes import RECIPES as PHRASE_RECIPES
from lexattr.methods._registry import NUMBERS

TOOL = runpy.run_path(str(ROOT / "tools" / "make_golden.py"))
GOLDEN = TOOL["GOLDEN"]


def each(pattern):
    return pytest.mark.parametrize("path", sorted(GOLDEN.glob(pattern)), ids=lambda path: path.stem)


def answers(path):
    return json.loads(path.with_suffix(".json").read_bytes())


def first_header(path):
    return headers(path.read_bytes())[0]


@each("*.lxa")
def test_frames(path, backend):
    name, text = path.stem.split(".")
    model = lexattr.load(GOLDEN / f"{name}.lxm") if name.startswith("model-") else None
    assert lexattr.decompress(path.read_bytes(), model=model) == (GOLDEN / f"{text}.txt").read_bytes()


@each("*.long")
def test_long_frames(path):
    """The reference would take minutes."""
    source = (GOLDEN / TOOL["SOURCE"]).read_bytes().decode()
    assert lexattr.decompress(path.read_bytes()) == TOOL["long_text"](source)


@each("*.large")
def test_large_frames(path):
    assert lexattr.decompress(path.read_bytes()) == TOOL["large_text"]()


@each("*.noise")
def test_frames_of_noise(path, backend):
    assert lexattr.decompress(path.read_bytes()) == TOOL["noise"]()


@each("*.chain")
def test_chains_that_start_from_a_model(path, backend):
    packed, model = path.read_bytes(), lexattr.load(path.with_suffix(".lxm"))
    assert lexattr.decompress(packed, model=model) == (GOLDEN / "excerpt.txt").read_bytes()
    assert any(header.packed and header.brief for header in headers(packed))


@each("chain-*.long")
def test_each_chain_has_every_form_of_header(path):
    chained = [header for header in headers(path.read_bytes()) if header.chained]
    assert {len(header.to_bytes()) for header in chained if header.brief} == {2, 3, 5}
    assert {header.recipe for header in chained} == {int(path.stem[-1])}


@each("copies*")
def test_each_frame_of_copies_has_them(path):
    copying = [header for header in headers(path.read_bytes()) if header.coding == 1]
    assert {bool(header.reach) for header in copying} >= {"one-block" not in path.name}


@pytest.mark.parametrize(
    ("name", "wanted"), [("chains-and-copies", {(4, 1), (1, 4)}), ("model-ppm", {(3, 2), (2, 3), (2, 1), (1, 2)})]
)
def test_in_the_journals_each_coding_follows_another(name, wanted):
    blocks = headers((GOLDEN / f"{name}.journal.lxa").read_bytes())
    assert {(one.coding, other.coding) for one, other in pairwise(blocks) if not other.stored} >= wanted


@each("model-*.lxm")
def test_models_and_their_messages(path, backend):
    model, expected = lexattr.load(path), answers(path)
    assert (model.id, model.method) == (expected["id"], expected["method"])
    assert [model.unpack(bytes.fromhex(code)).hex() for code in expected["packed"].values()] == list(expected["packed"])
    assert any(code and not code.startswith("ff") for code in expected["packed"].values())


@each("classifier*.lxm")
def test_classifiers(path, backend):
    classifier, expected = lexattr.load(path), answers(path)
    assert [(label, model.id) for label, model in classifier.models.items()] == list(expected["ids"].items())
    for text, margins in expected["ranks"].items():
        assert dict(classifier.rank(text)) == pytest.approx(margins)


@each("shared-classifier*.lxm")
def test_phrase_classifiers(path, backend):
    classifier = lexattr.load(path)
    for text, chances in answers(path)["probabilities"].items():
        assert classifier.probabilities(text) == pytest.approx(chances, rel=1e-12)
        assert classifier.predict(text) == max(chances, key=chances.get)


@each("linker-*.lxm")
def test_linkers(path, backend):
    """Its counts are frozen. The trees that it draws from them may improve."""
    linker, expected = lexattr.load(path), answers(path)
    assert linker.preset == expected["preset"]
    assert [list(pair) for pair in linker.collocations(10)] == expected["collocations"] != []
    linkage = linker.link_words(["The", "miller", "counted", "the", "passengers", "."])
    assert (linkage.heads.count(-1), len(linkage.links)) == (1, 5)


def test_no_file_is_missing():
    missing = [name for name, _ in TOOL["plan"](GOLDEN) if not (GOLDEN / name).exists()]
    assert not missing, "run tools/make_golden.py"


@pytest.mark.parametrize("with_model", [False, True])
def test_every_method_and_recipe_is_there(with_model):
    found = [first_header(path).frame for path in GOLDEN.glob("*.lxa")]
    found = [frame for frame in found if bool(frame.model_id) == with_model]
    assert {frame.method for frame in found} == set(NUMBERS.values())
    recipes = MODEL_RECIPES if with_model else RECIPES
    assert {frame.setting for frame in found if frame.method == NUMBERS["mix"]} == set(recipes)
    assert {frame.setting for frame in found if frame.method == NUMBERS["phrase"]} == set(PHRASE_RECIPES)


def test_the_frames_reach_the_decoders_that_they_are_named_for():
    assert [path.name for path in GOLDEN.glob("*.lxa") if first_header(path).stored] == ["one-block.empty.lxa"]
    for path in GOLDEN.glob("mix-*-words.*.lxa"):
        assert path.read_bytes() != path.with_name(path.name.replace("-words", "-characters")).read_bytes()
    blocks = headers((GOLDEN / "several-blocks.excerpt.lxa").read_bytes())
    assert [block.stored for block in blocks] == [False, True, False, True]


def test_the_frames_of_phrase_reach_every_layout_and_form():
    with features_decoded() as reached:
        for path in GOLDEN.glob("phrase-*"):
            assert layouts_of(path.read_bytes()) == [path.name.partition(".")[0].rpartition("-")[2]]
            if path.suffix == ".lxa":
                lexattr.decompress(path.read_bytes())
    assert reached == EVERYTHING


@each("phrase-*-phrases.wrapped.lxa")
def test_each_recipe_of_phrase_has_a_frame_with_every_part(path):
    with features_decoded() as reached:
        lexattr.decompress(path.read_bytes())
    assert reached == {"phrases", "copies", "width", "rules"}


def test_the_tool_adds_what_is_missing_and_changes_nothing(tmp_path):
    folder = shutil.copytree(GOLDEN, tmp_path / "golden")
    (folder / "ppm.utf8.lxa").unlink()
    (folder / "grammar.utf8.lxa").write_bytes(b"from an earlier release")
    assert list(TOOL["add_missing"](folder)) == ["ppm.utf8.lxa"]
    assert lexattr.decompress((folder / "ppm.utf8.lxa").read_bytes()) == (folder / "utf8.txt").read_bytes()
    assert (folder / "grammar.utf8.lxa").read_bytes() == b"from an earlier release"
