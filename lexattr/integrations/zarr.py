"""A codec for Zarr's format 3. An entry point makes Zarr find it by the name "lexattr". Format 2 takes numcodecs'."""

import asyncio
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from zarr.abc.codec import BytesBytesCodec
from zarr.registry import register_codec

from lexattr.integrations.numcodecs import Lexattr

__all__ = ["LexattrCodec"]

_NAME = Lexattr.codec_id


@dataclass(frozen=True)
class LexattrCodec(BytesBytesCodec):  # type: ignore[misc]
    """Each chunk is one frame. `options` holds the fields of the method's class in `lexattr.methods`."""

    is_fixed_size = False

    level: int
    method: str
    options: dict[str, object]

    def __init__(self, level: int = 6, method: str = "mix", options: Mapping[str, object] | None = None) -> None:
        codec = Lexattr(level, method, options)
        self.__dict__.update(level=codec.level, method=codec.method, options=codec.options, _codec=codec)

    def __hash__(self) -> int:
        return hash((self.level, self.method, frozenset(self.options.items())))

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "LexattrCodec":
        if data.get("name") != _NAME:
            raise ValueError(f"the codec's name must be {_NAME!r}, not {data.get('name')!r}")
        return cls(**data.get("configuration", {}))

    def to_dict(self) -> dict[str, Any]:
        configuration = {"level": self.level, "method": self.method, "options": dict(self.options)}
        return {"name": _NAME, "configuration": configuration}

    def compute_encoded_size(self, input_byte_length: int, chunk_spec: Any) -> int:
        raise NotImplementedError("the size of a compressed chunk depends on its content")

    def _encode_sync(self, chunk: Any, chunk_spec: Any) -> Any:
        return chunk_spec.prototype.buffer.from_bytes(self._codec.encode(chunk.as_numpy_array()))

    def _decode_sync(self, chunk: Any, chunk_spec: Any) -> Any:
        return chunk_spec.prototype.buffer.from_bytes(self._codec.decode(chunk.as_numpy_array()))

    async def _encode_single(self, chunk: Any, chunk_spec: Any) -> Any:
        return await asyncio.to_thread(self._encode_sync, chunk, chunk_spec)

    async def _decode_single(self, chunk: Any, chunk_spec: Any) -> Any:
        return await asyncio.to_thread(self._decode_sync, chunk, chunk_spec)


register_codec(_NAME, LexattrCodec)
