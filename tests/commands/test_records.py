"""`--field`, `--label-field` and `-T`."""

import csv
import gzip
import io
import json
import re
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import lexattr
from lexattr._commands.lexattr import threads
from lexattr._commands.lexattr.records import table
from lexattr._commands.lexattr.records.findings import Record
from lexattr._commands.lexattr.text_input import split_saved_lines
from lexattr._support import piles

TEXTS = ["the cat sat, and sat; on the mat", 'she said "café" | no more', "one line\nand the next"]
MODEL = lexattr.train(TEXTS, method="ppm")
JSON_LINES = "".join(json.dumps({"id": number, "text": text}) + "\n" for number, text in enumerate(TEXTS))


def as_table(rows=None, **options):
    file = io.StringIO(newline="")
    csv.writer(file, **options).writerows(rows or [("id", "text"), *enumerate(TEXTS)])
    return file.getvalue()


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    MODEL.save("model")


@pytest.fixture
def read(run):
    """Returns the line and text of each record that `score` finds."""

    def read(content, options="--field text", name="input"):
        Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
        rows = map(json.loads, run(f"score model {name} --format jsonl {options}").splitlines())
        return [(row["line"], row["text"]) for row in rows]

    return read


SAVED = {
    "json": JSON_LINES,
    "json, marked, CRLF": "\ufeff" + JSON_LINES.replace("\n", "\r\n"),
    "json, UTF-16": JSON_LINES.encode("utf-16"),
    "json, gzip": gzip.compress(JSON_LINES.encode()),
    "json, blank lines, no end": "\n \n" + JSON_LINES.replace("\n", "\n\n").rstrip(),
    "json, joined": "".join("\ufeff" + line for line in JSON_LINES.splitlines(keepends=True)) + "\x1a",
    "json text sequence": "".join("\x1e" + line for line in JSON_LINES.splitlines(keepends=True)),
    "csv": as_table(),
    "marked, quoted": "\ufeff" + as_table([("text", "id"), *zip(TEXTS, "123", strict=True)], quoting=csv.QUOTE_ALL),
    "semicolons": as_table(delimiter=";"),
    "bars": as_table(delimiter="|"),
    "tabs, UTF-16": as_table(delimiter="\t").encode("utf-16"),
    "CR": as_table().replace("\r\n", "\n").replace("\n", "\r"),
    "CRLF inside": as_table().replace("line\n", "line\r\n"),
    "title": "Export of text, March 2024, final\r\n\r\n" + as_table(delimiter=";"),
    "padded title": "Reviews,\r\n,\r\n" + as_table(),
    "title that is the field": "Text,\r\n,\r\n" + as_table(),
    "declared": "sep=~\r\n" + as_table(delimiter="~"),
    "empty rows": as_table().replace("\r\n", "\r\n,\r\n\r\n") + "\x1a",
    "trailing delimiters": as_table(lineterminator=",\n").replace("text,", "text"),
    "spaced": as_table([("id", "text"), *enumerate(TEXTS)], quoting=csv.QUOTE_NONNUMERIC).replace(',"', ', "'),
    "loose name": as_table().replace("id,text", "id, Text "),
    "name with a line break": as_table().replace("id,text", '"row\nid",text'),
    "one column": as_table([("text",), *zip(TEXTS)]),
    "one column, by semicolons": as_table([("text",), *zip(TEXTS)], delimiter=";"),
    "joined tables": as_table([("id", "text"), (0, TEXTS[0])]) + "\ufeff" + as_table().replace(f'0,"{TEXTS[0]}"', ""),
}


@pytest.mark.parametrize("form", SAVED)
def test_every_way_of_saving_gives_the_same_texts(read, form):
    assert [text for _, text in read(SAVED[form])] == TEXTS


def test_a_record_is_named_by_its_first_line(read):
    assert read('Title\n\nid,text\n1,"a\nb"\n\n2,c\n') == [(4, "a\nb"), (7, "c")]
    assert read('\n{"text": "a"}\n\n{"text": "c"}\n') == [(2, "a"), (4, "c")]


def test_tabs_may_have_quotes_that_are_only_text(read):
    texts = ['"Hello" she said', '"never closed', "plain", 'closed"', "last"]
    assert [text for _, text in read("id\ttext\n" + "".join(f"1\t{text}\n" for text in texts))] == texts


def test_columns_by_number(read, run):
    content = '"3","a, b","c"\n"4","d","e"\n'
    assert read(content, "--no-header --field 2") == [(1, "a, b"), (2, "d")]
    assert "use --no-header" in run("score model input --field 3", status=1)
    assert "from 1 to 3, not '4'" in run("score model input --no-header --field 4", status=1)
    assert read(",0,1\n0,a,b\n", "--field 1") == [(2, "b")]
    assert read("a:b,c\n", "--no-header --field 2 --delimiter :") == [(1, "b,c")]


@pytest.mark.parametrize("delimiter", "\t,;|")
@pytest.mark.parametrize("text", ["a, b; c | d\ne, f; g | h", "one, two\n" * 30 + "end"], ids=["mixed", "long"])
def test_with_no_header_the_lines_of_a_quoted_cell_are_not_rows(delimiter, text):
    content = as_table([(1, text, "x"), (2, text, "y")], delimiter=delimiter)
    _, *records = table.parse(split_saved_lines([content]), ["2", "3"], None, header=False)
    assert [record.values for record in records] == [(text, "x"), (text, "y")]


def test_with_no_header_a_delimiter_is_not_chosen_by_lot(read, run):
    assert read("1,5;one\n2,5;two\n", "--no-header --field 2 --delimiter ';'") == [(1, "one"), (2, "two")]
    assert "by ',' or by ';'; say which with --delimiter" in run("score model input --no-header --field 2", status=1)
    assert read('1;"a, b"\n', "--no-header --field 2") == read("1\ta, b\n", "--no-header --field 2") == [(1, "a, b")]


def test_paths_and_other_values_in_json(read):
    line = '{"a": {"b": [{"c": "deep"}, {"c": "last"}]}, "x.y": "dotted", "n": 1.50, "t": true, "cut": "a\\ud83d"}\n'
    fields = {"a.b.0.c": "deep", "a.b.-1.c": "last", "x.y": "dotted", "n": "1.50", "t": "true", "cut": "a\ud83d"}
    assert {field: read(line, f"--field {field}")[0][1] for field in fields} == fields


def test_a_long_cell_is_read(read):
    assert read("id,text\n1," + "la" * 70_000)[0][1] == "la" * 70_000


def test_records_are_cleaned_unless_exact(read):
    content = json.dumps({"text": " a\u00a0 b\n"}) + "\n" + json.dumps({"text": "a \r\n  b\u200b\n\n"})
    assert read(content) == [(1, "a b"), (2, "a\n  b")]
    assert read(content, "--field text --exact") == [(1, " a\u00a0 b\n"), (2, "a \r\n  b\u200b\n\n")]


BAD = {
    '{"text": "a"}\n{"text": "b\n': "line 2: this is not JSON: unterminated string starting at column 10",
    '{"text": "a"}\n\n{"body": "b"}\n': "line 3: the record has no field 'text'; it has the fields 'body'",
    '{"text": "a"}\n["b"]\n': "line 2: this is JSON, but not an object",
    '{"text": ["a"]}\n': "line 1: the field 'text' is not text: it is a list of 1",
    '{\n  "text": "a"\n}\n': "line 1: the object goes on over several lines",
    '{"text": ' + "[" * 200_000: "line 1: its JSON is nested too deeply",
    '[{"text": "a"}]': "this is a JSON array",
    "Title\nid;body\n1;a\n": "no column is named 'text'; the first full row has 'id', 'body'",
    "text,text\na,b\n": "line 1: 2 columns are named 'text'",
    "id,text\n1,a\n2,b, c\n": "line 3: the row has 3 cells, not 2; a text that holds ',' needs quotes",
    "id,text\n1,a\nb\n": "line 3: the row has 1 cell, not 2",
    'id,text\n1,a\n2,"b\n3,c\n': "line 3: a quote that opens in this row is never closed",
    'id,text\n1,"a "b" c"\n': "line 2: a quoted cell goes on after its closing quote",
    b'id,text\r1,a\r\n2,"b\n\xff"\n': "line 4, byte 19: 0xff is not UTF-8",
}


@pytest.mark.parametrize("content", BAD, ids=BAD.values())
def test_a_bad_record_is_named(run, content):
    Path("shard.gz").write_bytes(gzip.compress(content.encode() if isinstance(content, str) else content))
    assert run("score model shard.gz --field text", status=1).startswith(f"lexattr: shard.gz: {BAD[content]}")


@pytest.mark.parametrize("content", ['{"text": "a"}\n\n{"text\n{"text": "c"}\n', 'id,text\n1,a\n2,"b\n3,c\n'])
def test_bad_records_can_be_skipped(run, content):
    message = run("train --field text --skip-bad --method ppm -qo new", stdin=content, warns=True)
    assert re.fullmatch(r".*standard input: line 3: .*\n.*standard input: 1 bad record skipped\n", message)
    assert lexattr.load("new") == lexattr.train(["a", "c"], method="ppm")


DOUBTS = {
    '{"text": null}\n{"text": "a"}\n{"text": " "}\n{"text": NaN}': "3 records with nothing in 'text' left out",
    "text,id\na\nb\n": "line 2: the row has 1 cell, not 2; it and others like it are read as they are",
    "words,kind\nb,text\na,a\n": "line 2: this is taken for the header, and the rows above it are left out",
}


@pytest.mark.parametrize("content", DOUBTS, ids=DOUBTS.values())
def test_what_is_left_out_or_guessed_is_said_once(run, content):
    (message,) = run("score model --field text", stdin=content, warns=True).splitlines()
    assert DOUBTS[content] in message


@pytest.mark.parametrize("command", ["score model", "explain model", "train -qo new", "score model --by file"])
def test_records_read_as_plain_text_are_pointed_out(run, command):
    message = run(command, stdin="\n" + JSON_LINES, warns=True)
    assert re.fullmatch(r".*input: line 2: this looks like JSON Lines.*--field with one of 'id', 'text'\n", message)
    Path("table.csv").write_text("id,text\n")
    assert "use --field" in run(f"{command} table.csv" + " -f" * ("train" in command), warns=True)
    run("score model", stdin='{"braces" that are no JSON}\n')


def test_other_json_read_as_plain_text_is_pointed_out(run):
    assert "line 1: this looks like JSON," in run("score model", stdin='[{"text": "a"},\n{"text": "b"}]', warns=True)
    for name, content in ("a.json", '[\n {\n  "text": "a"\n }\n]'), ("b.jsonl", '"a"\n"b"'):
        Path(name).write_text(content)
        assert "as jq -c does" in run(f"score model {name}", warns=True)
    run("score model", stdin='["quoted" in brackets]\n')


@pytest.mark.parametrize("option", ["--no-header", "--skip-bad", "--delimiter ';'", "--by record", "--label-field x"])
def test_options_that_need_a_field(run, option):
    assert "needs --field" in run(f"train -o new {option}", stdin="a", status=1)


@pytest.mark.parametrize(
    ("by", "samples"),
    [("", TEXTS), ("--by line", "\n".join(TEXTS).split("\n")), ("--by file", ["\n".join(TEXTS)])],
)
def test_what_a_model_is_given(run, by, samples):
    run(f"train --field text {by} --method ppm -o new", stdin=JSON_LINES)
    model = lexattr.load("new")
    assert model == lexattr.train(samples, method="ppm")
    row = json.loads(run(f"score new --field text {by} --total --perplexity --format jsonl", stdin=JSON_LINES))
    bits, words = sum(map(model.bits, samples)), sum(len(sample.split()) + 1 for sample in samples)
    assert (row["bits"], row["words"], row["perplexity"]) == (round(bits, 3), words, round(2 ** (bits / words), 3))


def test_a_whole_file_leaves_out_its_empty_records(run):
    content = '{"text": "a"}\n{"text": null}\n{"text": "b"}\n'
    assert "1 record with nothing" in run("train --field text --by file --method ppm -o new", content, warns=True)
    assert lexattr.load("new") == lexattr.train(["a\nb"], method="ppm")


def test_a_model_of_lines_is_noticed(run):
    lexattr.train(["one line", "and the next"] * 100, level=1).save("lines")
    content = json.dumps({"text": "one line\nand the next\n" * 3})
    assert "use --by line" in run("score lines --field text", stdin=content, warns=True)
    assert len(run("score lines --field text --by line", stdin=content).splitlines()) == 2


def test_perplexity_in_a_table_and_past_what_json_holds(run):
    header, row = run("score model --perplexity", stdin="the cat sat").splitlines()
    assert dict(zip(header.split(), row.split(), strict=False)).items() >= {
        ("words", "4"),
        ("perplexity", f"{MODEL.perplexity('the cat sat'):.6g}"),
    }
    assert json.loads(run("score model --perplexity --format jsonl", stdin="猫が戸口" * 99))["perplexity"] is None


LABELLED = {"7": ["the cat sat", "on the mat"], "de": ["die Katze", "auf der\nMatte"], "true": ["yes"]}
ROWS = [(7, "the cat sat"), (" de", "die Katze"), ("7", "on the mat"), ("true", "yes"), ("de", "auf der\nMatte")]


def test_a_phrase_classifier_from_a_table(run):
    content = as_table([("kind", "text"), *ROWS])
    output = run("train --field text --label-field kind --method phrase -T 2 -o new", stdin=content)
    assert output == "new: classifier of 7, de, true\n"
    assert lexattr.load("new") == lexattr.Classifier.train(LABELLED, method="phrase")
    rows = run("classify new --field text --format jsonl -T 2", stdin=content.replace("the cat", "the  cat"))
    assert [json.loads(row)["label"] for row in rows.splitlines()] == ["7", "de", "7", "true", "de"]


@pytest.mark.parametrize("options", ["", "--classifier -T 2"])
@pytest.mark.parametrize(
    "content",
    [as_table([("kind", "text"), *ROWS]), "\n".join(json.dumps({"kind": kind, "text": text}) for kind, text in ROWS)],
)
def test_labels_from_a_field(run, content, options, monkeypatch):
    monkeypatch.setattr(piles, "_MEMORY", 100)
    output = run(f"train --field text --label-field kind --method ppm -o new {options}", stdin=content)
    assert output == "new: classifier of 7, de, true\n"
    assert lexattr.load("new") == lexattr.Classifier.train(LABELLED, method="ppm")
    assert [row.split()[0] for row in run("classify new --field text", stdin=content).splitlines()[1:3]] == ["7", "de"]


def test_fields_that_hold_no_labels(run):
    command = "train --field text --label-field kind --method ppm -qo new"
    assert "holds only 'a'" in run(command, stdin="kind,text\na,b\na,c\n", status=1)
    ids = as_table([("kind", "text"), *enumerate("a" * 200)])
    assert "200 values for 200 texts" in run(command, stdin=ids, status=1)
    assert "no header has both 'text' and 'kind'" in run(command, stdin="id,text\na,b\n", status=1)
    message = run(command, stdin="kind,text\na,b\n,c\nd,e\n", warns=True)
    assert "1 record with nothing in 'text' or 'kind' left out, the first at line 3" in message


def test_labels_that_are_likely_mistakes(run):
    command = "train --field text --method ppm -qo new --label-field"
    assert "are both 'text'" in run(f"{command} text", stdin="text\na\nb\n", status=1)
    message = run(f"{command} kind", stdin="kind,text\nSpam,a\n1,b\nham,c\nspam ,d\n1.0,e\n10,f\n", warns=True)
    assert message.endswith("differ only in spelling, and are kept apart: 'Spam', 'spam', '1', '1.0'\n")
    message = run(f"{command} kind -f", stdin="kind,text\nham,a\nｈａｍ,b\nham.,c\nC,d\nC++,e\n", warns=True)
    assert message.endswith("kept apart: 'ham', 'ｈａｍ', 'ham.'\n")


def test_a_label_that_fails_on_a_thread_says_why(run):
    Path("a.txt").write_bytes(b"one\n")
    Path("b.txt").write_bytes(b"two\n\xff\n")
    assert "b.txt: line 2" in run("train --classifier a.txt b.txt -T2 --method ppm -o new", status=1)


@pytest.mark.parametrize("command", ["score model", "score model --total", "explain model", "classify classifier"])
def test_threads_change_no_output(run, command, monkeypatch):
    monkeypatch.setattr(threads, "_BATCH_SIZE", 100)
    lexattr.Classifier.train(LABELLED, method="ppm").save("classifier")
    Path("input").write_text("".join(f"the cat {number} sat\n" for number in range(50)))
    assert run(f"{command} input input -T 3") == run(f"{command} input input -T0") == run(f"{command} input input")


def test_threads_give_what_came_before_a_bad_record():
    def items():
        yield from (type("Item", (), {"text": text}) for text in TEXTS)
        raise ValueError("bad")

    results = threads.in_order(lambda item: item.text.upper(), items(), 2)
    assert [next(results)[1] for _ in TEXTS] == [text.upper() for text in TEXTS]
    with pytest.raises(ValueError, match="bad"):
        next(results)


@given(
    st.lists(st.tuples(*[st.text('ab ,;"\t\n|\\\x1c', max_size=6)] * 2), max_size=5),
    st.sampled_from(",;|"),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)
def test_what_the_csv_module_writes_is_read_back(rows, delimiter, quoting):
    content = as_table([("x", "y"), *rows], delimiter=delimiter, quoting=quoting)
    _, *records = table.parse(split_saved_lines([content]), ["x", "y"], None, header=True)
    assert all(isinstance(record, Record) for record in records)
    assert [record.values for record in records] == [row for row in rows if "".join(row).strip()]
