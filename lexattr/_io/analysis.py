"""Where the bits of a compressed text go."""

from collections import defaultdict
from dataclasses import dataclass

from lexattr._errors import BytesLike, as_bytes
from lexattr._frames.coders import choose_encoding
from lexattr._frames.frame import is_worth_coding
from lexattr._io.oneshot import write_frame
from lexattr._support.public import public
from lexattr.methods._codec import Method
from lexattr.methods._registry import choose_codec


@public
@dataclass(frozen=True)
class Analysis:
    """The size of `compress`'s result, the number of terms coded, and the bits of each part: `8 * bytes` in all."""

    bytes: int
    terms: int
    bits: dict[str, float]


@public
def analyze(data: BytesLike, method: str | Method = "mix", *, level: int = 6) -> Analysis:
    """Compress the data, and report the cost of each part of the method.

    The part "frame" is headers, checksums and rounding to whole bytes. A block that the method could not shrink
    counts as "stored", and its parts count for nothing.
    """
    codec = choose_codec(method, level)
    terms = 0
    bits: defaultdict[str, float] = defaultdict(float)

    def encode_and_count(block: bytes) -> bytes:
        nonlocal terms
        report = codec.analyze(block)
        terms += report.terms
        coded = is_worth_coding(block, report.payload)
        for part, cost in report.bits.items():
            bits[part] += cost if coded else 0
        if not coded:
            bits["stored"] += 8 * len(block)
        return report.payload

    size = len(write_frame(as_bytes(data), choose_encoding(method, level, None)._replace(encode=encode_and_count)))
    bits["frame"] = 8 * size - sum(bits.values())
    return Analysis(size, terms, dict(bits))
