"""`lxa`: the compressor, with the habits of gzip and zstd."""

import os
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, BinaryIO

import lexattr
from lexattr._commands import windows
from lexattr._commands.lxa import files as files
from lexattr._commands.lxa.coding import Coding, Source
from lexattr._commands.lxa.console import ERROR, Console, Refused, Skipped, saving
from lexattr._commands.lxa.listing import Listing
from lexattr._commands.lxa.options import HELP, STANDARD_STREAM, Options, UsageError, parse
from lexattr._errors import LexattrError
from lexattr._frames.coders import DEFAULT_MEMLIMIT

if TYPE_CHECKING:
    from lexattr._models.model import Model

_STOP_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]


class _Signalled(BaseException):
    pass


def main(arguments: Sequence[str] | None = None) -> int:
    console = Console()
    try:
        with _signals_as_exceptions():
            options = parse(sys.argv[1:] if arguments is None else arguments)
            console.verbosity = options.verbosity
            console.wants_progress = options.progress
            with _reported(console, "standard output"):
                _run(options, console)
    except UsageError as error:
        console.error(f"{error}; for help, run lxa -h")
    except _Signalled as stop:
        return _end_by_signal(stop.args[0])
    except BrokenPipeError:
        return ERROR if windows.is_windows() else _end_by_signal(signal.SIGPIPE)
    return console.status


def _run(options: Options, console: Console) -> None:
    if options.action in ("help", "version"):
        files.print_text(HELP if options.action == "help" else f"lxa {lexattr.__version__}\n")
        return
    models = []
    for name in options.models:
        with _reported(console, name):
            models.append(_load_model(name, options))
    if console.status:
        return
    coding, listing = Coding(options, models, console), Listing(options.verbosity)
    for name in files.input_names(options, console):
        with _reported(console, _shown(name)), files.open_input(name, options) as source:
            if options.action == "list":
                listing.add(name, source)
            elif options.action == "test":
                coding.decompress(Source(source, _shown(name)), lambda block: None)
                console.detail(f"{_shown(name)}: OK")
            else:
                _convert(name, source, coding)
    listing.finish()


def _load_model(name: str, options: Options) -> "Model":
    from lexattr._load import load
    from lexattr._models.model import Model

    # A small -M is meant for the inputs, and must not refuse the model that the user chose.
    model = load(name, memlimit=max(options.memlimit or 0, DEFAULT_MEMLIMIT))
    if not isinstance(model, Model):
        raise Refused(f"holds a {type(model).__name__}, but -D needs a Model")
    if options.action == "compress" and options.method not in (None, model.method):
        raise Refused(f"is a model for {model.method}, so it cannot be used with --method {options.method}")
    return model


def _convert(name: str, file: BinaryIO, coding: Coding) -> None:
    options, console = coding.options, coding.console
    compressing = options.action == "compress"
    if compressing and files.has_suffix(name) and options.output is None and not options.force:
        console.note(f"{name}: already ends in {files.SUFFIX}; skipped")
        return
    target, source = files.output_name(name, file, options), Source(file, _shown(name))
    before = os.fstat(file.fileno())
    convert = {"compress": coding.compress, "decompress": coding.decompress, "recover": coding.recover}[options.action]
    # As with gzip and zstd, -dcf is a cat that also decompresses.
    lenient = options.action == "decompress" and options.force and target == STANDARD_STREAM
    if lenient and not files.has_suffix(name) and source.is_plain():
        convert = coding.copy
    written = 0

    def emit(data: bytes) -> None:
        nonlocal written
        files.write(output, _shown(target, "output"), data)
        written += len(data)

    with files.open_output(target, file, options) as output:
        if compressing and windows.is_terminal(output) and not options.force:
            raise Refused("compressed data is not written to a terminal without -f; for help, run lxa -h")
        convert(source, emit)
    saved = saving(written, source.count) if compressing else saving(source.count, written)
    console.detail(f"{_shown(name)}: {source.count} -> {written} bytes, {saved} saved, in {_shown(target, 'output')}")
    if name == STANDARD_STREAM:
        return
    files.check_unchanged(name, before)
    # A pipe or a device is no safe copy, and neither is what was saved from a damaged file.
    if options.remove and target != STANDARD_STREAM and os.path.isfile(target) and options.action != "recover":
        file.close()
        _remove(name, before, target, coding)


def _remove(name: str, before: os.stat_result, target: str, coding: Coding) -> None:
    files.check_removable(name, before, coding.options)
    if coding.options.action == "compress":
        with open(target, "rb") as written:
            try:
                coding.decompress(Source(written, target), lambda block: None)
            except LexattrError as error:
                raise Refused(f"kept, because {target} does not decompress: {error}") from None
        files.check_unchanged(name, before)
    os.unlink(name)


def _shown(name: str, stream: str = "input") -> str:
    return f"standard {stream}" if name == STANDARD_STREAM else name


@contextmanager
def _reported(console: Console, name: str) -> Iterator[None]:
    """Turn what goes wrong with one file into a message, so that the next file gets its turn."""
    try:
        yield
    except BrokenPipeError:
        raise
    except Skipped as warning:
        console.warn(f"{name}: {warning}")
    except FileExistsError as error:
        # As in gzip, -q does not hide this: the old file would pass for the new one.
        console.warn(f"{error.filename}: already exists; not overwritten without -f", always=True)
    except (Refused, LexattrError) as error:
        console.error(f"{name}: {str(error).removeprefix(f'{name}: ')}")
    except OSError as error:
        console.error(files.describe(error, name))
    except MemoryError:
        console.error(f"{name}: out of memory; fewer threads, or a lower level, need less")


@contextmanager
def _signals_as_exceptions() -> Iterator[None]:
    """Unwind on a request to stop, so that the temporary file is removed."""

    def stop(number: int, frame: object) -> None:
        # A second Ctrl-C must not cut the cleaning short.
        for caught in previous:
            signal.signal(caught, signal.SIG_IGN)
        raise _Signalled(number)

    numbers = _STOP_SIGNALS if threading.current_thread() is threading.main_thread() else []
    # What nohup or a shell had ignored stays ignored.
    previous = {number: old for number in numbers if (old := signal.getsignal(number)) not in (signal.SIG_IGN, None)}
    for number in previous:
        signal.signal(number, stop)
    try:
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)


def _end_by_signal(number: int) -> int:
    """A shell loop stops at Ctrl-C, and tar forgives a closed pipe, only if the signal itself ends the process."""
    if not windows.is_windows():
        signal.signal(number, signal.SIG_DFL)
        signal.raise_signal(number)
    return 128 + number


if __name__ == "__main__":
    sys.exit(main())
