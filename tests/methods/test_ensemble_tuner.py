"""The tuner of level 9's plans."""

import pytest
from helpers import prose

from benchmarks.tuning.ensemble import BARE, RECIPE, changed, main
from benchmarks.tuning.mix.source import source_of


def ensemble_in(source):
    names = {}
    exec(source, names)
    return names["ENSEMBLE"]


def test_a_printed_ensemble_reads_back():
    source = source_of(RECIPE.ensemble, "An ensemble.")
    assert ensemble_in(source) == RECIPE.ensemble
    assert max(map(len, source.splitlines())) <= 120


@pytest.mark.parametrize(
    ("change", "selectors"), [("kind1>word1", "word1 roles"), (">era", "kind1 roles era"), ("kind1>", "roles")]
)
def test_a_context_is_replaced_added_or_dropped(change, selectors):
    assert changed(BARE.mixer._replace(selectors="kind1 roles"), ["selectors"], change).selectors == selectors


def test_the_command_keeps_only_what_gains(tmp_path, capsys):
    poor = RECIPE.ensemble.spelling
    poor = poor._replace(hashed=poor.hashed._replace(gain=1))
    (tmp_path / "poor.py").write_text(source_of(RECIPE.ensemble._replace(spelling=poor), "A poor ensemble."))
    (tmp_path / "text").write_bytes(prose(3000))
    changes = ["hashed.gain", "hashed.weight=32767", "mixer.units=3", "mixer.selectors=era>word1", "mixer.unit=8"]
    main(["spelling", *changes, "--factor=3", f"--start={tmp_path / 'poor.py'}", f"--texts={tmp_path / 'text'}"])
    output = capsys.readouterr()
    tuned = ensemble_in(output.out).spelling
    assert tuned.hashed.gain > 1
    assert tuned._replace(hashed=tuned.hashed._replace(gain=1)) == poor
    assert "units must be from 0 to 32 in steps of 8, not 3" in output.err
    assert "it has no context era" in output.err
    assert "no attribute 'unit'" in output.err
