"""Output of `lexattr link` that can be joined to its input, and that Universal Dependencies' validator accepts."""

import csv
import gzip
import io
import json
from functools import cache
from pathlib import Path

import conllu
import pytest
from helpers import prose, records
from hypothesis import given, settings
from hypothesis import strategies as st
from udtools import Validator

from lexattr import Linker
from lexattr._linking import sentences

ERRORS = io.StringIO()
TEXT = "A 😀 title\n\nMr. Smith paid\n3.50 for \x1b[1mtea\x1b[0m. 他来了。Cafe\u0301s\n\n\n  are  open."
TREEBANK = """\
# newdoc id = d
# sent_id = news-1
# text = Er ging zum  Haus. Wirklich?\u200f
1|Er|er|PRON|_|_|2|nsubj|_|_
2|ging|_|VERB|_|_|0|root|_|_
3-4|zum|_|_|_|_|_|_|_|_
3|zu|_|ADP|_|_|5|case|_|_
4|dem|_|DET|_|_|5|det|_|_
5|Haus|_|NOUN|_|_|2|obl|_|SpaceAfter=No
6|.|_|PUNCT|_|_|2|punct|_|_
7|Wirklich|_|ADV|_|_|2|advmod|_|SpaceAfter=No
8|?\u200f|_|PUNCT|_|_|2|punct|_|_

# sent_id = news-2
# text_en = not this
# text = I can't.
1|I|_|PRON|_|_|2|nsubj|_|_
2-3|can't|_|_|_|_|_|_|_|SpaceAfter=No
2|ca|_|AUX|_|_|0|root|_|_
3|n't|_|PART|_|_|2|advmod|_|_
4|.|_|PUNCT|_|_|2|punct|_|_

""".replace("|", "\t")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in ("a.txt", TEXT), ("gold.conllu", TREEBANK):
        Path(name).write_bytes(text.encode())


@pytest.fixture
def found(run):
    return lambda arguments, *more, **options: records(run(f"link --format jsonl {arguments}", *more, **options))


def words_at(text, record):
    return [text[start:end] for start, end in record["offsets"]]


@cache
def validator():
    return Validator(lang="ud", level=2, output=ERRORS)


def complaints(output):
    ERRORS.seek(0)
    ERRORS.truncate()
    state = validator().validate_end(validator().validate_file_handle(io.StringIO(output)))
    return "" if state.passed() else ERRORS.getvalue() or "refused"


@pytest.mark.parametrize(
    ("option", "lines"), [("", [1, 3, 4, 4, 7]), ("--lines", [1, 3, 4, 4, 4, 7]), ("--words", [1, 3, 4, 7])]
)
def test_each_sentence_has_its_file_line_and_offsets(found, option, lines):
    Path("b.txt.gz").write_bytes(gzip.compress(TEXT.replace("\n", "\r\n").encode("utf-16")))
    output = found(f"a.txt b.txt.gz - {option}", stdin=TEXT)
    places = [(name, line) for name in ("a.txt", "b.txt.gz", "-") for line in lines]
    assert [(each["file"], each["line"]) for each in output] == places
    output += found(f"a.txt {option} --text '{TEXT}'")
    assert [(each["file"], each["line"]) for each in output[len(places) :]] == [(None, line) for line in lines]
    for record in output:
        assert [word.replace("\x1b[0m", "") for word in words_at(TEXT, record)] == record["words"]


@pytest.mark.parametrize("option", ["", "--words"])
def test_places_hold_across_chunks_and_batches(found, monkeypatch, option):
    monkeypatch.setattr("lexattr._commands.lexattr.text_input._READ_SIZE", 37)
    monkeypatch.setattr(sentences, "BATCH_SIZE", 500)
    text = prose(3000).decode(errors="ignore") + "\n" * 99 + "The end."
    Path("long.txt").write_bytes(text.encode())
    output = found(f"long.txt long.txt {option}")
    assert [record["text"] for record in output].count("The end.") == 2
    for record in output:
        assert words_at(text, record) == record["words"]
        assert record["line"] == text.count("\n", 0, record["offsets"][0][0]) + 1


@pytest.mark.parametrize("option", ["", "--lines", "--words"])
def test_offsets_count_within_a_records_field(found, option):
    texts = [" One here. And\r\ntwo.", "", "Trois 😀 là"]
    Path("a.jsonl").write_text("\n" + "".join(json.dumps({"id": 1, "body": text}) + "\n" for text in texts))
    with open("a.csv", "w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([("id", "body"), *enumerate(texts)])
    for name, by_line in ("a.jsonl", {2: texts[0], 4: texts[2]}), ("a.csv", {2: texts[0], 5: texts[2]}):
        output = found(f"{name} --field body {option}")
        assert {record["line"] for record in output} == set(by_line)
        assert all(words_at(by_line[record["line"]], record) == record["words"] for record in output)
    piped = found(f"--field body {option}", stdin=Path("a.jsonl").read_text())
    assert [record | {"file": "a.jsonl"} for record in piped] == found(f"a.jsonl --field body {option}")


@pytest.mark.parametrize("option", ["", "--words"])
def test_a_treebank_keeps_its_sentences_with_their_names_and_texts(run, found, option):
    expected = [("news-1", "Er ging zum  Haus. Wirklich?\u200f"), ("news-2", "I can't.")]
    output = run(f"link gold.conllu --format conllu {option}")
    assert [(each.metadata["sent_id"], each.metadata["text"]) for each in conllu.parse(output)] == expected
    assert complaints(output) == ""
    first, second = found(f"gold.conllu {option}")
    assert [(each["sent_id"], each["text"]) for each in (first, second)] == expected
    assert (first["line"], second["line"]) == (1, 14)
    assert words_at(first["text"], first)[2:4] == (["zum", "zum"] if option else ["zum", "Haus"])
    assert words_at(second["text"], second) == ["I", "ca", "n't", "."]


def test_a_text_that_the_words_do_not_spell_is_replaced(run):
    Path("gold.conllu").write_bytes(TREEBANK.replace("I can't.", "Other words").encode())
    output = run("link gold.conllu --format conllu --words")
    assert (conllu.parse(output)[1].metadata["text"], complaints(output)) == ("I can't.", "")


@pytest.mark.parametrize("options", ["", "--words", "--preset paper"])
def test_the_validator_accepts_the_output(run, options):
    output = run(f"link a.txt - --format conllu {options}", stdin=prose(1000).decode(errors="ignore"))
    assert complaints(output) == ""
    assert "unknown-upos" in complaints(output.replace("\tX\t", "\t_\t"))


AWKWARD = st.text("ae\u0301\u0338=\u1100\u1161\u212b.#_|\\ \t\n\xa0\u200b\u200f\u202e\x1b\ud800字", max_size=12)


@settings(max_examples=60)
@given(AWKWARD, st.lists(AWKWARD, min_size=1, max_size=3))
def test_the_validator_accepts_any_text_and_any_words(text, words):
    linker = Linker.train([])
    linkages = [*linker.link(text), linker.link_words(words)]
    assert complaints("".join(f"# sent_id = {n}\n{each.to_conllu()}" for n, each in enumerate(linkages))) == ""
