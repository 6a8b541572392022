"""Teaches smart_open to read and write .lxa files."""

from typing import TYPE_CHECKING

from smart_open import register_compressor

from lexattr._io.file import UnflushedFile
from lexattr.integrations._opener import make_opener
from lexattr.methods._codec import Method

if TYPE_CHECKING:
    from lexattr._models.model import Models

__all__ = ["register"]


def register(
    *,
    level: int = 6,
    method: str | Method | None = None,
    model: "Models | None" = None,
    threads: int = 1,
    long: bool | int = False,
) -> None:
    """Make `smart_open.open` compress and decompress ".lxa" in this process. Until then it writes them as plain text.

    The arguments are those of `lexattr.open`. Of several models, the last is for writing. A later call replaces them.
    """
    register_compressor(".lxa", make_opener(UnflushedFile, level, method, model, threads, long))
