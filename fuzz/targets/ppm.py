"""The targets of ppm."""

from array import array

from lexattr import _backend

from .methods import method_targets
from .target import Target, join, nothing_refused, split, unless_refused
from .texts import TEXTS


def use_small_tables(data: bytes) -> None:
    """Tables fill up, and their weights are halved, as they otherwise are only after megabytes."""
    choice, size, text = split(data)
    coder = _backend.common.rangecoder.RangeCoder

    def tables() -> "_backend.ppm.model.ContextModel":
        limits = {"max_excess": 2 << choice // 32, "max_excluded": size % 300, "memory": 64 + size}
        return _backend.ppm.model.ContextModel(256, choice % 8, "CD"[choice // 8 % 2], restart=choice & 16, **limits)

    symbols, encoder = array("I", list(text)), coder()
    with nothing_refused():
        tables().encode(encoder, symbols)
        assert tables().decode(coder(encoder.finish()), len(symbols)) == symbols
    unless_refused(lambda: tables().decode(coder(text), len(text)))


def small_table_seeds() -> list[bytes]:
    return [join(choice, size, TEXTS[1] + bytes(range(99)) * 2) for choice in (0, 3, 29) for size in (200, 9999)]


TARGETS = method_targets("ppm") | {"tables": Target(use_small_tables, small_table_seeds)}
