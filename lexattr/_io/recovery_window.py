"""Looks ahead in a damaged stream: for the next header, and for evidence of where a failed block really ends."""

from collections.abc import Iterator

from lexattr._errors import LexattrError
from lexattr._frames.frame import (
    CHECKSUM_SIZE,
    MARKER,
    MAX_HEADER_SIZE,
    PADDING,
    BlockHeader,
    checksum_of,
    header_size,
    parse_header,
)
from lexattr._frames.scanner import TRUNCATED, Place
from lexattr._support.binary import CHUNK_SIZE, Readable, read_some

# How far past a block's end its successor is sought, in case damage has inserted bytes.
_MOST_INSERTED = CHUNK_SIZE


class Window:
    """The bytes from `position` on, of a file that is read only once. Other places are counted from there."""

    def __init__(self, file: Readable) -> None:
        self.position = 0
        self._file = file
        self._buffer = bytearray()

    def holds(self, size: int) -> bool:
        while len(self._buffer) < size:
            if not self._read():
                return False
        return True

    def peek(self, start: int, size: int) -> bytes:
        self.holds(start + size)
        with memoryview(self._buffer) as view:
            return bytes(view[start : start + size])

    def find(self, wanted: bytes, last_start: int) -> int:
        """Return the first place after 0 that has these bytes, or -1."""
        self.holds(last_start + len(wanted))
        return self._buffer.find(wanted, 1, last_start + len(wanted))

    def block_at(self, start: int, previous: BlockHeader | None = None) -> tuple[BlockHeader, int]:
        """Return the header there, and the length that it claims for its block. A brief one needs the `previous`."""
        data = self.peek(start, MAX_HEADER_SIZE)
        if (size := header_size(data, previous)) > len(data):
            raise LexattrError(TRUNCATED)
        header = parse_header(data[:size], previous)
        return header, size + header.body_size

    def claimed_ends(self, before: int) -> Iterator[int]:
        """Yield where each header between 0 and `before` says that its block ends, from the last to the first."""
        while (before := self._buffer.rfind(MARKER, 1, before)) > 0:
            try:
                yield before + self.block_at(before)[1]
            except LexattrError as error:
                if str(error) == TRUNCATED:
                    yield len(self._buffer) + 1

    def skip(self, size: int) -> None:
        size = size if self.holds(size) else len(self._buffer)
        del self._buffer[:size]
        self.position += size

    def skip_padding(self) -> None:
        while self.peek(0, 1) == PADDING:
            start = self._buffer[:CHUNK_SIZE]
            self.skip(len(start) - len(start.lstrip(PADDING)))

    def skip_to_marker(self) -> None:
        while (found := self._buffer.find(MARKER)) < 0:
            self.skip(max(0, len(self._buffer) - len(MARKER) + 1))
            if not self._read():
                found = len(self._buffer)
                break
        self.skip(found)

    def _read(self) -> bool:
        chunk = read_some(self._file, CHUNK_SIZE)
        self._buffer += chunk
        return bool(chunk)


def confirmed_length(window: Window, header: BlockHeader, claimed: int) -> int | None:
    """Return the length of the stored block that failed at the window's start, if more than its header vouches for it.

    A block that was cut claims the sound blocks after it as its content, and may by chance end where one of them does.
    """
    if not window.holds(claimed - CHECKSUM_SIZE):
        return _distance_to_successor(window, header, claimed)
    checksum = window.peek(claimed - CHECKSUM_SIZE, CHECKSUM_SIZE)
    # It may have failed only for its model, its method or its size.
    if checksum == checksum_of(header, window.peek(claimed - header.body_size, header.size)):
        return claimed
    if distance := _distance_to_successor(window, header, claimed):
        return distance
    # Its checksum must be in its place, where neither padding nor another block is.
    if checksum.strip(PADDING) and _may_end_at(window, claimed):
        return claimed if all(end <= claimed - CHECKSUM_SIZE for end in window.claimed_ends(claimed)) else None
    return None


def confirmed_chain(window: Window, header: BlockHeader, claimed: int) -> int:
    """Return the length of a chain, from the block that failed at the window's start, or 0 if nothing vouches for it.

    Brief headers have no marker and no check. But if they lead to a full one with the right offset, they are sound.
    """
    end = claimed
    try:
        while window.peek(end, 1) != MARKER[:1]:
            header, length = window.block_at(end, header)
            end += length
        Place(previous=header).check_next(window.block_at(end)[0])
    except LexattrError:
        return 0
    return end


def _distance_to_successor(window: Window, header: BlockHeader, claimed: int) -> int | None:
    """Find the frame's next block. If another block leads up to it, it may as well be that one's successor."""
    if header.last:
        return None
    places = [window.find(start, claimed + _MOST_INSERTED) for start in header.starts_of_successor()]
    found = min((place for place in places if place > 0), default=None)
    return found if found and found not in window.claimed_ends(found) else None


def _may_end_at(window: Window, end: int) -> bool:
    """Whether what comes next, after any padding, is the start of a header or the end of the stream."""
    after = window.peek(end, MAX_HEADER_SIZE).lstrip(PADDING)
    return MARKER.startswith(after[: len(MARKER)])
