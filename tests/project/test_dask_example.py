"""Runs examples/dask_shards.py as its users do, on a local cluster of worker processes."""

import json
import sys

import pytest
from helpers import prose
from stream_helpers import ENVIRONMENT, HANG_SECONDS, ROOT, run

import lexattr

pytest.importorskip("distributed")
msgpack = pytest.importorskip("msgpack")

COMMAND = [sys.executable, ROOT / "examples" / "dask_shards.py", "--workers", "2", "shards/*.lxa", "output"]
# Dask's own limits are short enough for a busy machine to pass.
WAITS = ["COMM__TIMEOUTS__CONNECT", "COMM__TIMEOUTS__TCP", "SCHEDULER__WORKER_TTL"]
PATIENT = ENVIRONMENT | {f"DASK_DISTRIBUTED__{name}": f"{HANG_SECONDS}s" for name in WAITS}


def test_the_cluster_gives_what_one_process_does(tmp_path):
    shards = [prose(6000, seed).decode(errors="ignore").splitlines() for seed in range(3)] + [[]]
    (tmp_path / "shards").mkdir()
    for number, (lines, end) in enumerate(zip(shards, ["\n", "\r\n", "\n", "\n"], strict=True)):
        with lexattr.open(tmp_path / "shards" / f"{number}.lxa", "wt", encoding="utf-8", newline=end) as file:
            file.writelines(line + "\n" for line in lines)
    messages = [line for lines in shards for line in lines]

    result = run(COMMAND, cwd=tmp_path, env=PATIENT)
    assert (result.returncode, result.stdout.decode().strip()) == (0, f"Packed {len(messages)} messages from 4 shards.")

    model = lexattr.load(tmp_path / "output" / "model.lxm")
    assert model == lexattr.train(messages)
    for number, lines in enumerate(shards):
        packed = msgpack.unpackb((tmp_path / "output" / f"{number:05}.msgpack").read_bytes())
        assert (packed["shard"].endswith(f"shards/{number}.lxa"), packed["model"]) == (True, model.id)
        assert [model.unpack(message).decode() for message in packed["messages"]] == lines
    merged, whole = lexattr.load(tmp_path / "output" / "linker.lxm"), lexattr.Linker.train(messages)
    assert merged.attraction("wooden", "box") > 0
    assert merged._body() == whole._body()


def test_the_cluster_keeps_the_best_records_of_all_the_shards(tmp_path):
    good = prose(1000).decode(errors="ignore").split(". ")[:6]
    lexattr.train(prose(5000, 1).split(b". "), level=1).save(tmp_path / "model.lxm")
    shards = [[good[0], "zq 9#k", "", *good[1:4]], ["xx;Jv", "7 qQ"], [], [good[4], good[5], "wW#p"]]
    lines = [[json.dumps({"text": text}).encode() + b" \r\n" for text in texts] for texts in shards]
    (tmp_path / "shards").mkdir()
    for number, content in enumerate(lines):
        (tmp_path / "shards" / f"{number}.lxa").write_bytes(lexattr.compress(b"".join(content)))

    result = run(
        [*COMMAND, "--filter", "model.lxm", "--field", "text", "--percentile", "60"], cwd=tmp_path, env=PATIENT
    )
    assert (result.returncode, result.stdout.decode().startswith("Kept 6 of 11 lines")) == (0, True)
    for number, content in enumerate(lines):
        kept = lexattr.decompress((tmp_path / "output" / f"{number:05}.lxa").read_bytes())
        assert kept == b"".join(line for line in content if json.loads(line)["text"] in good)


def test_an_earlier_output_is_left_alone(tmp_path):
    for name in ("shards/0.lxa", "output/model.lxm"):
        (tmp_path / name).parent.mkdir()
        (tmp_path / name).write_bytes(b"earlier")
    result = run(COMMAND, cwd=tmp_path)
    assert (result.returncode, b"output already exists" in result.stderr) == (2, True)
    assert (tmp_path / "output" / "model.lxm").read_bytes() == b"earlier"
