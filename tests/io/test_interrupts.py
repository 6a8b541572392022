"""Ctrl-C and cancellation, counted in checkpoints. `benchmarks.interrupts` measures the seconds between them."""

import _thread
import io
import signal
import sys
import threading
from functools import cache

import pytest
from helpers import METHODS, prose
from phrase_helpers import LAYOUTS, force_layout, layouts_of, text_for
from stream_helpers import HANG_SECONDS, wait_until

import lexattr
from lexattr._frames import writer
from lexattr._support import cancel

pytestmark = pytest.mark.usefixtures("backend")

# The most text that may be coded for each checkpoint.
STRIDE = {"compiled": 2 << 20, "reference": 200}
# Neither has a long repeat, which mix and phrase would pass over in one step.
long_prose = cache(lambda: b"".join(prose(1 << 20).replace(b"e", bytes([letter])) for letter in b"abcdefghijklmnop"))
varied_prose = cache(lambda: text_for("phrases", 5 << 20))


class Probe:
    """Stands in for the flag that a checkpoint looks at."""

    def __init__(self, is_set):
        self.is_set = is_set


@pytest.fixture(autouse=True)
def _heed_ctrl_c():
    # A job in the background inherits a Ctrl-C that is ignored.
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, previous)
    cancel.watch(cancel.Flag())


def checkpoints_in(call, cancel_at=None):
    """Return the call's result, and the line of Python that led to each of its checkpoints."""
    places = []

    def note_place():
        caller = sys._getframe(2)
        places.append((caller.f_code.co_filename, caller.f_lineno))
        return places[-1] == cancel_at

    cancel.watch(Probe(note_place))
    return call(), places


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("method", METHODS)
def test_ctrl_c_stops_a_long_call_and_its_threads(method, threads, monkeypatch):
    assert_ctrl_c_stops(long_prose(), method, threads, monkeypatch)


@pytest.mark.parametrize("layout", ["records", "bytes"])
def test_ctrl_c_stops_the_other_layouts_of_phrase(layout, monkeypatch):
    force_layout(monkeypatch, layout)
    assert_ctrl_c_stops(varied_prose() * 4, "phrase", 2, monkeypatch)


def assert_ctrl_c_stops(data, method, threads, monkeypatch):
    watch, all_busy, reached = cancel.watch, threading.Barrier(threads), []

    def press_ctrl_c(stop=None):
        reached.append(threading.current_thread())
        assert len(reached) <= threads, "a thread went on to a second checkpoint"
        if all_busy.wait(HANG_SECONDS) == 0:
            _thread.interrupt_main()
        return stop is not None and wait_until(stop.is_set)

    watch(Probe(press_ctrl_c))
    monkeypatch.setattr(cancel, "watch", lambda stop: watch(Probe(lambda: press_ctrl_c(stop))))
    with pytest.raises(KeyboardInterrupt):
        lexattr.compress(data, method=method, threads=threads)
    assert len(reached) == len(set(reached)) == threads
    assert not [thread for thread in threading.enumerate() if thread.name == "lexattr"]


@pytest.mark.parametrize("method", [method for method in METHODS if method != "phrase"])
def test_every_phase_has_checkpoints_and_unwinds_from_them(method, backend):
    data = long_prose()[: 2 * STRIDE[backend]]
    packed, encoding = checkpoints_in(lambda: lexattr.compress(data, method=method))
    restored, decoding = checkpoints_in(lambda: lexattr.decompress(packed))
    assert restored == data
    assert min(len(encoding), len(decoding)) >= len(data) // STRIDE[backend]
    assert_unwinds(data, method, packed, encoding, decoding)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_of_phrase_has_checkpoints_and_unwinds_from_them(layout, backend, monkeypatch):
    """Its fast loops may go a whole block without one, since that takes less time than mix's stride does."""
    force_layout(monkeypatch, layout)
    data = varied_prose()[: None if backend == "compiled" else 5000]
    packed, encoding = checkpoints_in(lambda: lexattr.compress(data, method="phrase"))
    restored, decoding = checkpoints_in(lambda: lexattr.decompress(packed))
    assert (restored, layouts_of(packed)) == (data, [layout])
    assert encoding
    if layout == "records":
        assert min(len(encoding), len(decoding)) >= len(data) // STRIDE["compiled"]
    assert_unwinds(data, "phrase", packed, encoding, decoding)


def assert_unwinds(data, method, packed, encoding, decoding):
    for call, places in [
        (lambda: lexattr.compress(data, method=method), encoding),
        (lambda: lexattr.decompress(packed), decoding),
    ]:
        for place in set(places):
            with pytest.raises(cancel.Cancelled):
                checkpoints_in(call, cancel_at=place)


def test_tell_counts_a_piece_whose_copying_was_interrupted(monkeypatch):
    """A program that goes on from `tell` would otherwise write that piece twice."""

    class Interrupted(io.BytesIO):
        def __init__(self, piece=b""):
            super().__init__(piece)
            if piece:
                raise KeyboardInterrupt

    monkeypatch.setattr(writer, "Joined", type("Joined", (writer.Joined, Interrupted), {}))
    with lexattr.open(packed := io.BytesIO(), "wb") as file:
        with pytest.raises(KeyboardInterrupt):
            file.write(b"the ferry")
        told = file.tell()
    assert lexattr.decompress(packed.getvalue()) == b"the ferry"[:told]
