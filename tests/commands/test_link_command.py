"""`lexattr link`, and the reading and scoring of treebanks behind `--score`."""

import shlex
from pathlib import Path
from xml.etree import ElementTree

import conllu
import pytest
from helpers import prose, records

import lexattr
from lexattr._linking.evaluation import Score
from lexattr._linking.treebank import read_treebank

TEXT = prose(1500).decode(errors="ignore")
OTHER = prose(1500, seed=1).decode(errors="ignore")
TREEBANK = """\
# text = Her brother, alas, can't paint.
1 Her _ PRON _ _ 2 nmod _ _
2 brother _ NOUN _ _ 8 nsubj _ _
3 , _ PUNCT _ _ 4 punct _ _
4 alas _ ADV _ _ 8 advmod _ _
5 , _ PUNCT _ _ 4 punct _ _
6-7 can't _ _ _ _ _ _ _ _
6 ca _ AUX _ _ 8 aux _ _
7 n't _ PART _ _ 8 advmod _ _
7.1 really _ ADV _ _ _ _ 8:advmod _
8 paint _ VERB _ _ 0 root _ _
9 . _ PUNCT _ _ 8 punct _ _

1 50 _ NUM _ _ 2 nummod _ _
2 % _ SYM _ _ 3 nsubj _ _
3 left _ VERB _ _ 0 root _ _
""".replace(" ", "\t")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in ("a.txt", TEXT), ("b.txt", OTHER), ("gold.conllu", TREEBANK):
        Path(name).write_bytes(text.encode())


@pytest.fixture
def link(run):
    return lambda arguments, *more, **options: run(f"link {arguments}", *more, **options)


@pytest.mark.parametrize("preset", ["syntax", "paper"])
def test_files_are_learned_from_and_then_linked(link, preset):
    linkages = lexattr.Linker.train([TEXT], preset=preset).link(TEXT)
    command = f"a.txt --preset {preset}"
    assert link(command) == "".join(f"{linkage}\n\n" for linkage in linkages)
    parsed = conllu.parse(link(f"{command} --format conllu"))
    assert [[token["head"] - 1 for token in sentence] for sentence in parsed] == [each.heads for each in linkages]
    assert [sentence.metadata["sent_id"] for sentence in parsed] == [str(n + 1) for n in range(len(linkages))]
    assert len(ElementTree.fromstring(link(f"{command} --format svg")).findall("{*}g")) == len(linkages)
    for record, linkage in zip(records(link(f"{command} --format jsonl")), linkages, strict=True):
        assert (record["text"], record["words"], record["heads"]) == (linkage.text, linkage.words, linkage.heads)
        assert record["links"] == [[left, right, round(bits, 3)] for left, right, bits in linkage.links]


def test_standard_input_is_read_once_and_used_twice(link):
    assert link("", stdin=TEXT) == link("a.txt")


def test_encodings_and_line_ends_make_no_difference(link):
    Path("windows.txt").write_bytes(TEXT.replace("\n", "\r\n").encode("utf-16"))
    Path("old.txt").write_bytes(TEXT.encode("cp1252"))
    assert link("windows.txt") == link("old.txt --encoding cp1252") == link("a.txt")
    assert "--encoding" in link("old.txt", status=1)


def test_lines_can_be_sentences(link):
    assert len(records(link("--format jsonl", stdin="no stop\nhere either\n"))) == 1
    assert len(records(link("--format jsonl --lines", stdin="no stop\nhere either\n"))) == 2


def test_text_may_be_split_already(link):
    def words(arguments, stdin=""):
        return [record["words"] for record in records(link(f"--words --format jsonl {arguments}", stdin))]

    assert words("", "电子 游戏 。 don't\n\nwell-known") == [["电子", "游戏", "。", "don't"], ["well-known"]]
    assert words("", "ab cd\n" * 3 + "x" * 70_000 + " y") == [["ab", "cd"]] * 3 + [["x" * 70_000, "y"]]
    assert words("a.txt --text 'a. B'") == [["a.", "B"]]
    assert words("gold.conllu") == [tree.words for tree in read_treebank(TREEBANK.split("\n"), "gold")]
    assert records(link("--words --collocations 1 --format jsonl", "电子 游戏\n" * 3 + "a b"))[0]["left"] == "电子"


def test_saved_linkers_are_used_merged_and_taught_more(link):
    assert link("a.txt --save a.lxm --keep-sentences") == link("b.txt --save b.lxm --keep-sentences") == ""
    assert link("-m a.lxm b.txt") == link(f"a.txt --text {shlex.quote(OTHER)}")
    link("-m a.lxm b.txt --save taught.lxm")
    link("-m a.lxm -m b.lxm --save merged.lxm")
    link("a.txt b.txt --save both.lxm")
    assert Path("taught.lxm").read_bytes() == Path("merged.lxm").read_bytes() == Path("both.lxm").read_bytes()


def test_collocations(link):
    pairs = lexattr.Linker.train([TEXT]).collocations(3)
    assert records(link("a.txt --collocations 3 --format jsonl")) == [
        {"left": left, "right": right, "count": count, "bits": round(bits, 3)} for left, right, count, bits in pairs
    ]
    assert [line.split() for line in link("a.txt --collocations 3").splitlines()] == [
        ["count", "bits", "pair"],
        *([str(count), f"{bits:.2f}", left, right] for left, right, count, bits in pairs),
    ]


def test_multiword_tokens_and_empty_nodes_are_no_words():
    first, second = read_treebank(TREEBANK.split("\n"), "gold")
    assert " ".join(first.words) == "Her brother , alas , ca n't paint ."
    assert (first.heads, second.heads) == ([1, 7, 3, 7, 3, 7, 7, -1, 7], [1, 2, -1])


def test_scores_leave_out_punctuation_by_its_form():
    first, second = read_treebank(TREEBANK.split("\n"), "gold")
    score = Score()
    # Of the five links, ca-paint is right, and Her-brother is right but reversed.
    score.add(first, [7, 0, 3, 1, 3, 7, 5, -1, 7])
    # With "%" gone, 50 depends on "left".
    score.add(second, [2, 2, -1])
    assert score == Score(links=6, found=3, directed=2, content_links=3, content_made=2, content_found=1)


def test_a_score_stands_beside_its_baselines(link):
    rows = records(link("a.txt --score gold.conllu --format jsonl"))
    assert [row["name"] for row in rows] == ["linker", "without attraction", "chain of neighbours"]
    # Her-brother, n't-paint and 50-left are the three neighbours among six links.
    assert (rows[2]["links"], rows[2]["undirected"]) == (6, 50.0)
    assert link("a.txt --score gold.conllu").splitlines()[3].split()[:4] == ["chain", "of", "neighbours", "50.00"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1\tHer\t", "1 Her ", "line 2: CoNLL-U has 10 columns"),
        ("4\talas", "5\talas", "line 5: expected word 4, not '5'"),
        ("2\tnmod", "_\tnmod", "line 2: the head must be a number, not '_'"),
        ("2\tnmod", "12\tnmod", "line 12: the heads of the sentence that ends here form no tree"),
        ("8\tnsubj", "1\tnsubj", "line 12: the heads of the sentence that ends here form no tree"),
        (TREEBANK, "# nothing\n", "the treebank holds no sentences"),
    ],
    ids=["spaces", "numbering", "no head", "head outside", "cycle", "empty"],
)
def test_a_bad_treebank_is_explained(link, old, new, message):
    Path("gold.conllu").write_text(TREEBANK.replace(old, new))
    assert f"gold.conllu: {message}" in link("a.txt --score gold.conllu", status=1)


def test_a_treebank_given_as_text_stands_for_its_sentences(link):
    texts = [record["text"] for record in records(link("gold.conllu --format jsonl"))]
    assert texts == ["Her brother, alas, can't paint.", "50 % left"]
    Path("prose.conllu").write_bytes(TEXT.encode())
    assert "prose.conllu: the treebank holds no sentences" in link("prose.conllu", status=1)


def test_sentences_are_saved_only_on_request(link):
    link("a.txt --save plain.lxm")
    link("a.txt --save with.lxm --keep-sentences")
    link("-m with.lxm --save again.lxm")
    assert [bool(lexattr.load(f"{name}.lxm")._counts.sample) for name in ("plain", "with")] == [False, True]
    assert Path("again.lxm").read_bytes() == Path("plain.lxm").read_bytes()
    assert link("-m plain.lxm b.txt") == link("-m with.lxm b.txt")


def test_treebanks_that_were_joined_with_no_blank_line_keep_their_sentences(link):
    Path("joined.conllu").write_text(TREEBANK.replace("\n\n", "\n") * 2)
    found = [(record["line"], record["text"]) for record in records(link("joined.conllu --format jsonl"))]
    first, second = "Her brother, alas, can't paint.", "50 % left"
    assert found == [(1, first), (13, second), (16, first), (28, second)]


def test_a_line_of_a_treebank_that_is_left_out_is_named(link):
    Path("gold.conllu").write_text(TREEBANK.replace("4\talas", "4 alas").replace("2\t%", "%"))
    assert link("gold.conllu --words --save gold.lxm", warns=True).endswith(
        "gold.conllu: line 5: left out, since it does not start with a word's number and a tab; so are 1 more\n"
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("missing.txt", "missing.txt: No such file"),
        ("a.txt --save b.txt", "b.txt already exists"),
        ("a.txt --save a.txt --force", "a.txt is an input too"),
        ("a.txt --collocations -1", "--collocations must be 0 or more"),
        ("a.txt --collocations 1 --format svg", "must be one of table, jsonl, not svg"),
        ("a.txt --format table", "must be one of arcs, svg, conllu, jsonl, not table"),
        ("a.txt --max-pairs 3", "max_pairs must be from 16"),
        ("a.txt --keep-sentences", "add --save LINKER"),
        ("-m paper.lxm --sample-words 0 a.txt", "--sample-words is for a new linker"),
        ("--score -", "standard input cannot be both"),
        ("-m a.txt b.txt", "a.txt: not a lexattr model"),
        ("-m model.lxm a.txt", "model.lxm is a model, not a linker"),
        ("-m paper.lxm --preset syntax a.txt", "paper.lxm was trained with --preset paper"),
        ("-m paper.lxm --max-pairs 99 a.txt", "--max-pairs is for a new linker"),
    ],
)
def test_mistakes_are_explained(link, arguments, message):
    lexattr.train(["a"], method="ppm").save("model.lxm")
    lexattr.Linker.train([], preset="paper").save("paper.lxm")
    assert message in link(arguments, status=1)


@pytest.mark.parametrize("arguments", ["a.txt", "a.txt --words", "gold.conllu", "a.txt --score gold.conllu"])
def test_colour_codes_make_no_difference(link, arguments):
    plain = link(arguments)
    for name, text in ("a.txt", TEXT), ("gold.conllu", TREEBANK):
        Path(name).write_bytes("".join(f"\x1b[32m{line}\x1b[0m\n" for line in text.splitlines()).encode())
    assert link(arguments) == plain


def test_forgotten_pairs_get_a_warning(link):
    assert link("a.txt --max-pairs 16", warns=True).startswith("lexattr: warning: the linker reached max_pairs, 16,")


def test_each_record_of_a_field_is_a_paragraph(run):
    content = '{"text": "the cat\\r\\nsat"}\n{"text": "the dog sat"}\n'
    expected = run("link --format conllu", stdin="the cat\nsat\n\nthe dog sat")
    assert run("link --field text --format conllu", stdin=content) == expected
    assert expected.count("# sent_id") == 2
    assert "looks like JSON Lines" in run("link", stdin=content, warns=True)


@pytest.mark.parametrize("option", ["", "--words"])
def test_threads_change_no_output(run, option, monkeypatch):
    monkeypatch.setattr("lexattr._commands.lexattr.threads._BATCH_SIZE", 200)
    command = f"link a.txt b.txt --format jsonl {option}"
    assert run(f"{command} -T3") == run(command) != ""
