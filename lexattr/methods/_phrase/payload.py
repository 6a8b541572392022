"""The parts of a payload: its layout, its adaptive stream, which starts with how the text was saved, and the rest."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from lexattr import _backend
from lexattr._errors import LexattrError
from lexattr._text import encodings
from lexattr._text.encodings import Saving

if TYPE_CHECKING:
    from lexattr._core.phrase.kernel import NibbleCoder

MIX, PHRASES, RECORDS, BYTES = range(4)

_LENGTH_SIZE = 3
_MOST_LENGTH = (1 << 8 * _LENGTH_SIZE) - 1


class Meter:
    """Notes what each part of an adaptive stream costs, if it is asked to."""

    def __init__(self, coder: "NibbleCoder", wanted: bool) -> None:
        self.bits: dict[str, float] = {}
        self._coder, self._wanted = coder, wanted

    def note(self, part: str) -> None:
        """Count for this part all that was coded since the last."""
        if self._wanted:
            self.bits[part] = self._coder.tell() - sum(self.bits.values())


def start(saving: Saving, text_size: int, block_size: int) -> "NibbleCoder":
    coder = _backend.phrase.kernel.NibbleCoder()
    code_saving(coder, saving, text_size, block_size)
    return coder


def code_saving(coder: "NibbleCoder", saving: Saving, text_size: int, block_size: int) -> tuple[Saving, int]:
    """Return how the text was saved, and its size. A decoder's `saving` and `text_size` are ignored."""
    if coder.code_number(saving != Saving(), 1) == 0:
        return Saving(), block_size
    saving = encodings.code_saving(coder.code_number, saving)
    return saving, coder.code_number(text_size, encodings.longest_text(block_size))


def join(layout: int, streams: Sequence[bytes]) -> bytes:
    """Each stream but the last has its length before it. If one is too long for that, the block is best stored."""
    if any(len(stream) > _MOST_LENGTH for stream in streams):
        return b""
    parts = [bytes([layout])]
    for stream in streams[:-1]:
        parts += [len(stream).to_bytes(_LENGTH_SIZE, "little"), stream]
    return b"".join([*parts, streams[-1]])


def split(payload: bytes, count: int) -> list[bytes]:
    streams, end = [], 1
    for _ in range(count - 1):
        start = end + _LENGTH_SIZE
        end = start + int.from_bytes(payload[end:start], "little")
        streams.append(payload[start:end])
    if end > len(payload):
        raise LexattrError("a stream is cut short")
    return [*streams, payload[end:]]
