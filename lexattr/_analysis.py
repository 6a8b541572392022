"""Where the bits of a compressed text go."""

from collections import defaultdict
from dataclasses import dataclass

from lexattr._errors import BytesLike, as_bytes
from lexattr._frame import FrameHeader, wrap_block
from lexattr._oneshot import split_blocks
from lexattr.methods._codec import BlockReport, Method
from lexattr.methods._registry import NUMBERS, choose_codec


@dataclass(frozen=True)
class Analysis:
    """The size of `compress`'s result, the number of terms coded, and the bits of each part: `8 * bytes` in all."""

    bytes: int
    terms: int
    bits: dict[str, float]


def analyze(data: BytesLike, method: str | Method = "mix", *, level: int = 6) -> Analysis:
    """Compress the data, and report the cost of each part of the method.

    The part "frame" is headers, checksums and rounding to whole bytes. A block that the method could not shrink
    counts as "stored", and its parts count for nothing.
    """
    codec = choose_codec(method, level)
    frame = FrameHeader(NUMBERS[codec.name], codec.setting())
    size, terms = len(frame.to_bytes()), 0
    bits: defaultdict[str, float] = defaultdict(float)
    for index, (block, last) in enumerate(split_blocks(as_bytes(data), codec)):
        report = codec.analyze(block) if block else BlockReport(b"", 0, {})
        size += len(wrap_block(frame, index, block, report.payload, last))
        terms += report.terms
        stored = not 0 < len(report.payload) < len(block)
        for part, cost in report.bits.items():
            bits[part] += 0 if stored else cost
        if stored and block:
            bits["stored"] += 8 * len(block)
    bits["frame"] = 8 * size - sum(bits.values())
    return Analysis(size, terms, dict(bits))
