import io
import shlex
import sys

import pytest

from lexattr._commands.lexattr.main import main


@pytest.fixture
def run(capsys, monkeypatch):
    """Returns the output of a `lexattr` command. If it is to fail with `status`, or `warns`, returns its message."""

    def run(command, stdin=b"", status=0, warns=False):
        content = stdin.encode() if isinstance(stdin, str) else stdin
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(content)))
        try:
            code = main(shlex.split(command))
        except SystemExit as stop:
            code = stop.code
        output, message = capsys.readouterr()
        assert (code, bool(message)) == (status, bool(status) or warns), message
        return message or output

    return run
