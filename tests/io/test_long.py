"""With `long`, a block copies from the window before it."""

import io
import random
from contextlib import suppress

import pytest
from dependent_helpers import edited, log_lines, noise, note_decoded, varied
from helpers import METHODS
from hypothesis import given
from hypothesis import strategies as st
from stream_helpers import READERS, Pipe, flipped, frame_of, headers, use_small_blocks

import lexattr
from lexattr import LexattrError
from lexattr._commands.lxa.main import main as lxa
from lexattr._frames import coders, past, planner
from lexattr._frames.frame import COPIES
from lexattr._frames.window import Window

SIZE = 2000
A, B, C, D = (varied(SIZE, seed) for seed in range(4))
# Block 2 copies block 0, block 4 copies block 3, and block 5 copies block 1.
BLOCKS = [A, B, A, C, C, B, D]


@pytest.fixture(scope="module")
def parts():
    return frame_of(BLOCKS, method="ppm", long=True)


@pytest.mark.parametrize("level", [2, 6])
@pytest.mark.parametrize("spacing", [10**9, 20_000])
def test_six_copies_cost_little_more_than_one(level, spacing, monkeypatch):
    text = varied(60_000)
    once, data = len(lexattr.compress(text, level)), text + b"".join(edited(text, spacing, seed) for seed in range(5))
    use_small_blocks(monkeypatch, "phrase" if level == 2 else "mix", 160_000)
    packed = lexattr.compress(data, level, long=True)
    assert len(packed) <= 1.03 * once < len(lexattr.compress(data, level)) / 2
    assert lexattr.decompress(packed) == data


def test_six_edited_copies_of_a_book_in_whole_blocks(corpora):
    text = (corpora / "english" / "gibbon.txt").read_bytes()[:3_000_000]
    data = text + b"".join(edited(text, 5000, seed) for seed in range(5))
    packed = lexattr.compress(data, 1, long=True, threads=2)
    assert len(packed) <= 1.03 * len(lexattr.compress(text, 1))
    assert lexattr.decompress(packed, threads=2) == data


@pytest.mark.parametrize("method", METHODS)
def test_every_method_and_reader(method):
    blocks = [A[:800], A[:300] + b"!" + A[301:800] + B[:200], b""]
    packed = b"".join(frame_of(blocks, method=method, long=True))
    assert [header.reach for header in headers(packed)] == [0, 800, 0]
    assert all(read(packed) == b"".join(blocks) for read in READERS)


def test_with_a_model():
    model = lexattr.train([C], method="ppm")
    packed = b"".join(frame_of([A, A + B], model=model, long=True))
    assert (headers(packed)[1].reach, lexattr.decompress(packed, model=model)) == (SIZE, A + A + B)


def test_the_reference_writes_and_reads_the_same(backend):
    blocks = [noise(600), noise(600)[:599], b""]
    parts = frame_of(blocks, method=lexattr.methods.PPM(order=0), long=True)
    assert (len(parts[1]) < 40, lexattr.decompress(b"".join(parts))) == (True, b"".join(blocks))


def test_every_writer_agrees_whatever_its_threads(monkeypatch, tmp_path):
    use_small_blocks(monkeypatch, "ppm", SIZE)
    data, path = b"".join(BLOCKS), tmp_path / "a"
    packed = lexattr.compress(data, method="ppm", long=True)
    assert [header.reach // SIZE for header in headers(packed)] == [0, 0, 2, 0, 1, 4, 0]
    compressor = lexattr.Compressor(method="ppm", long=27, threads=3)
    pieces = [compressor.compress(data[at : at + 777]) for at in range(0, len(data), 777)]
    with lexattr.open(target := io.BytesIO(), "wt", method="ppm", long=True, threads=2, encoding="latin-1") as file:
        file.write(data.decode("latin-1"))
    path.write_bytes(data)
    assert lxa(["--long", "--method=ppm", "-T2", str(path)]) == 0
    assert b"".join(pieces) + compressor.flush() == target.getvalue() == (tmp_path / "a.lxa").read_bytes() == packed
    assert lexattr.decompress(packed, threads=3) == data


def test_one_block_without_repeats_is_as_without_long():
    assert lexattr.compress(A, long=True) == lexattr.compress(A)
    assert lexattr.compress(b"", long=True) == lexattr.compress(b"")
    assert headers(lexattr.compress(A * 4, method="ppm", long=True))[0].coding == COPIES


def test_each_frame_has_a_window_of_its_own():
    compressor = lexattr.Compressor(method="ppm", long=True)
    frames = [compressor.compress(A, compressor.FLUSH_BLOCK) + compressor.compress(A, 2) for _ in range(2)]
    assert frames[0] == frames[1]
    assert lexattr.decompress(frames[0] + lexattr.compress(B) + frames[1]) == A + A + B + A + A


def test_the_window_bounds_what_is_found_and_what_is_held(monkeypatch):
    held, add = [], Window.add
    monkeypatch.setattr("lexattr._frames.window._LONGEST_JOINED", 0)
    monkeypatch.setattr(Window, "add", lambda self, *given: held.append(len(self.runs)) or add(self, *given))
    blocks = [A, B, A, C, D, B, C]
    packed = b"".join(frame_of(blocks, method="ppm", long=12))
    assert [header.reach for header in headers(packed)] == [0, 0, 2 * SIZE, 0, 0, 0, 0]
    assert (lexattr.decompress(packed), max(held)) == (b"".join(blocks), 3)


def test_short_blocks_are_held_in_few_runs():
    window = Window()
    for position in range(5000):
        window.add(position, bytes([position % 256]))
    assert len(window.runs) < 14
    assert b"".join(content for _, content in window.runs) == bytes(position % 256 for position in range(5000))


def test_memlimit_counts_the_window_that_is_filled():
    packed = b"".join(frame_of([random.Random(seed).randbytes(SIZE) for seed in range(3)], method="ppm", long=31))
    assert len(lexattr.decompress(packed, memlimit=3 * SIZE, threads=2)) == 3 * SIZE
    with pytest.raises(LexattrError, match=f"^block 3, .*needs {3 * SIZE} bytes .* is {3 * SIZE - 1}$"):
        lexattr.decompress(packed, memlimit=3 * SIZE - 1)
    with pytest.raises(LexattrError, match=r"^block 2, .*later blocks may need 21\d{8} more"):
        lexattr.decompress(packed, memlimit=SIZE)
    far = headers(packed)[2]._replace(offset=1 << 40, window_bits=27)
    assert coders.window_memory(far) == (128 + 16) << 20


def test_max_output_stops_a_block_of_copies(parts):
    with pytest.raises(LexattrError, match=r"^block 3, .*max_output"):
        lexattr.decompress(b"".join(parts), max_output=3 * SIZE - 1)


@pytest.mark.parametrize(
    ("visits", "expected"),
    [
        ([6], [6]),
        ([4], [3, 4]),
        ([5], [0, 1, 2, 3, 4, 5]),
        ([0, 2], [0, 1, 2]),
        ([4, 5, 6, 0], [3, 4, 0, 1, 2, 3, 4, 5, 6]),
    ],
)
def test_a_seek_decodes_from_where_nothing_reaches_back(parts, visits, expected, monkeypatch):
    decoded = note_decoded(monkeypatch)
    with lexattr.open(io.BytesIO(b"".join(parts))) as file:
        for index in visits:
            assert (file.seek(index * SIZE + 5), file.read(20))[1] == BLOCKS[index][5:25]
    assert decoded == [index * SIZE for index in expected]


@given(st.integers(0, 9999), st.sampled_from([1, 3]), st.sampled_from([11, 13, 27]), st.sampled_from([0, 3000]))
def test_any_seeks_in_any_mixture_of_blocks(seed, threads, long, capacity):
    generator = random.Random(seed)
    kinds = [A[:700], B[:700], C[:700], edited(A[:900], 300), noise(400), *log_lines(3)]
    blocks = generator.choices(kinds, k=14)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(planner, "CHAIN_BUDGET", 300)
        patch.setattr("lexattr._frames.cache.CAPACITY", capacity)
        packed = b"".join(frame_of(blocks[:4], level=2, long=long) + frame_of(blocks[4:], level=2, long=long))
        plain = io.BytesIO(b"".join(blocks))
        with lexattr.open(io.BytesIO(packed), threads=threads) as file:
            for _ in range(6):
                position, size = generator.randrange(len(plain.getvalue())), generator.choice([1, 900, 2500])
                assert (file.seek(position), file.read(size)) == (plain.seek(position), plain.read(size))


def test_a_flushed_block_that_came_long_ago_is_copied(monkeypatch):
    monkeypatch.setattr(planner, "CHAIN_BUDGET", 100)
    blocks = [A, B, C, A, b"one", b"two", b""]
    packed = b"".join(frame_of(blocks, long=True))
    found = headers(packed)
    assert [header.chained for header in found] == [False, True, False, False, True, True, False]
    assert (found[3].reach, lexattr.decompress(packed)) == (3 * SIZE, b"".join(blocks))


@pytest.mark.parametrize(("harmed", "lost"), [(0, {0, 2}), (1, {1, 5}), (2, {2}), (3, {3, 4}), (6, {6})])
def test_recovery_loses_only_the_blocks_that_copy_a_lost_one(parts, harmed, lost):
    damaged = [flipped(part, 8 * len(part) - 1) if index == harmed else part for index, part in enumerate(parts)]
    pieces = list(lexattr.recover(Pipe(b"".join(damaged))))
    saved = {piece.offset // SIZE: piece.data for piece in pieces if not piece.error}
    assert saved == {index: block for index, block in enumerate(BLOCKS) if index not in lost}
    assert (past.DEPENDS_ON_LOSS in [piece.error for piece in pieces]) == (harmed in (0, 1))


def test_recovery_takes_nothing_from_another_frame(parts):
    other = frame_of([C, D, C], method="ppm", long=True)
    assert [piece.data for piece in lexattr.recover(parts[0] + parts[1] + other[2])] == [A, B, b""]


def test_no_damage_gives_wrong_bytes():
    blocks = [noise(800), noise(800)[:300] + b"edit" + noise(800)[310:]]
    first, second = frame_of(blocks, method=lexattr.methods.PPM(order=0), long=True)
    for bit in [*range(8 * 16), *range(8 * len(first), 8 * len(first + second))]:
        with suppress(LexattrError):
            assert lexattr.decompress(flipped(first + second, bit)) == b"".join(blocks)
        assert all(piece.data in [b"", *blocks] for piece in lexattr.recover(flipped(first + second, bit)))


def test_a_write_goes_on_after_an_interrupted_search(monkeypatch):
    use_small_blocks(monkeypatch, "ppm", SIZE)
    calls, cut = [], planner._Search.cut

    def fail_once(*given):
        calls.append(result := cut(*given))
        if len(calls) == 2:
            raise KeyboardInterrupt
        return result

    monkeypatch.setattr(planner._Search, "cut", fail_once)
    with lexattr.open(target := io.BytesIO(), "wb", method="ppm", long=True) as file:
        with pytest.raises(KeyboardInterrupt):
            file.write(b"".join(BLOCKS))
        file.write(b"".join(BLOCKS)[file.tell() :])
    assert lexattr.decompress(target.getvalue()) == b"".join(BLOCKS)
    assert [header.reach // SIZE for header in headers(target.getvalue())] == [0, 0, 0, 0, 1, 4, 0]


@pytest.mark.parametrize(("long", "error"), [(1, ValueError), (32, ValueError), ("27", TypeError), (None, TypeError)])
def test_a_bad_window_is_named_before_a_file_is_emptied(long, error, tmp_path):
    (tmp_path / "a").write_bytes(b"precious")
    with pytest.raises(error, match=r"long must be True, False, or .* from 10 to 31"):
        lexattr.open(tmp_path / "a", "wb", long=long)
    assert (tmp_path / "a").read_bytes() == b"precious"


def test_lxa_lists_tests_and_takes_zstd_s_options(parts, tmp_path, capfd):
    (path := tmp_path / "a.lxa").write_bytes(b"".join(parts))
    assert lxa(["-lv", str(path)]) == lxa(["-t", str(path)]) == lxa(["-d", "--long=31", str(path)]) == 0
    assert capfd.readouterr().out.splitlines()[1].split()[:6] == [
        "ppm+long=27",
        "-",
        "1",
        "7",
        str(path.stat().st_size),
        "14000",
    ]
    assert (tmp_path / "a").read_bytes() == b"".join(BLOCKS)
    assert lxa(["--long=32", str(path)]) == lxa(["--long=", str(path)]) == 1
    assert capfd.readouterr().err.count("needs an N from 10 to 31") == 2


@pytest.mark.parametrize("library", ["fsspec", "smart_open"])
def test_the_integrations_pass_it_on(library, tmp_path):
    opener, integration = pytest.importorskip(library).open, pytest.importorskip(f"lexattr.integrations.{library}")
    integration.register(method="ppm", long=True)
    try:
        with opener(str(tmp_path / "a.lxa"), "wb", compression="infer" if library == "fsspec" else ".lxa") as file:
            file.write(A * 4)
    finally:
        integration.register()
    assert (tmp_path / "a.lxa").read_bytes() == lexattr.compress(A * 4, method="ppm", long=True)
