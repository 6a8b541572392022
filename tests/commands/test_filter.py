"""`lexattr filter`."""

import bz2
import gzip
import json
import lzma
import os
import sys
from pathlib import Path

import pytest
import zstandard

import lexattr
from lexattr._commands.lexattr import selection, threads
from lexattr._commands.lexattr.main import main

GOOD = ["the cat sat on the mat", "the dog sat on the café mat", "the cat and the dog"]
JUNK = ["zq xv 9#k", "wwQ;pP0 jj"]
MODEL = lexattr.train(GOOD * 5, method="ppm")
# Spaces, escapes and numbers that a parser would not give back.
RECORDS = [
    f'{{ "n":1.50, "text" : {json.dumps(text)} }}{end}'
    for text, end in zip([GOOD[0], JUNK[0], GOOD[1], JUNK[1], GOOD[2]], ["\r\n", "\n", " \n", "\n", "\n"], strict=True)
]
SHARD, KEPT, OTHERS = ("".join(records).encode() for records in (RECORDS, RECORDS[::2], RECORDS[1::2]))
FILTER = "filter model --field text --max-bits-per-char 3"
FORMATS = {
    "": (bytes, bytes),
    ".gz": (gzip.compress, gzip.decompress),
    ".bz2": (bz2.compress, bz2.decompress),
    ".xz": (lzma.compress, lzma.decompress),
    ".zst": (zstandard.compress, lambda data: zstandard.decompress(data, 1 << 16)),
    ".lxa": (lexattr.compress, lexattr.decompress),
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    MODEL.save("model")
    Path("in").write_bytes(SHARD)


@pytest.mark.parametrize("options", ["--max-bits-per-char 3", "--percentile 60", "--percentile 60% -T2"])
def test_each_shard_keeps_its_name_its_compression_and_its_bytes(run, options, monkeypatch):
    monkeypatch.setattr(threads, "_BATCH_SIZE", 100)
    Path("shards/deep").mkdir(parents=True)
    for suffix, (compress, _) in FORMATS.items():
        Path(f"shards/deep/a.jsonl{suffix}").write_bytes(compress(SHARD))
    Path("shards/empty.gz").write_bytes(gzip.compress(b""))
    message = run(f"filter model shards --field text {options} -o out/", warns=True)
    assert message.startswith("lexattr: kept 18 of 30 records (60.0%)")
    for suffix, (_, decompress) in FORMATS.items():
        assert decompress(Path(f"out/deep/a.jsonl{suffix}").read_bytes()) == KEPT
    assert gzip.decompress(Path("out/empty.gz").read_bytes()) == b""


def test_inverting_gives_the_rest(run):
    content = SHARD + b'{"text": ""}\n'
    assert run(f"{FILTER} -q", stdin=content).encode() == KEPT
    assert run(f"{FILTER} -qv", stdin=content).encode() == OTHERS + b'{"text": ""}\n'
    assert run(FILTER, stdin=content, warns=True) == "lexattr: kept 3 of 6 records (50.0%); 1 had no text\n"


def test_limits_are_those_of_the_library_and_include_their_ends(run):
    texts = sorted(GOOD + JUNK, key=MODEL.perplexity)
    limits = f"--min-perplexity {MODEL.perplexity(texts[1])!r} --max-perplexity {MODEL.perplexity(texts[3])!r}"
    assert run(f"filter model -q {limits}", stdin="\n\n".join(texts)).splitlines() == texts[1:4]
    assert run("filter model -q --min-bits-per-char 3", stdin="\n".join(GOOD + JUNK)).splitlines() == JUNK


@pytest.mark.parametrize(
    ("option", "key"),
    [("", lambda text: MODEL.bits(text) / len(text)), ("--rank-by perplexity", MODEL.perplexity)],
)
def test_percentiles_part_the_records_exactly(run, option, key):
    # Many are equal.
    texts = [f"{GOOD[number % 3]} {'z' * (number % 7)}x" for number in range(100)]
    ranked = sorted(range(100), key=lambda number: key(texts[number]))
    content = "".join(json.dumps({"n": number, "text": text}) + "\n" for number, text in enumerate(texts))
    for low, high in [(0, 7), (7, 55), (55, 100)]:
        output = run(f"filter model --field text -q --percentile {low}:{high} {option}", stdin=content)
        assert [json.loads(line)["n"] for line in output.splitlines()] == sorted(ranked[low:high])
    message = run(f"filter model --field text --percentile 7 {option}", stdin=content, warns=True)
    assert f"from {key(texts[ranked[0]]):.6g} to {key(texts[ranked[6]]):.6g}" in message


def test_a_percentile_is_over_all_the_shards_and_within_the_limits(run):
    Path("a").write_text("\n".join(JUNK))
    Path("b").write_text("\n".join(GOOD), encoding="utf-8")
    assert run("filter model a b -q --percentile 60").splitlines() == GOOD
    assert run("filter model a b -q --percentile 80 --max-bits-per-char 3").splitlines() == GOOD


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_table_keeps_its_heading_quoting_and_encoding(run, encoding):
    heading, rows = "Title\r\n\r\nid;text\r\n", [f'1;"{GOOD[1]}"\r\n', f'2;"{JUNK[0]}\r\n;"\r\n', f"3;{GOOD[0]}"]
    Path("table.csv").write_bytes((heading + "".join(rows)).encode(encoding))
    run(f"{FILTER} table.csv table.csv -qo out.csv --encoding {encoding}")
    kept = rows[0] + rows[2]
    assert Path("out.csv").read_bytes() == (heading + kept + "\n" + kept).encode(encoding)
    run("filter model table.csv --field text --max-perplexity 0 -qo none.csv --encoding " + encoding)
    assert Path("none.csv").read_bytes() == heading.encode(encoding)


@pytest.mark.parametrize(
    ("content", "difference"), [(b"id,text\n1,a\n", "columns"), (SHARD.decode().encode("utf-16"), "encodings")]
)
def test_unlike_files_do_not_share_an_output(run, content, difference):
    Path("other").write_bytes(content)
    assert f"in and other have different {difference}" in run(f"{FILTER} in other -o out", status=1)
    assert not Path("out").exists()


@pytest.mark.parametrize("test", ["--max-bits-per-char 3", "--percentile 60"])
def test_a_bad_record_leaves_no_half_written_shard(run, test):
    Path("bad").write_bytes(SHARD + b"{broken\n")
    command = f"filter model bad --field text {test} -o out.gz"
    assert "bad: line 6: this is not JSON" in run(command, status=1)
    assert sorted(os.listdir()) == ["bad", "in", "model"]
    named, skipped, summary = run(f"{command} --skip-bad", warns=True).splitlines()
    assert ("line 6" in named, "1 bad record" in skipped, "kept 3 of 5" in summary) == (True, True, True)
    assert gzip.decompress(Path("out.gz").read_bytes()) == KEPT


def test_no_input_or_earlier_output_is_lost(run, monkeypatch):
    Path("sub").mkdir()
    Path("sub/in").write_bytes(b"earlier")
    assert "is an input too" in run(f"{FILTER} in -f -o .", status=1)
    assert "is an input too" in run(f"{FILTER} in -f -o model", status=1)
    assert "already exists" in run(f"{FILTER} in -o sub", status=1)
    assert "would both be written to" in run(f"{FILTER} in sub/in -o out/", status=1)
    assert (Path("in").read_bytes(), Path("sub/in").read_bytes()) == (SHARD, b"earlier")
    run(f"{FILTER} in -qfo sub")
    assert Path("sub/in").read_bytes() == KEPT
    with open("in", "a") as appended, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", appended)
        assert main([*FILTER.split(), "in"]) == 1
    assert Path("in").read_bytes() == SHARD


@pytest.mark.parametrize("content", [SHARD + RECORDS[0].encode(), KEPT, SHARD.replace(b"cat", b"cats")])
def test_a_file_that_changes_between_the_passes_is_refused(run, monkeypatch, content):
    rank = selection.Selection.rank
    monkeypatch.setattr(selection.Selection, "rank", lambda *given: (rank(*given), Path("in").write_bytes(content))[0])
    assert "in has changed" in run("filter model in --field text --percentile 50 -o out", status=1)
    assert not Path("out").exists()


@pytest.mark.parametrize(
    ("options", "status", "message"),
    [
        ("", 1, "say what to keep"),
        ("--min-perplexity 9 --max-perplexity 8", 1, "nothing could pass"),
        ("--max-perplexity 9 --rank-by perplexity", 1, "needs --percentile"),
        ("--max-perplexity 9 -o out.zip", 1, "cannot be written"),
        ("--max-perplexity 9 -o out/", 1, "standard input has no name"),
        ("--max-perplexity 9 missing", 1, "missing: No such file"),
        ("--max-perplexity nan", 2, "must be a number"),
        ("--max-perplexity 9 -T -1", 2, "number of threads"),
        *((f"--percentile {given}", 2, "from 0 to 100") for given in ("0", "101", "60:30", "nan", "1:2:3", "0,5")),
    ],
)
def test_mistakes(run, options, status, message):
    assert message in run(f"filter model {options}", status=status)


@pytest.mark.parametrize("suffix", FORMATS)
def test_shards_are_written_in_another_compression(run, suffix):
    Path("a.jsonl.gz").write_bytes(gzip.compress(SHARD))
    run(f"{FILTER} -q a.jsonl.gz in -o out/ --compress {suffix[1:] or 'none'} --level 1")
    written = {path.name: FORMATS[suffix][1](path.read_bytes()) for path in Path("out").iterdir()}
    assert written == {f"a.jsonl{suffix}": KEPT, f"in{suffix}": KEPT}


@pytest.mark.parametrize(
    ("name", "compress"),
    [("a.lxa", lexattr.compress), ("a.bz2", bz2.compress), ("a.xz", lambda data, n: lzma.compress(data, preset=n))],
)
def test_the_level_reaches_the_compressor(run, name, compress):
    run(f"{FILTER} -q in -o {name} --level 2")
    assert Path(name).read_bytes() == compress(KEPT, 2)


@pytest.mark.parametrize(
    ("options", "message"), [("in -o out.gz", "is for -o FOLDER/"), ("in in.gz -o out/", "would both be written to")]
)
def test_a_compression_that_cannot_be_followed_is_refused(options, message, capsys):
    Path("in.gz").write_bytes(gzip.compress(SHARD))
    assert main(f"{FILTER} {options} --compress lxa".split()) == 1
    assert message in capsys.readouterr().err
