"""Differences that a reader cannot see make no difference, unless --exact is given."""

import unicodedata
from pathlib import Path

import pytest
from helpers import records
from hypothesis import given
from hypothesis import strategies as st

import lexattr
from lexattr._commands.lexattr.cleaning import clean

LINES = ["Zoë opens a café in Köln", "Việt Nam và 한국 kí kết", "the miller’s door is open"]
TEXT = "".join(f"{line}\n" for line in LINES)
MODEL = lexattr.train(LINES * 9)
SPACES = [chr(code) for code in range(0x80, 0x3001) if unicodedata.category(chr(code)) in ("Zs", "Zl", "Zp")]
SPOILED = {
    "no-break spaces": TEXT.replace(" ", "\xa0"),
    "trailing white space": TEXT.replace("\n", " \t\u3000\n"),
    "narrow and wide spaces": TEXT.replace(" ", "\u202f", 3).replace(" ", "\u3000"),
    "decomposed": unicodedata.normalize("NFD", TEXT),
    "invisible": TEXT.replace("e", "e\xad").replace(" ", "\u200b \ufeff\u200e").replace("\n", "\u2060\u200d\n"),
    "colour codes": TEXT.replace("door", "\x1b[1;31mdoor\x1b[0m"),
    "a mark before an accent": unicodedata.normalize("NFD", TEXT).replace("e", "e\u200b"),
    "invisible last lines": TEXT + "\u200b\n\x1a",
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    MODEL.save("model")


@pytest.mark.parametrize("by", ["line", "file"])
@pytest.mark.parametrize("kind", SPOILED)
def test_every_command_gives_the_clean_text_s_result(run, kind, by):
    lexattr.Classifier({"a": MODEL, "b": lexattr.train(["other words"])}).save("classifier")
    for command in "score model", "score model --format jsonl --total", "classify classifier", "explain model":
        assert run(f"{command} --by {by}", SPOILED[kind]) == run(f"{command} --by {by}", TEXT)
        assert run(f"{command} --by {by} --exact", SPOILED[kind]) != run(f"{command} --by {by}", TEXT)
    run(f"train -qo new --by {by}", SPOILED[kind])
    assert lexattr.load("new") == lexattr.train(LINES if by == "line" else [TEXT.strip()])


@pytest.mark.parametrize("kind", list(SPOILED)[:-1])
def test_exact_gives_the_library_s_result(run, kind):
    lines = SPOILED[kind].splitlines()
    rows = records(run("score model --exact --format jsonl", SPOILED[kind]))
    assert [(row["text"], row["bits"]) for row in rows] == [(line, round(MODEL.bits(line), 3)) for line in lines]
    assert [MODEL.unpack(MODEL.pack(line)).decode() for line in lines] == lines
    run("train --exact -o new", SPOILED[kind])
    assert lexattr.load("new") == lexattr.train(lines)


def test_a_line_loses_its_layout(run):
    spaced = " \t" + TEXT.replace(" ", " \u202f")
    assert run("score model", spaced) == run("score model", TEXT) != run("score model --exact", spaced)


def test_a_file_keeps_its_layout(run):
    code = "if ready:\n    size  = 1\n\n\tcount = 2"
    run("train --by file -o new", code)
    assert lexattr.load("new") == lexattr.train([code])
    for saved in code, code.replace(" ", "\xa0").replace("\n", " \n"):
        (row,) = records(run("score model --by file --format jsonl", saved))
        assert row["bits"] == round(MODEL.bits(code), 3)


def test_train_says_what_it_cleaned(run):
    assert "cleaned in 2 of 3 texts; use --exact" in run("train -o new", SPOILED["decomposed"], warns=True)


@pytest.mark.parametrize("kind", ["no-break spaces", "decomposed"])
def test_a_model_that_expects_unclean_text_gets_one_warning(run, kind):
    model = lexattr.train(SPOILED[kind].splitlines() * 9)
    model.save("old")
    lexattr.Classifier({"a": model, "b": lexattr.train(["other words"])}).save("classifier")
    Path("text").write_bytes(SPOILED[kind].encode())
    for command in "score old", "explain old", "classify classifier":
        assert run(f"{command} text text", warns=True).count("lexattr: warning: the model does better") == 1
        run(f"{command} text --exact")


def test_every_space_is_a_plain_one():
    assert len(SPACES) == 18
    assert {clean(f"{space}a{space}b{space}") for space in [*SPACES, "\x85", "\f", "\v"]} == {"a b"}


@pytest.mark.parametrize("text", ["می\u200cخواهم", "അവന്\u200d", "👩\u200d💻 ❤\ufe0f\u200d🔥", "a\tb", "ﬁ ２ “x” — ²"])
def test_what_a_reader_can_see_is_kept(text):
    assert clean(text) == text


@given(st.text(" \t\xa0\u200b\u200c\u200d\ufeff\x1ae\u0301\u0323é\u1112\u1161ی"), st.booleans())
def test_cleaning_is_final_and_ignores_the_unicode_form(text, keep_layout):
    cleaned = clean(text, keep_layout)
    assert clean(cleaned, keep_layout) == cleaned == clean(unicodedata.normalize("NFD", text), keep_layout)


def test_lone_surrogates_reach_the_output_as_escapes(run):
    lexattr.Classifier({"a\ud83d": MODEL}).save("classifier")
    source, text = "--encoding unicode_escape", "cut \\ud83d"
    for command in "score model", "classify classifier", "explain model", "explain model --color always", "link":
        assert "\\ud83d" in run(f"{command} {source}", text)
    (row,) = records(run(f"classify classifier {source} --format jsonl", text))
    assert (row["label"], row["text"]) == ("a\ud83d", "cut \ud83d")
    run(f"explain model {source} --html page", text)
    assert "\\ud83d" in Path("page").read_text("utf-8")
    run(f"train {source} -o new", text)
    assert lexattr.load("new") == lexattr.train(["cut \ud83d"])
