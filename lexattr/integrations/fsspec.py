"""Teaches fsspec to read and write .lxa files, for the callers that ask it for a compression or to infer one."""

import io
from typing import TYPE_CHECKING, Any

from fsspec.compression import register_compression

from lexattr._io.file import File, UnflushedFile
from lexattr._support.binary import BUILT_IN_FILES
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
    """Make "lexattr" a compression that fsspec knows in this process, and infers from ".lxa".

    The arguments are those of `lexattr.open`. Of several models, the last is for writing. A later call replaces them.

    fsspec compresses only when given `compression="lexattr"` or `"infer"`. pandas gives it neither, unless they are in
    `storage_options`: `to_csv("a.csv.lxa")` writes plain text. Hand pandas a file from `lexattr.open` instead.
    """
    register_compression(
        "lexattr", make_opener(_CommittingFile, level, method, model, threads, long), "lxa", force=True
    )


class _CommittingFile(UnflushedFile):
    """`fs.open` leaves the file beneath to its finaliser, where an upload would come late, and fail unheard."""

    def __init__(self, file: File, mode: str, **options: Any) -> None:
        super().__init__(file, mode, **options)
        # These have nothing to commit, and may be the caller's own.
        if self._output and type(file) not in (io.BytesIO, *BUILT_IN_FILES) and hasattr(file, "close"):
            self._output.owns_file = True
