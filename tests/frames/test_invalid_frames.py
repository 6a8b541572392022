"""The golden frames that every reader must refuse. The files never change."""

import io
import runpy

import pytest
from stream_helpers import READERS, ROOT

import lexattr
from lexattr._commands.lxa.main import main as lxa

TOOL = runpy.run_path(str(ROOT / "tools" / "make_golden_invalid.py"))
REASONS = {
    "magic number is wrong": "wrong-magic zeros-before-frame",
    "unknown format version 0": "unknown-version",
    "unknown method number 0": "unknown-method",
    "unknown mix recipe 0": "unknown-setting",
    "block 1, .* header is damaged$": """
        header-check width-too-large payload-too-large empty-block-not-last first-block-has-offset
        needless-version""",
    "block 2, .* header is damaged$": """
        zeros-between-blocks reach-without-coding reach-before-frame reach-without-window copies-stored
        chain-message-without-model brief-without-chain""",
    "block 3, .* header is damaged$": "brief-too-wide",
    "unknown window of 9 bits": "unknown-window",
    "unknown chain recipe 127": "unknown-chain-recipe",
    "outside its window": "copy-beyond-reach",
    "out of place": """
        first-block-missing later-descriptor later-setting later-offset model-later-id later-window chain-reach
        chain-other-recipe""",
    "the one before is cut short": "later-block-starts-frame",
    "wrong model: it needs the model with id 0001020304050607": "model-other-id",
    "the method is not its model's": "model-other-method model-other-setting",
    "no model was given": "no-model-at-hand",
    "checksum does not match": "content-size content-checksum brief-elsewhere",
    "the data is empty": "empty",
    "the data is cut short": "ends-in-header ends-in-payload ends-in-checksum ends-between-blocks",
    "trailing bytes after a frame": "bytes-after-frame bytes-after-zeros",
}
REASON_OF = {name: reason for reason, names in REASONS.items() for name in names.split()}


@pytest.mark.parametrize("name", REASON_OF)
def test_every_reader_refuses(name, backend):
    path, needs_model = TOOL["INVALID"] / f"{name}.lxa", name.startswith("model-")
    data, model = path.read_bytes(), lexattr.load(TOOL["MODEL"]) if needs_model else None
    with pytest.raises(lexattr.LexattrError, match=REASON_OF[name]):
        lexattr.decompress(data, model=model)
    for read in READERS:
        with pytest.raises(lexattr.LexattrError):
            read(data, model=model)
    assert any(piece.error for piece in lexattr.recover(io.BytesIO(data), model=model))
    assert lxa(["-t", *(["-D", str(TOOL["MODEL"])] if needs_model else []), str(path)]) == 1


def test_without_their_faults_the_frames_are_sound():
    block, model = TOOL["block"], lexattr.load(TOOL["MODEL"])
    data = block(last=False) + block(offset=5) + block(model_id=bytes.fromhex(model.id)) + block(b"", width=0)
    assert lexattr.decompress(data, model=model) == b"hello" * 3


def test_without_their_faults_the_dependent_frames_are_sound():
    block, text = TOOL["block"], TOOL["TEXT"]
    chain = (
        block(last=False) + block(offset=5, last=False, dependence=(0, 2, 5)) + TOOL["brief"](b"hello", 10, b"\x02\x8a")
    )
    assert lexattr.decompress(chain + block(offset=15, dependence=(0, 2, 15))) == b"hello" * 4
    copies = block(text, offset=60, payload=TOOL["ONE_COPY"], dependence=(10, 1, 60))
    assert lexattr.decompress(block(text, last=False, dependence=(10, 0, 0)) + copies) == text * 2


def test_every_file_is_made_and_tested():
    assert {path.stem for path in TOOL["INVALID"].iterdir()} == set(TOOL["frames"]()) == set(REASON_OF)


def test_the_tool_changes_no_file(tmp_path):
    (tmp_path / "empty.lxa").write_bytes(b"from an earlier release")
    assert len(list(TOOL["add_missing"](tmp_path))) == len(REASON_OF) - 1
    assert (tmp_path / "empty.lxa").read_bytes() == b"from an earlier release"
