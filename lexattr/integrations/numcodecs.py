"""A numcodecs codec. An entry point makes `numcodecs.get_codec({"id": "lexattr"})` find it."""

import dataclasses
from collections.abc import Mapping
from typing import Any

from numcodecs import register_codec
from numcodecs.abc import Codec
from numcodecs.compat import ensure_contiguous_ndarray, ndarray_copy

from lexattr._errors import LexattrError, check_integer
from lexattr._io.oneshot import compress, decompress
from lexattr.methods._registry import choose_codec

__all__ = ["Lexattr"]


class Lexattr(Codec):  # type: ignore[misc]
    """Each chunk is one frame. `options` holds the fields of the method's class in `lexattr.methods`."""

    codec_id = "lexattr"

    def __init__(self, level: int = 6, method: str = "mix", options: Mapping[str, object] | None = None) -> None:
        if not isinstance(method, str):
            raise TypeError(f"method must be a name, with its fields in options, so that JSON can hold it: {method!r}")
        self.level = check_integer("level", level, 1, 9)
        self.method = method
        given = dict(options or {})
        self._method = dataclasses.replace(choose_codec(method, level).options, **given)
        # The method has turned numpy's numbers into plain ones, which JSON can hold.
        self.options = {name: getattr(self._method, name) for name in given}

    def encode(self, buf: Any) -> bytes:
        return compress(ensure_contiguous_ndarray(buf), self.level, method=self._method)

    def decode(self, buf: Any, out: Any = None) -> Any:
        size = None if out is None else ensure_contiguous_ndarray(out).nbytes
        data = decompress(ensure_contiguous_ndarray(buf), max_output=size)
        if size not in (None, len(data)):
            raise LexattrError(f"the chunk holds {len(data)} bytes, but out has {size}")
        return ndarray_copy(data, out)


register_codec(Lexattr)
