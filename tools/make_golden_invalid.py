"""Adds to tests/golden/invalid/ the frames that are missing: one for each refusal in docs/format.md.

Each has one fault and is otherwise sound, its checks included. They are built from the specification, not by the
package's writer. Those named model-* are for a reader that has tests/golden/model-ppm.lxm.
"""

import zlib
from collections.abc import Iterator
from pathlib import Path

import lexattr

GOLDEN = Path(__file__).resolve().parents[1] / "tests" / "golden"
INVALID = GOLDEN / "invalid"
MODEL = GOLDEN / "model-ppm.lxm"
MIX, PPM, GRAMMAR = 1, 2, 3
# The specification promises never to give these a meaning.
NO_VERSION = NO_METHOD = NO_RECIPE = 0
NO_CODING = 254
TEXT = b"la " * 20
# The payload of a copy of 60 bytes, from 60 before, and nothing else.
ONE_COPY = bytes.fromhex("0500009fd6bb6840")


def crc5(data: bytes) -> int:
    remainder = 0x1F
    for byte in data:
        remainder ^= byte
        for _ in range(8):
            remainder = remainder >> 1 ^ (0x14 if remainder & 1 else 0)
    return remainder


def block(
    content: bytes = b"hello",
    *,
    payload: bytes | None = None,
    version: int = 1,
    method: int = PPM,
    setting: int = 5,
    model_id: bytes = b"",
    offset: int | None = None,
    last: bool = True,
    size: int | None = None,
    width: int = 1,
    check_error: int = 0,
    dependence: tuple[int, int, int] | None = None,
) -> bytes:
    """By default, a sound frame of one stored block. `dependence` is the window, the coding and the reach."""
    version = 2 if dependence else version
    payload = content if payload is None else payload
    start = b"\xabLX" if offset is None else b"\xabLC"
    start += bytes([version << 5 | bool(model_id) << 4 | method, setting]) + model_id
    start += b"" if offset is None else offset.to_bytes(6, "little")
    start += bytes(dependence[:2]) + dependence[2].to_bytes(4, "little") if dependence else b""
    flags = last << 2 | width
    sizes = b"".join((each - 1).to_bytes(width, "little") for each in (size or len(content), len(payload)) if width)
    header = start + bytes([(crc5(start + bytes([flags]) + sizes) ^ check_error) << 3 | flags]) + sizes
    return header + payload + zlib.crc32(header + content).to_bytes(4, "little")


def brief(content: bytes, offset: int, header: bytes) -> bytes:
    return header + content + zlib.crc32(offset.to_bytes(8, "little") + header + content).to_bytes(4, "little")


def dependent_frames() -> dict[str, bytes]:
    first, chained = block(last=False), block(last=False) + block(offset=5, last=False, dependence=(0, 2, 5))
    end = block(b"", width=0, offset=15)
    long = block(TEXT, last=False, dependence=(10, 0, 0))
    copies = {"content": TEXT, "offset": 60, "payload": ONE_COPY}
    return {
        "needless-version": block(dependence=(0, 0, 0)),
        "unknown-window": block(dependence=(9, 0, 0)),
        "unknown-chain-recipe": first + block(offset=5, dependence=(0, NO_CODING, 5)),
        "later-window": long + block(offset=60, dependence=(11, 0, 0)),
        "reach-without-coding": long + block(offset=60, dependence=(10, 0, 1)),
        "reach-before-frame": long + block(**copies, dependence=(10, 1, 61)),
        "reach-without-window": block(TEXT, last=False) + block(**copies, dependence=(0, 1, 60)),
        "copy-beyond-reach": long + block(**copies, dependence=(10, 1, 59)),
        "copies-stored": long + block(offset=60, dependence=(10, 1, 60)),
        "chain-reach": first + block(offset=5, dependence=(0, 2, 4)),
        "chain-other-recipe": chained + block(offset=10, dependence=(0, 4, 10)),
        "chain-message-without-model": first + block(offset=5, payload=b"\0", dependence=(0, 3, 5)),
        "brief-without-chain": first + brief(b"hello", 5, b"\x02\x8a") + block(b"", width=0, offset=10),
        "brief-too-wide": chained + brief(b"hello", 10, b"\xc0\x28\x0a") + end,
        "brief-elsewhere": chained + brief(b"hello", 11, b"\x02\x8a") + end,
    }


def frames() -> dict[str, bytes]:
    whole, first, second = block(), block(last=False), block(offset=5)
    model_id = bytes.fromhex(lexattr.load(MODEL).id)
    # A header of 8 bytes, the payload, and the checksum.
    coded = lexattr.compress(TEXT, method="mix")
    mix = {"method": MIX, "setting": coded[4], "payload": coded[8:-4]}
    return {
        "wrong-magic": b"\xabLY" + whole[3:],
        "unknown-version": block(version=NO_VERSION),
        "unknown-method": block(method=NO_METHOD),
        "unknown-setting": block(method=MIX, setting=NO_RECIPE),
        "header-check": block(check_error=1),
        "width-too-large": block(width=2),
        "payload-too-large": block(payload=b"hello!"),
        "empty-block-not-last": block(b"", width=0, last=False) + whole,
        "first-block-has-offset": block(offset=0),
        "first-block-missing": second,
        "later-descriptor": first + block(offset=5, method=GRAMMAR),
        "later-setting": first + block(offset=5, setting=4),
        "later-offset": first + block(offset=6),
        "later-block-starts-frame": first + whole,
        "model-later-id": first + block(offset=5, model_id=model_id),
        "model-other-id": block(model_id=bytes(range(8))),
        "model-other-method": block(model_id=model_id, method=GRAMMAR),
        "model-other-setting": block(model_id=model_id, setting=4),
        "no-model-at-hand": block(model_id=model_id),
        "content-size": block(TEXT, size=len(TEXT) + 1, **mix),
        "content-checksum": whole.replace(b"hello", b"jello"),
        "empty": b"",
        "ends-in-header": whole[:7],
        "ends-in-payload": whole[:10],
        "ends-in-checksum": whole[:-1],
        "ends-between-blocks": first,
        "bytes-after-frame": whole + b"more",
        "bytes-after-zeros": whole + bytes(9) + b"more",
        "zeros-before-frame": bytes(9) + whole,
        "zeros-between-blocks": first + bytes(9) + second,
        **dependent_frames(),
    }


def add_missing(folder: Path) -> Iterator[str]:
    folder.mkdir(exist_ok=True)
    for name, content in frames().items():
        if not (path := folder / f"{name}.lxa").exists():
            path.write_bytes(content)
            yield path.name


if __name__ == "__main__":
    for added in add_missing(INVALID):
        print(added)
