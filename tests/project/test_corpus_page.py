"""Runs the commands of docs/corpus.md, and compares what they print."""

import doctest
import gzip
import re
import shlex
import shutil
import subprocess
import sys

import pytest
from stream_helpers import ENVIRONMENT, LXA, ROOT

COMMANDS = {"lxa": LXA, "lexattr": [sys.executable, "-m", "lexattr"], "python": [sys.executable]}
FUNCTIONS = "".join(f'{name}() {{ {shlex.join(command)} "$@"; }}; ' for name, command in COMMANDS.items())


@pytest.mark.skipif(sys.platform != "linux", reason="needs GNU split")
def test_the_commands_print_what_the_page_shows(corpora, tmp_path):
    shutil.copy(corpora / "brown.txt", tmp_path)
    (tmp_path / "c4.jsonl.gz").write_bytes(gzip.compress((corpora / "formats/docs-c4.jsonl").read_bytes()))
    steps = re.findall(r"(?m)^\$ (.*)\n((?:[^$`].*\n)*)", (ROOT / "docs/corpus.md").read_text("utf-8"))
    assert steps
    for command, expected in steps:
        shell = ["bash", "-o", "pipefail", "-c", FUNCTIONS + command]
        environment = ENVIRONMENT | {"LC_ALL": "C.UTF-8"}
        printed = subprocess.check_output(shell, cwd=tmp_path, env=environment, stderr=subprocess.STDOUT).decode()
        assert doctest.OutputChecker().check_output(expected, printed, doctest.ELLIPSIS), (command, printed)
