"""`lxa -l`: sizes from the block headers alone. The last four columns are gzip's."""

from typing import BinaryIO

from lexattr._commands.lxa.console import saving
from lexattr._commands.lxa.files import SUFFIX, has_suffix, print_text
from lexattr._frames.scanner import Scanner
from lexattr._support.escapes import visible
from lexattr.methods._registry import NAMES


class Listing:
    def __init__(self, verbosity: int) -> None:
        self._verbosity = verbosity
        self._rows: list[tuple[int, int, int, int]] = []

    def add(self, name: str, source: BinaryIO) -> None:
        scanner, frames = Scanner(source), 0
        methods: set[str] = set()
        models: set[str] = set()
        while header := scanner.header():
            frames += header.last
            window = f"+long={header.window_bits}" if header.window else ""
            methods.add(NAMES.get(header.frame.method, "unknown") + window)
            models.add(header.frame.model_id.hex() or "-")
            scanner.advance(header)
        if not self._rows and self._verbosity >= 0:
            self._print("method", "model", "frames", "blocks", "compressed", "uncompressed", "ratio", "name")
        row = (frames, scanner.place.number - 1, scanner.place.position, scanner.place.content)
        self._rows.append(row)
        name = name[: -len(SUFFIX)] if has_suffix(name) else name
        self._print(",".join(sorted(methods)), ",".join(sorted(models)), *row, saving(*row[2:]), visible(name))

    def finish(self) -> None:
        if len(self._rows) > 1 and self._verbosity >= 0:
            totals = [sum(column) for column in zip(*self._rows, strict=True)]
            self._print("-", "-", *totals, saving(*totals[2:]), "(totals)")

    def _print(self, *cells: object) -> None:
        line = "{:>14} {:>14} {:>7} {}\n".format(*cells[4:])
        if self._verbosity > 0:
            line = "{:<14} {:<16} {:>6} {:>6} ".format(*cells[:4]) + line
        print_text(line)
