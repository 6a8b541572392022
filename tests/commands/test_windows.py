"""What the commands do on Windows, with the system's answers mocked."""

import ctypes
import errno
import io
import os
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

import lexattr
from lexattr._commands import windows
from lexattr._commands.lexattr.main import main as lexattr_main
from lexattr._commands.lxa import files
from lexattr._commands.lxa.main import main as lxa

NAMES = ["a.txt", "b [1].txt", "c.md"]


@pytest.fixture(autouse=True)
def on_windows(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(windows, "sys", SimpleNamespace(platform="win32"))
    for name in NAMES:
        Path(name).write_bytes(name.encode())


def answer_console_calls(monkeypatch, is_console):
    monkeypatch.setitem(sys.modules, "msvcrt", SimpleNamespace(get_osfhandle=lambda descriptor: 4 * descriptor))
    kernel = SimpleNamespace(GetConsoleMode=lambda handle, mode: int(is_console))
    monkeypatch.setattr(ctypes, "windll", SimpleNamespace(kernel32=kernel), raising=False)


class CharacterDevice(io.FileIO):
    def isatty(self):
        return True


class RefusingWrites(io.FileIO):
    def write(self, data):
        raise OSError(errno.EINVAL, os.strerror(errno.EINVAL))


@pytest.mark.parametrize("is_console", [False, True])
def test_nul_is_no_terminal(is_console, monkeypatch, capsys):
    answer_console_calls(monkeypatch, is_console)
    monkeypatch.setattr(files, "open_standard_output", lambda: CharacterDevice(os.devnull, "wb"))
    assert lxa(["-c", "a.txt"]) == is_console
    assert ("not written to a terminal" in capsys.readouterr().err) == is_console
    monkeypatch.setattr(files, "open", lambda *_, **__: CharacterDevice(os.devnull), raising=False)
    lxa(["-t"])
    assert ("not read from a terminal" in capsys.readouterr().err) == is_console
    with io.TextIOWrapper(io.BufferedReader(CharacterDevice(os.devnull))) as stdin:
        monkeypatch.setattr(sys, "stdin", stdin)
        assert lexattr_main(["link"]) == is_console


def refusing(kind):
    if kind == "file":
        return RefusingWrites("output", "wb")
    reading, writing = os.pipe()
    os.close(reading)
    return RefusingWrites(writing, "wb")


@pytest.mark.parametrize("kind", ["pipe", "file"])
@pytest.mark.parametrize("options", ["-c a.txt", "-dc a.lxa", "-l a.lxa", "-h"])
def test_an_invalid_argument_is_a_closed_pipe_for_lxa(options, kind, monkeypatch, capsys):
    Path("a.lxa").write_bytes(lexattr.compress(b"text"))
    monkeypatch.setattr(files, "open_standard_output", lambda: refusing(kind))
    assert lxa(options.split()) == 1
    assert capsys.readouterr().err == ("" if kind == "pipe" else f"lxa: standard output: {os.strerror(errno.EINVAL)}\n")


@pytest.mark.parametrize(("kind", "status"), [("pipe", 141), ("file", 1)])
def test_an_invalid_argument_is_a_closed_pipe_for_lexattr(kind, status, monkeypatch):
    with io.TextIOWrapper(refusing(kind), write_through=True) as output, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", output)
        assert lexattr_main(["link", "a.txt"]) == status


def test_lxa_expands_wildcards(capsys):
    assert lxa(["*.txt", "*.none"]) == 1
    assert capsys.readouterr().err == "lxa: *.none: no file matches\n"
    assert sorted(path.name for path in Path().glob("*.lxa")) == ["a.txt.lxa", "b [1].txt.lxa"]
    assert lxa(["-o", "both", "*.txt"]) == 1
    assert "-o takes one input" in capsys.readouterr().err


def test_lexattr_expands_wildcards(run):
    assert run("train --classifier ?.md *.txt -o new") == "new: classifier of c, a, b [1]\n"
    assert run("train *.none -o other", status=1) == "lexattr: *.none: no file matches\n"
    assert "*.txt" in run("link a.txt --text *.txt --words")


def test_only_windows_has_wildcards_and_brackets_are_none(monkeypatch):
    assert windows.expand_wildcards(["b [1].*", "[ab].txt", "-"]) == ["b [1].txt", "[ab].txt", "-"]
    monkeypatch.setattr(windows, "sys", SimpleNamespace(platform="linux"))
    assert windows.expand_wildcards(["*.txt"]) == ["*.txt"]
