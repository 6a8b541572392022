"""Pickles of earlier releases load, and new ones name nothing that could move."""

import json
import pickle
import re
import runpy
import sys

import pytest
from stream_helpers import ROOT, run

import lexattr

TOOL = runpy.run_path(str(ROOT / "tools" / "make_golden_pickles.py"))
describe = TOOL["describe"]
GOLDEN = sorted(TOOL["PICKLES"].glob("*/*.pickle"))


@pytest.mark.parametrize("path", GOLDEN, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_golden_pickles(path, backend):
    expected = json.loads(path.with_name("expected.json").read_bytes())[path.name.partition(".")[0]]
    loaded = pickle.loads(path.read_bytes())
    assert describe(loaded) == expected
    assert describe(pickle.loads(pickle.dumps(loaded))) == expected


@pytest.mark.parametrize("name", ["pieces", "extensions", "linkage", "methods"])
def test_a_golden_pickle_is_the_first_to_import_lexattr(name):
    content = (TOOL["PICKLES"] / "1.0.0" / f"{name}.5.pickle").read_bytes()
    assert run([sys.executable, "-c", "import pickle, sys; pickle.load(sys.stdin.buffer)"], content).returncode == 0


def test_a_golden_linkage_still_draws():
    linkage = pickle.loads((TOOL["PICKLES"] / "1.0.0" / "linkage.5.pickle").read_bytes())
    assert type(linkage) is lexattr.Linkage
    assert all("miller" in form for form in (str(linkage), linkage.to_svg(), linkage.to_conllu()))


@pytest.mark.parametrize("protocol", range(pickle.HIGHEST_PROTOCOL + 1))
def test_new_pickles_name_only_public_homes(protocol):
    objects = TOOL["objects"]()
    content = pickle.dumps(objects, protocol)
    assert re.findall(rb"lexattr[\w.]*\._\w+", content) == []
    assert describe(pickle.loads(content)) == describe(objects)
