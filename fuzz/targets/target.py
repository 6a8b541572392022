"""What a target is, and what all of them share."""

import io
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from types import ModuleType
from typing import Any, NamedTuple

import lexattr
from lexattr import LexattrError
from lexattr._core.common.runtime import VECTOR_PATHS
from lexattr._models import modelfile

MEMLIMIT = 1 << 29
LONGEST_TEXT = 1 << 20


class Target(NamedTuple):
    run: Callable[[bytes], None]
    seeds: Callable[[], list[bytes]]
    slow: bool = False  # Then the test suite tries few inputs.


def split(data: bytes) -> tuple[int, int, bytes]:
    """Read a choice, a size from 1 to 65,536, and the rest."""
    return data[0] if data else 0, 1 + int.from_bytes(data[1:3], "little"), data[3:]


def join(choice: int, size: int, rest: bytes) -> bytes:
    return bytes([choice]) + (size - 1).to_bytes(2, "little") + rest


@contextmanager
def nothing_refused() -> Iterator[None]:
    try:
        yield
    except LexattrError as error:
        raise AssertionError("lexattr refused what it wrote itself") from error


def unless_refused(call: Callable[[], Any]) -> Any:
    with suppress(LexattrError):
        return call()
    return None


def load(kind: modelfile.Kind, body: bytes) -> Any:
    return lexattr.load(io.BytesIO(modelfile.wrap(kind, body, level=0)), memlimit=MEMLIMIT)


def on_each_vector_path(target: Target, *kernels: ModuleType) -> Target:
    """The input's length chooses which build of the kernels runs."""

    def use(path: str) -> None:
        for kernel in kernels:
            kernel.use_vector_path(path)

    def run(data: bytes) -> None:
        use(VECTOR_PATHS[len(data) % len(VECTOR_PATHS)])
        try:
            target.run(data)
        finally:
            use(VECTOR_PATHS[0])

    return target._replace(run=run)
