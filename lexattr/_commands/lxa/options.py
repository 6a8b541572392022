"""The command line of `lxa`. It is read with getopt, whose habits are gzip's: joined flags, and the last one wins."""

import getopt
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import islice

from lexattr._commands.windows import expand_wildcards
from lexattr._frames.coders import DEFAULT_WINDOW_BITS
from lexattr._frames.frame import WINDOW_BITS
from lexattr.methods._registry import NUMBERS

HELP = f"""\
Usage: lxa [OPTION]... [FILE]...
Compress each FILE to FILE.lxa, and keep FILE. With no FILE, or with -, read
standard input and write standard output.

  -d, --decompress     decompress
  -t, --test           decompress, and keep nothing
  -l, --list           list sizes without decompressing
      --recover        decompress the blocks that are undamaged

  -c, --stdout         write to standard output
  -o, --output FILE    write to FILE
  -f, --force          overwrite files; read or write compressed data on a terminal
  -k, --keep           keep the input (the default)
      --rm             remove the input once the output is safely on disk
  -r, --recursive      go through folders

  -1 ... -9            from fastest (--fast) to smallest (--best); the default is 6
      --method NAME    {", ".join(NUMBERS)};
                       the default is phrase for -1 and -2, and mix above
      --long[=N]       find repeats up to 128 MiB back, or 2^N bytes for N up to {WINDOW_BITS[-1]}
  -D, --model FILE     start from a model made by `lexattr train`; -d takes several
  -T, --threads N      code N blocks at once, or one a core for 0; the default is 1
  -M, --memlimit SIZE  the most memory for decompressing, such as 500M; the default is 4G

  -q, --quiet          no warnings and no progress bar
      --no-progress    no progress bar
  -v, --verbose        report each file
  -h, --help           show this help
  -V, --version        show the version

The exit status is 0 for success, 1 after an error, and 2 after a warning.
"""

_SHORT = "cdfhklnqrtvzVo:D:M:T:123456789"
# Each long option's short form, if it has one.
_LONG = {
    "best": "-9",
    "compress": "-z",
    "decompress": "-d",
    "fast": "-1",
    "force": "-f",
    "help": "-h",
    "keep": "-k",
    "list": "-l",
    "long=": "--long",
    "memlimit=": "-M",
    "memory=": "-M",
    "method=": "--method",
    "model=": "-D",
    "no-name": "-n",
    "no-progress": "--no-progress",
    "output=": "-o",
    "quiet": "-q",
    "recover": "--recover",
    "recursive": "-r",
    "rm": "--rm",
    "stdout": "-c",
    "test": "-t",
    "threads=": "-T",
    "to-stdout": "-c",
    "ultra": "--ultra",
    "uncompress": "-d",
    "verbose": "-v",
    "version": "-V",
}
_ALIASES = {f"--{name.rstrip('=')}": short for name, short in _LONG.items()}
_ACTIONS = {
    "-z": "compress",
    "-d": "decompress",
    "--recover": "recover",
    "-t": "test",
    "-l": "list",
    "-V": "version",
    "-h": "help",
}

STANDARD_STREAM = "-"


class UsageError(Exception):
    pass


@dataclass
class Options:
    action: str = "compress"
    files: list[str] = field(default_factory=list)
    output: str | None = None
    force: bool = False
    remove: bool = False
    recursive: bool = False
    level: int = 6
    method: str | None = None
    long: bool | int = False
    models: list[str] = field(default_factory=list)
    threads: int = 1
    memlimit: int | None = None
    verbosity: int = 0
    progress: bool = True


def parse(arguments: Sequence[str]) -> Options:
    try:
        pairs, files = getopt.gnu_getopt(_for_getopt(arguments), _SHORT, list(_LONG))
    except getopt.GetoptError as error:
        raise UsageError(error.msg) from None
    options = Options(files=expand_wildcards(files) or [STANDARD_STREAM])
    for name, value in pairs:
        _apply(options, _ALIASES.get(name, name), value)
    if options.action == "compress":
        del options.models[:-1]
    if options.output not in (None, STANDARD_STREAM):
        if len(options.files) > 1 or options.recursive:
            raise UsageError("-o takes one input; use -c to join several")
        if options.action in ("test", "list"):
            raise UsageError(f"--{options.action} writes no file, so -o has no meaning")
    return options


def _for_getopt(arguments: Sequence[str]) -> list[str]:
    """Read zstd's -12 as the highest level, which getopt would take for -1 -2, and give --long its optional value."""
    result: list[str] = []
    unread = iter(arguments)
    for argument in unread:
        if argument == "--":
            return [*result, argument, *unread]
        if argument in ("--lo", "--lon", "--long"):
            argument = f"--long={DEFAULT_WINDOW_BITS}"
        result.append(re.sub(r"^(-[cfknqrvz]*)[1-9][0-9]+", r"\g<1>9", argument))
        if _awaits_value(argument):
            result += islice(unread, 1)
    return result


def _awaits_value(argument: str) -> bool:
    if argument.startswith("--"):
        return "=" not in argument and any(name.startswith(argument[2:]) and name.endswith("=") for name in _LONG)
    return re.fullmatch("-[^oDMT]*[oDMT]", argument) is not None


def _apply(options: Options, name: str, value: str) -> None:
    match name:
        case "-z" | "-d" if options.action in ("compress", "decompress"):
            options.action = _ACTIONS[name]
        case _ if name in _ACTIONS:
            # In any order, -dt tests and -dl lists.
            options.action = max(options.action, _ACTIONS[name], key=list(_ACTIONS.values()).index)
        case "-c":
            options.output = STANDARD_STREAM
        case "-o" | "-D" if not value:
            raise UsageError(f"{name} needs the name of a file")
        case "-o":
            options.output = value
        case "-D":
            options.models.append(value)
        case "-f":
            options.force = True
        case "-k" | "--rm":
            options.remove = name == "--rm"
        case "-r":
            options.recursive = True
        case "-q" | "-v":
            options.verbosity = 1 if name == "-v" else -1
        case "--method":
            if value not in NUMBERS:
                raise UsageError(f"--method must be one of {', '.join(NUMBERS)}, not '{value}'")
            options.method = value
        case "--long":
            if value not in map(str, WINDOW_BITS):
                raise UsageError(f"--long=N needs an N from {WINDOW_BITS[0]} to {WINDOW_BITS[-1]}, not '{value}'")
            options.long = int(value)
        case "-T":
            if not re.fullmatch("[0-9]{1,9}", value):
                raise UsageError(f"-T must be a number of threads, or 0 for one a core, not '{value}'")
            options.threads = int(value)
        case "-M":
            options.memlimit = _size(value)
        case "--no-progress":
            options.progress = False
        case "-n" | "--ultra":
            # A frame never holds gzip's name and time, and no level needs zstd's unlocking.
            pass
        case _:
            options.level = int(name[1])


def _size(text: str) -> int:
    if not (size := re.fullmatch("([0-9]{1,20})(?:([KMG])(?:I?B)?)?", text.upper())):
        raise UsageError(f"-M must be a size such as 1000000, 500M or 2G, not '{text}'")
    return int(size[1]) << {None: 0, "K": 10, "M": 20, "G": 30}[size[2]]
