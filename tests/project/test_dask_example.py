"""Runs examples/dask_shards.py as its users do, on a local cluster of worker processes."""

import sys

import pytest
from helpers import prose
from stream_helpers import ROOT, run

import lexattr

pytest.importorskip("distributed")
msgpack = pytest.importorskip("msgpack")

COMMAND = [sys.executable, ROOT / "examples" / "dask_shards.py", "--workers", "2", "shards/*.lxa", "output"]


def test_the_cluster_gives_what_one_process_does(tmp_path):
    shards = [prose(6000, seed).decode(errors="ignore").splitlines() for seed in range(3)] + [[]]
    (tmp_path / "shards").mkdir()
    for number, (lines, end) in enumerate(zip(shards, ["\n", "\r\n", "\n", "\n"], strict=True)):
        with lexattr.open(tmp_path / "shards" / f"{number}.lxa", "wt", encoding="utf-8", newline=end) as file:
            file.writelines(line + "\n" for line in lines)
    messages = [line for lines in shards for line in lines]

    result = run(COMMAND, cwd=tmp_path)
    assert (result.returncode, result.stdout.decode().strip()) == (0, f"Packed {len(messages)} messages from 4 shards.")

    model = lexattr.load(tmp_path / "output" / "model.lxm")
    assert model == lexattr.train(messages)
    for number, lines in enumerate(shards):
        packed = msgpack.unpackb((tmp_path / "output" / f"{number:05}.msgpack").read_bytes())
        assert (packed["shard"].endswith(f"shards/{number}.lxa"), packed["model"]) == (True, model.id)
        assert [model.unpack(message).decode() for message in packed["messages"]] == lines
    merged, whole = lexattr.load(tmp_path / "output" / "linker.lxm"), lexattr.Linker.train(messages)
    assert merged.attraction("wooden", "box") > 0
    assert sorted(merged.collocations(10_000)) == sorted(whole.collocations(10_000))


def test_an_earlier_output_is_left_alone(tmp_path):
    for name in ("shards/0.lxa", "output/model.lxm"):
        (tmp_path / name).parent.mkdir()
        (tmp_path / name).write_bytes(b"earlier")
    result = run(COMMAND, cwd=tmp_path)
    assert (result.returncode, b"output already exists" in result.stderr) == (2, True)
    assert (tmp_path / "output" / "model.lxm").read_bytes() == b"earlier"
