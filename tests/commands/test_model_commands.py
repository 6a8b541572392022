"""`lexattr train`, `score`, `classify` and `explain`."""

import io
import json
import os
import re
import subprocess
import sys
from html.parser import HTMLParser
from pathlib import Path

import pytest
from helpers import METHODS, records

import lexattr
from lexattr._commands.lexattr.main import main

ENGLISH = ["the cat sat on the mat", "where is the other café", "it is the end of the road"]
GERMAN = ["die Katze sitzt auf der Matte", "wo ist das andere Haus", "das ist das Ende der Straße"]
HOSTILE = '</p><script>alert("&amp;")</script>\x1b[2J\t\x9b\u202e e\u0301'
HOSTILE_SHOWN = '</p><script>alert("&amp;")</script>\\x1b[2J\\t\\x9b\\u202e e\u0301'

MODEL = lexattr.train(ENGLISH, method="ppm")
CLASSIFIER = lexattr.Classifier.train({"en": ENGLISH, "de": GERMAN}, method="ppm")


def write(name, lines, encoding="utf-8"):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_bytes("".join(f"{line}\n" for line in lines).encode(encoding))


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write("en.txt", ENGLISH)
    write("de.txt", GERMAN)
    write("hostile.txt", [HOSTILE])
    MODEL.save("model")
    CLASSIFIER.save("classifier")


def start(*arguments, **options):
    environment = {**os.environ, "PYTHONPATH": str(Path(lexattr.__file__).parents[1]), "PYTHONIOENCODING": "ascii"}
    return subprocess.Popen([sys.executable, "-m", "lexattr", *arguments], env=environment, **options)


@pytest.mark.parametrize("method", METHODS)
def test_train_makes_the_library_s_model(run, method, backend):
    expected = lexattr.train(ENGLISH + GERMAN, method=method, level=1)
    assert run(f"train en.txt --method {method} --level 1 de.txt -o new") == f"new: model {expected.id}\n"
    assert lexattr.load("new") == expected


def test_train_skips_blank_lines_and_reads_standard_input(run):
    assert run("train --method ppm -qo new", stdin="\n \n".join(ENGLISH).encode()) == ""
    assert lexattr.load("new") == MODEL


def test_train_by_file_on_a_folder(run):
    write("texts/b.txt", ENGLISH)
    write("texts/a/deep.txt", [*GERMAN, "", " "])
    write("texts/.hidden", ["ignored"])
    write("texts/.git/config", ["ignored"])
    run("train texts --by file --method ppm -o new")
    assert lexattr.load("new") == lexattr.train(["\n".join(GERMAN), "\n".join(ENGLISH)], method="ppm")


def test_train_cuts_a_long_file_at_line_ends(run, monkeypatch):
    monkeypatch.setattr("lexattr._commands.lexattr.train._LONGEST_SAMPLE", 30)
    run("train en.txt --by file --method ppm -o new")
    assert lexattr.load("new") == lexattr.train(["\n".join(ENGLISH[:2]), ENGLISH[2]], method="ppm")


def test_labels_are_named_after_files_and_folders(run):
    write("data/de/1.txt", GERMAN[:1])
    write("data/de/2.txt", GERMAN[1:])
    assert run("train --classifier en.txt data/de/ --method ppm -o new") == "new: classifier of en, de\n"
    assert lexattr.load("new") == CLASSIFIER


def test_force_replaces_a_model_unless_training_fails(run):
    run("train de.txt - --method ppm -fo model", stdin=b"\xe9", status=1)
    assert lexattr.load("model") == MODEL
    run("train de.txt --method ppm -fo model")
    assert lexattr.load("model") == CLASSIFIER.models["de"]


def test_train_shows_progress_on_a_terminal(monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    monkeypatch.setattr(sys, "stderr", Terminal())
    assert main(["train", "en.txt", "--method=ppm", "-qo", "quiet"]) == 0
    assert sys.stderr.getvalue() == ""
    assert main(["train", "en.txt", "--method=ppm", "-o", "loud"]) == 0
    assert re.search(rf"training: .*/{Path('en.txt').stat().st_size}", sys.stderr.getvalue())


def test_score_by_line(run):
    bits = MODEL.bits("the café")
    assert records(run("score model --format jsonl", stdin="\nthe café".encode())) == [
        {
            "file": "-",
            "line": 2,
            "bits": round(bits, 3),
            "characters": 8,
            "bytes": 9,
            "bits_per_character": round(bits / 8, 4),
            "text": "the café",
        }
    ]
    header, row = run("score model -", stdin="the café".encode()).splitlines()
    assert header.split() == ["bits", "chars", "bits/char", "source"]
    assert row.split() == [f"{bits:.1f}", "8", f"{bits / 8:.3f}", "-:1", "the", "café"]


def test_score_by_file_and_in_total(run):
    whole, empty = records(run("score model de.txt - --by file --format jsonl"))
    assert (whole["file"], whole["bits"]) == ("de.txt", round(MODEL.bits("\n".join(GERMAN)), 3))
    assert (empty["characters"], empty["bits_per_character"]) == (0, None)
    [total] = records(run("score model de.txt --total --format jsonl"))
    assert total["bits"] == pytest.approx(sum(map(MODEL.bits, GERMAN)), abs=0.001)
    assert total["characters"] == sum(map(len, GERMAN))


def test_classify(run):
    rows = [row.split() for row in run("classify classifier en.txt de.txt").splitlines()[1:]]
    assert [row[0] for row in rows] == ["en"] * 3 + ["de"] * 3
    assert rows[3][1:3] == [f"{CLASSIFIER.rank(GERMAN[0])[1][1]:.1f}", "de.txt:1"]
    margins = {label: round(bits, 3) for label, bits in CLASSIFIER.rank("\n".join(GERMAN))}
    assert records(run("classify classifier de.txt --by file --format jsonl")) == [
        {"file": "de.txt", "label": "de", "margins": margins}
    ]


@pytest.mark.parametrize("by", ["line", "file"])
@pytest.mark.parametrize(
    "command", ["train --method ppm -fo new", "score model", "classify classifier", "explain model"]
)
def test_text_as_people_save_it(run, command, by):
    clean = run(f"{command} --by {by} en.txt")
    for encoding, option in [("utf-8-sig", ""), ("utf-16", ""), ("cp1252", "--encoding windows-1252")]:
        Path("en.txt").write_bytes("\r\n".join(ENGLISH).encode(encoding))
        assert run(f"{command} --by {by} en.txt {option}") == clean
    assert re.match("lexattr: en.txt: line 2, byte 47: .*--encoding", run(f"{command} --by {by} en.txt", status=1))


def test_the_user_s_text_stays_text_in_tables_and_json(run):
    assert run("score model --exact hostile.txt").endswith(f"hostile.txt:1  {HOSTILE_SHOWN}\n")
    lexattr.Classifier({"\x1b[1m\n": MODEL}).save("odd")
    assert (
        run("classify odd --exact hostile.txt").splitlines()[1]
        == f"\\x1b[1m\\n          -  hostile.txt:1  {HOSTILE_SHOWN}"
    )
    output = run("score model --exact hostile.txt --format jsonl")
    assert records(output)[0]["text"] == HOSTILE
    assert output[:-1].isprintable()


def test_explain_lists_pieces_when_it_has_no_colour(run):
    heading, *rows = run("explain model --exact hostile.txt").splitlines()
    assert heading == f"hostile.txt:1: {MODEL.bits(HOSTILE):.1f} bits"
    costs, pieces = zip(*(row.split(maxsplit=1) for row in rows), strict=True)
    assert ("".join(map(json.loads, pieces[:-1])), pieces[-1]) == (HOSTILE, "end")
    assert list(costs) == [f"{bits:.2f}" for _, bits in MODEL.surprisal(HOSTILE)]


def test_explain_in_colour(run):
    write("two.txt", ["the cat sat on the #", HOSTILE])
    _, first, second = run("explain model --exact two.txt --by file --color always").splitlines()
    shades = {text: int(shade) for shade, text in re.findall(r"48;5;(\d+)m(.*?)\x1b\[0m", first)}
    assert "".join(re.findall(r"48;5;\d+m(.*?)\x1b\[0m", first)) == "the cat sat on the # "
    assert [shade for text, shade in shades.items() if "#" in text] == [203]
    assert 231 in shades.values()
    assert re.sub(r"\x1b\[[\d;]+m", "", second).startswith(f"{HOSTILE_SHOWN}  two.txt: ")
    assert "e\u0301" in second


def test_explain_as_a_page(run):
    class Page(HTMLParser):
        def handle_starttag(self, tag, attributes):
            tags.add(tag)
            titles.extend(value for name, value in attributes if name == "title")

        def handle_data(self, data):
            text.append(data)

    tags, titles, text = set(), [], []
    write("&lt;.txt", [HOSTILE, "second line"])
    assert run("explain model --exact '&lt;.txt' --by file --html page.html") == ""
    Page().feed(Path("page.html").read_text("utf-8"))
    assert tags == {"html", "meta", "title", "style", "h1", "h2", "p", "span"}
    bits = MODEL.bits(f"{HOSTILE}\nsecond line")
    assert f"&lt;.txt: {bits:.1f} bits\n{HOSTILE_SHOWN}\nsecond line\n" in "".join(text)
    assert sum(float(title.split()[0]) for title in titles) == pytest.approx(bits, abs=0.2)


@pytest.mark.parametrize(
    ("command", "status", "message"),
    [
        ("train en.txt -o model", 1, "model already exists; use --force"),
        ("train en.txt -fo ./en.txt", 1, "is an input too"),
        ("train en.txt -o missing/new", 1, "its folder is missing"),
        ("train en.txt -o en.txt/new", 1, "its folder is missing"),
        ("train en.txt -fo .", 1, "Is a directory"),
        ("train en.txt -o -", 1, "needs a file name"),
        ("train en.txt missing.txt -o new", 1, "lexattr: missing.txt: "),
        ("train --method ppm -o new", 1, "no samples"),
        ("train empty -o new", 1, "empty: the folder holds no files"),
        ("train --classifier en.txt -o new", 1, "two labels or more"),
        ("train --classifier en.txt ./en.txt -o new", 1, "both be the label 'en'"),
        ("train --classifier en.txt blank.txt --method ppm -o new", 1, "label 'blank': there are no samples"),
        ("train en.txt --level 10 -o new", 2, "--level"),
        ("train en.txt --method zstd -o new", 2, "invalid choice: 'zstd'"),
        ("score en.txt model", 1, "en.txt: not a lexattr model"),
        ("score classifier en.txt", 1, "is a classifier, not a model: use it with lexattr classify"),
        ("score model model", 1, "model: this is a model file, not text"),
        ("score model '\x1b[2J'", 1, "lexattr: \\x1b[2J: "),
        ("score model --encoding klingon", 2, "unknown text encoding 'klingon'"),
        ("score model --encoding base64", 2, "unknown text encoding"),
        ("classify model en.txt", 1, "is a model, not a classifier"),
        ("explain model --html en.txt de.txt", 1, "en.txt already exists"),
        ("explain model en.txt -f --html model", 1, "is an input too"),
        ("explain model en.txt missing.txt --html page", 1, "lexattr: missing.txt: "),
        ("compress en.txt", 2, "invalid choice"),
    ],
)
def test_a_mistake_is_explained_and_changes_no_file(run, command, status, message):
    def files():
        return {path: path.read_bytes() for path in Path().iterdir() if path.is_file()}

    write("blank.txt", [""])
    os.mkdir("empty")
    before = files()
    assert message in run(command, status=status)
    assert files() == before


@pytest.mark.parametrize("command", ["train -fo", "filter model --percentile 50 -fo", "explain model -f --html"])
def test_the_file_that_standard_input_comes_from_is_never_replaced(command, monkeypatch, capsys):
    with open("en.txt", encoding="utf-8") as file:
        monkeypatch.setattr(sys, "stdin", file)
        assert main([*command.split(), "en.txt"]) == 1
    assert "en.txt is an input too" in capsys.readouterr().err
    assert Path("en.txt").read_text("utf-8").splitlines() == ENGLISH


@pytest.mark.parametrize(
    "command", ["score model", "classify classifier", "explain model", "filter model -q --max-perplexity inf"]
)
def test_a_command_never_reads_its_own_output(run, command, monkeypatch, capsys):
    write("texts/de.txt", GERMAN)
    expected = run(f"{command} texts")
    write("texts/out", ["earlier"])
    with open("texts/out", "a", encoding="utf-8") as output, open("texts/out", encoding="utf-8") as source:
        monkeypatch.setattr(sys, "stdout", output)
        monkeypatch.setattr(sys, "stdin", source)
        assert [main([*command.split(), name]) for name in ("texts", "texts/out", "-")] == [0, 1, 1]
    assert capsys.readouterr().err.count("is standard output too") == 3
    assert Path("texts/out").read_text("utf-8") == "earlier\n" + expected


def test_file_names_that_look_like_options(run):
    write("-f", GERMAN[:1])
    for command in ("classify --format jsonl -- classifier -f -", "classify classifier --format jsonl -- -f -"):
        assert [row["label"] for row in records(run(command, stdin=b"the cat"))] == ["de", "en"]


def test_help_and_version(run):
    assert re.findall(r"^    (\w+) ", run(""), re.MULTILINE) == [
        "train",
        "score",
        "filter",
        "classify",
        "explain",
        "link",
    ]
    assert run("--version") == f"lexattr {lexattr.__version__}\n"


def test_ctrl_c_is_quiet_and_leaves_no_file(monkeypatch, capsys):
    def interrupted(*arguments, **options):
        raise KeyboardInterrupt

    monkeypatch.setattr("lexattr._commands.lexattr.train.train", interrupted)
    assert main(["train", "en.txt", "-o", "new"]) == 130
    assert capsys.readouterr() == ("", "")
    assert not Path("new").exists()


def test_each_line_of_a_pipe_is_answered_in_utf8_and_a_closed_pipe_is_quiet():
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    with start("classify", "classifier", "--format=jsonl", bufsize=0, **pipes) as process:
        process.stdin.write("die Straße\n".encode())
        assert '"text": "die Straße"' in process.stdout.readline().decode()
        process.stdout.close()
        process.stdin.write(b"one more\n")
        assert (process.stderr.read(), process.wait()) == (b"", 141)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_full_disk_is_reported_once():
    with (
        open("/dev/full", "wb") as full,
        start("score", "model", "en.txt", stdout=full, stderr=subprocess.PIPE) as process,
    ):
        assert (process.stderr.read(), process.wait()) == (b"lexattr: No space left on device\n", 1)
