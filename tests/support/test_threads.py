import sys
import threading
from functools import partial
from itertools import count

import pytest

from lexattr._support.threads import Task, start_all, stop_all


def held_task(release):
    def call():
        release.wait()
        return threading.current_thread()

    return Task(call)


def test_the_spare_task_runs_on_the_first_thread_to_be_free():
    first, second, spare_ran = threading.Event(), threading.Event(), threading.Event()
    spare = Task(lambda: spare_ran.set() or threading.current_thread())
    tasks = [held_task(first), held_task(second), spare]
    start_all(tasks, 2)
    assert not spare_ran.is_set()
    second.set()
    assert tasks[1].result() is spare.result()
    first.set()
    assert tasks[0].result() is not spare.result()
    assert not [thread for thread in threading.enumerate() if thread.name == "lexattr"]


def test_a_spare_task_that_was_stopped_is_left_to_the_caller():
    release = threading.Event()
    spare = Task(threading.current_thread)
    tasks = [held_task(release), held_task(release), spare]
    start_all(tasks, 2)
    stop_all([spare])
    release.set()
    stop_all(tasks)
    assert not spare.done
    assert spare.result() is threading.current_thread()


def interrupt_in(call, interrupted_at):
    """Count the places where Python looks for signals. A profiler that raises is removed."""
    places = count()

    def interrupt(frame, event, _):
        if event in ("call", "c_return") and next(places) == interrupted_at:
            raise KeyboardInterrupt

    sys.setprofile(interrupt)
    call()


def test_ctrl_c_anywhere_in_a_wait_leaves_the_task_sound(monkeypatch):
    monkeypatch.setattr("lexattr._support.threads._WAKE_SECONDS", 1e-6)
    for place in range(60):
        release = threading.Event()
        start_all([task := Task(release.wait)], 1)
        with pytest.raises(KeyboardInterrupt):
            interrupt_in(task.result, place)
        release.set()
        assert task.result() is True


def test_ctrl_c_anywhere_in_stopping_leaves_the_task_stoppable(monkeypatch):
    monkeypatch.setattr("lexattr._support.threads._WAKE_SECONDS", 1e-6)
    for place in range(60):
        release = threading.Event()
        start_all([task := Task(release.wait)], 1)
        with pytest.raises(KeyboardInterrupt):
            interrupt_in(partial(stop_all, [task]), place)
        release.set()
        stop_all([task])
        assert task.result() is True
