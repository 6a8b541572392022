"""Writers that nobody closes: when they are collected, at exit, and across a fork.

LEXATTR_TEST_PYTHON names another interpreter to run the scripts with. It needs no build for the reference back end.
"""

import errno
import gc
import io
import os
import sys
import weakref

import pytest
from helpers import METHODS
from phrase_helpers import layouts_of, text_for
from stream_helpers import ENVIRONMENT, HANG_SECONDS, chant, headers, run

import lexattr

PYTHON = os.environ.get("LEXATTR_TEST_PYTHON", sys.executable)
TEXT = chant(600)
# Each opens `out` on the file at `path`.
OPENINGS = {
    "binary": "out = lexattr.open(path, 'wb', method='ppm')",
    "text": "out = lexattr.open(path, 'wt', method='ppm', encoding='ascii')",
    "given": "out = lexattr.open(open(path, 'wb'), 'wb', method='ppm')",
    "given-text": "out = lexattr.open(open(path, 'wb'), 'wt', method='ppm', encoding='ascii')",
    "wrapped": "out = io.TextIOWrapper(lexattr.open(open(path, 'wb'), 'wb', method='ppm'), 'ascii')",
    "buffered": "out = io.BufferedWriter(lexattr.open(path, 'wb', method='ppm'))",
}
PRELUDE = """
import io, os, sys
path, text = 'a.lxa', 'la ' * 200
def put(file, words=text):
    file.write(words if isinstance(file, io.TextIOBase) else words.encode())
"""
every_opening = pytest.mark.parametrize("opening", OPENINGS.values(), ids=OPENINGS)
binary_and_text = pytest.mark.parametrize("opening", list(OPENINGS.values())[:4], ids=list(OPENINGS)[:4])
needs_fork = pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
# The caller's own file is left to its finaliser.
pytestmark = pytest.mark.filterwarnings("ignore::ResourceWarning")


@pytest.fixture
def script(tmp_path):
    """Runs the lines in a new interpreter, and returns what they left in the file."""

    def run_lines(*lines, complaint=None, backend="compiled"):
        pure = backend == "reference" or sys.executable != PYTHON
        result = run(
            [PYTHON, "-W", "ignore::DeprecationWarning", "-c", "\n".join([PRELUDE, "import lexattr", *lines])],
            cwd=tmp_path,
            env={**ENVIRONMENT, "LEXATTR_PURE_PYTHON": str(int(pure))},
            stderr=(errors := (tmp_path / "errors").open("w")),
        )
        errors.close()
        messages = (tmp_path / "errors").read_text()
        assert result.returncode == 0, messages
        assert messages.count(complaint) == 1 if complaint else not messages, messages
        return (tmp_path / "a.lxa").read_bytes()

    return run_lines


def opened(opening, path):
    names = {"lexattr": lexattr, "io": io, "path": path}
    exec(opening, names)
    return names.pop("out")


def put(file, data):
    file.write(data.decode() if isinstance(file, io.TextIOBase) else data)


class Holder:
    pass


@every_opening
@pytest.mark.parametrize("in_cycle", [False, True])
def test_a_collected_writer_is_finished(opening, in_cycle, tmp_path):
    holder = Holder()
    holder.out, holder.me = opened(opening, tmp_path / "a"), holder if in_cycle else None
    put(holder.out, TEXT)
    del holder
    if in_cycle:
        gc.collect()
    data = (tmp_path / "a").read_bytes()
    assert (lexattr.decompress(data), headers(data)[0].stored) == (TEXT, False)


@binary_and_text
def test_a_finaliser_in_the_same_cycle_can_still_write(opening, tmp_path):
    class Report:
        def __del__(self):
            put(self.out, b"the end")

    out = opened(opening, tmp_path / "a")
    put(out, TEXT)
    report = Report()
    report.out, report.me = out, report
    del out, report
    gc.collect()
    assert (tmp_path / "a").read_bytes() == lexattr.compress(TEXT + b"the end", method="ppm")


@pytest.mark.parametrize("mode", ["rb", "wb", "rt", "wt"])
def test_a_closed_file_lets_go_of_the_one_beneath(mode):
    beneath = io.BytesIO(lexattr.compress(TEXT, method="ppm"))
    file = lexattr.open(beneath, mode, method="ppm", threads=2)
    file.readline() if "r" in mode else put(file, TEXT)
    file.close()
    beneath = weakref.ref(beneath)
    assert beneath() is None


class FullDisk:
    name = "full.lxa"

    def write(self, data):
        raise OSError(errno.ENOSPC, "No space left")


@pytest.mark.parametrize("mode", ["wb", "wt"])
@pytest.mark.parametrize("in_cycle", [False, True])
def test_a_failing_close_is_heard(mode, in_cycle, monkeypatch):
    heard = []
    monkeypatch.setattr(
        sys, "unraisablehook", lambda event: heard.append((event.exc_value.errno, str(event.exc_value)))
    )
    holder = Holder()
    holder.out, holder.me = lexattr.open(FullDisk(), mode, method="ppm"), holder if in_cycle else None
    put(holder.out, TEXT)
    del holder
    gc.collect()
    ((number, message),) = heard
    assert number == errno.ENOSPC
    assert "'full.lxa' was left open, and closing it failed" in message


@pytest.mark.parametrize("wrapper", [io.BufferedWriter, lambda file: io.TextIOWrapper(file, "ascii")])
def test_a_failing_close_is_heard_under_a_wrapper_of_the_callers(wrapper, monkeypatch):
    heard = []
    monkeypatch.setattr(sys, "unraisablehook", lambda event: heard.append(event.exc_type))
    put(wrapper(lexattr.open(FullDisk(), "wb", method="ppm")), TEXT)
    assert heard == [OSError]


def test_a_subclass_is_closed_by_its_own_method(tmp_path):
    class Signed(lexattr.LexattrFile):
        def close(self):
            self.write(b"signed")
            super().close()

    Signed(tmp_path / "a", "w", method="ppm")
    assert lexattr.decompress((tmp_path / "a").read_bytes()) == b"signed"


@pytest.mark.parametrize("method", METHODS)
def test_at_exit_every_method_compresses(method, backend, script):
    data = script(f"out = lexattr.open(path, 'wb', method={method!r}, threads=2)", "put(out)", backend=backend)
    assert data == lexattr.compress(TEXT, method=method)


def test_at_exit_blocks_that_threads_hold_are_finished(script):
    data = script(
        "import lexattr.methods._codec",
        "lexattr.methods._codec.BLOCK_SIZE = 5000",
        "out = lexattr.open(path, 'wb', method='ppm', threads=3)",
        "put(out, text * 30)",
    )
    assert lexattr.decompress(data) == TEXT * 30
    assert [header.stored for header in headers(data)] == [False] * 4


# Lines of a script, which must then set `late.out`.
WRITES_TEXTS_AT_EXIT = [
    "class Late:",
    "    def __del__(self):",
    "        assert sys.is_finalizing()",
    "        for each in self.texts:",
    "            self.out.write(each)",
    "            self.out.flush()",
    "late = Late()",
    "late.texts = eval(open('texts').read())",
]


@pytest.mark.parametrize("method", METHODS)
def test_a_finaliser_at_exit_needs_no_import(method, backend, script, tmp_path):
    """Short and long, with and without a model, and in each encoding that is converted."""
    lexattr.train([b"lo la la li"], method=method).save(tmp_path / "model")
    size = 9000 if backend == "compiled" and sys.executable == PYTHON else 90
    texts = [("Кот и ёж. " * size)[:size].encode(name) for name in ("utf-8", "utf-16-le", "utf-16-be", "cp1251")]
    texts += [("Zoë " * size)[:size].encode("cp1252"), TEXT]
    (tmp_path / "texts").write_text(repr(texts), encoding="ascii")
    data = script(
        *WRITES_TEXTS_AT_EXIT,
        f"late.out = lexattr.open(path, 'wb', method={method!r})",
        backend=backend,
    )
    assert data == b"".join(lexattr.compress(text, method=method) for text in [b"", *texts])
    wrapped = "out = io.TextIOWrapper(lexattr.open(path, 'wb', model=lexattr.load('model')))"
    data = script(wrapped, "put(out)", backend=backend)
    assert lexattr.decompress(data, model=lexattr.load(tmp_path / "model")) == TEXT
    assert not headers(data)[1].stored


def test_a_finaliser_at_exit_needs_no_import_in_any_layout_of_phrase(backend, script, tmp_path, monkeypatch):
    """With each kind of form too. The shortest block is lowered, for the reference's sake."""
    monkeypatch.setattr("lexattr.methods._phrase.blocks.SHORTEST", 1000)
    texts = [text_for(layout, 4000) for layout in ("phrases", "records", "bytes")] + [TEXT]
    texts += [("Кот и ёж.\r\n" * 100).encode(name) for name in ("utf-16-le", "utf-16-be", "cp1251", "unicode_escape")]
    texts += [("猫が戸口に座った。" * 100).encode("shift_jis")]
    (tmp_path / "texts").write_text(repr(texts), encoding="ascii")
    data = script(
        "import lexattr.methods._phrase.blocks",
        "lexattr.methods._phrase.blocks.SHORTEST = 1000",
        *WRITES_TEXTS_AT_EXIT,
        "late.out = lexattr.open(path, 'wb', level=2)",
        backend=backend,
    )
    assert data == b"".join(lexattr.compress(text, 2) for text in [b"", *texts])
    assert layouts_of(data)[1:5] == ["phrases", "records", "bytes", "mix"]


def test_a_finaliser_at_exit_can_flush_a_compressor(script):
    data = script(
        "class Late:",
        "    def __del__(self):",
        "        os.write(self.descriptor, self.compressor.flush())",
        "late = Late()",
        "late.descriptor, late.compressor = os.open(path, os.O_CREAT | os.O_WRONLY), lexattr.Compressor()",
        "late.compressor.compress(text.encode())",
    )
    assert data == lexattr.compress(TEXT)


HOLDERS = {
    "global": "",
    "cycle": "cycle = [out]; cycle.append(cycle); del out, cycle",
    "early-module": "os.kept = out; del out",
    "sys": "sys.kept = out",
    "daemon": "from threading import *; Thread(target=lambda _: Event().wait(), args=[out], daemon=True).start()",
}


@binary_and_text
@pytest.mark.parametrize("holder", HOLDERS.values(), ids=HOLDERS)
def test_at_exit_whatever_holds_it(opening, holder, script):
    assert script(opening, "put(out)", holder) == lexattr.compress(TEXT, method="ppm")


@pytest.mark.parametrize("opening", ["wrapped", "buffered"])
def test_at_exit_under_a_wrapper_of_the_callers(opening, script):
    data = script(OPENINGS[opening], "put(out)")
    assert (lexattr.decompress(data), len(data) < 100) == (TEXT, True)


def test_at_exit_a_file_of_the_programs_own_class_keeps_nothing_from_being_finalised(script, tmp_path):
    data = script(
        "class Tee(io.FileIO):",
        "    def write(self, data): return super().write(data)",
        "other = open('other', 'w'); other.write('flushed')",
        "out = lexattr.open(Tee(path, 'w'), 'wb', method='ppm')",
        "put(out)",
    )
    assert (lexattr.decompress(data), (tmp_path / "other").read_text()) == (TEXT, "flushed")


def test_at_exit_one_writer_inside_another(script):
    data = script(OPENINGS["binary"], "inner = lexattr.open(out, 'wt')", "put(inner)")
    assert lexattr.decompress(lexattr.decompress(data)) == TEXT


@binary_and_text
def test_exit_handlers_may_write_whenever_they_were_registered(opening, script):
    handler = "import atexit; atexit.register(lambda: put(out))"
    assert script(handler, opening, handler) == lexattr.compress(TEXT * 2, method="ppm")


def test_an_exit_handler_may_open_the_first_file(script):
    data = script("import atexit", f"atexit.register(exec, {OPENINGS['text'] + '; put(out)'!r}, globals())")
    assert data == lexattr.compress(TEXT, method="ppm")


@pytest.mark.parametrize("handler", ["stream=out", "handlers=[MemoryHandler(9, target=logging.StreamHandler(out))]"])
def test_logging(handler, script):
    data = script(
        "import logging; from logging.handlers import MemoryHandler",
        OPENINGS["text"],
        f"logging.basicConfig({handler}, format='%(message)s')",
        "del out",
        "logging.warning(text)",
    )
    assert lexattr.decompress(data).splitlines() == [TEXT]


@binary_and_text
@pytest.mark.parametrize("after_each", ["pass", "out.flush()"])
def test_a_daemon_thread_that_never_stops_writing(opening, after_each, script):
    data = script(
        "import itertools, threading, lexattr._io.open_writer",
        f"lexattr._io.open_writer.PATIENCE_SECONDS = {HANG_SECONDS}",
        opening,
        "enough = threading.Event()",
        "def write():",
        "    for number in itertools.count():",
        "        put(out, f'{number} ')",
        f"        {after_each}",
        "        if number == 50: enough.set()",
        "        if number > 3000: threading.Event().wait(0.001)",
        "threading.Thread(target=write, daemon=True).start()",
        "enough.wait()",
    )
    numbers = list(map(int, lexattr.decompress(data).split()))
    assert numbers == list(range(max(len(numbers), 51)))


def test_a_daemon_thread_that_is_stuck_does_not_hold_up_the_exit(script):
    script(
        "import threading, lexattr._io.open_writer",
        "lexattr._io.open_writer.PATIENCE_SECONDS = 0.01",
        "stuck = threading.Event()",
        "class Blocked(io.FileIO):",
        "    def write(self, data): stuck.set(); threading.Event().wait()",
        "out = lexattr.open(Blocked(path, 'w'), 'wb', method='ppm')",
        "threading.Thread(target=lambda: (put(out), out.flush()), daemon=True).start()",
        "stuck.wait()",
        complaint="'a.lxa' was left open, and closing it failed: TimeoutError",
    )


def test_a_failure_at_exit_is_heard_once_and_stops_no_other_file(script):
    data = script(
        OPENINGS["binary"],
        "put(out)",
        "with open('early', 'wb') as early: failing = lexattr.open(early, 'wt'); put(failing)",
        complaint="'early' was left open, and closing it failed: ValueError",
    )
    assert lexattr.decompress(data) == TEXT


@needs_fork
@binary_and_text
@pytest.mark.parametrize("child", ["pass", "out.close()", "out.flush()", "out.tell()", "del out"])
def test_a_forked_child_leaves_the_file_to_its_parent(opening, child, script):
    data = script(opening, "put(out)", f"if not os.fork(): {child}; sys.exit()", "os.wait()", "put(out)")
    assert data == lexattr.compress(TEXT * 2, method="ppm")


@needs_fork
def test_a_forked_child_has_no_copy_of_a_finished_block(script):
    data = script(
        "import lexattr.methods._codec",
        "lexattr.methods._codec.BLOCK_SIZE = 5000",
        OPENINGS["given"],
        "put(out, text * 9)",
        "if not os.fork(): sys.exit()",
        "os.wait()",
    )
    assert lexattr.decompress(data) == TEXT * 9


# The child goes on once its parent has gone. The script's output stays open until the child has ended too.
OUTLIVE = """
parent = os.getpid()
if os.fork(): {parent}
while os.getppid() == parent: __import__('time').sleep(0.001)
"""


@needs_fork
@binary_and_text
@pytest.mark.parametrize(("child", "copies"), [("put(out)", 2), ("out.close()", 1), ("pass", 1)])
def test_a_daemon_takes_over_from_the_parent_that_left_it(opening, child, copies, script):
    data = script(opening, "put(out)", OUTLIVE.format(parent="os._exit(0)"), child)
    assert data == lexattr.compress(TEXT * copies, method="ppm")


@needs_fork
@binary_and_text
def test_a_child_that_outlives_its_parent_repeats_nothing(opening, script):
    data = script(opening, "put(out)", OUTLIVE.format(parent="sys.exit()"), "out.close()")
    assert data == lexattr.compress(TEXT, method="ppm")


@needs_fork
@binary_and_text
def test_a_file_can_be_handed_to_a_child(opening, script):
    data = script(
        "import multiprocessing",
        opening,
        "child = multiprocessing.get_context('fork').Process(target=lambda: (put(out), out.close()))",
        "child.start(); child.join()",
    )
    assert lexattr.decompress(data) == TEXT


@needs_fork
def test_a_child_that_writes_into_its_parents_frame_is_warned(script):
    lines = OPENINGS["binary"], "put(out)", "if not os.fork(): put(out); os._exit(0)", "os.wait()"
    assert lexattr.decompress(script(*lines, complaint="RuntimeWarning: a forked process is writing")) == TEXT
