import errno
import gzip
import os
import shlex
import shutil
import signal
import stat
import struct
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import prose
from stream_helpers import ENVIRONMENT, HANG_SECONDS, LXA, flipped, frame_of, run

import lexattr
from lexattr._commands.lxa.main import main
from lexattr._commands.lxa.options import parse
from lexattr.methods._ppm import PPMCodec

TEXT = prose(5000)
PPM = "--method=ppm"
# An lxa whose every block prints a dot, and then takes for ever.
ENDLESS_LXA = """
import os, time
from lexattr._commands.lxa.main import main
from lexattr._support.cancel import checkpoint
from lexattr.methods._ppm import PPMCodec

def encode(self, block):
    os.write(1, b".")
    while True:
        checkpoint()
        time.sleep(0.01)

PPMCodec.encode = encode
main()
"""
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions, signals or terminals")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("a").write_bytes(TEXT)


@pytest.fixture(scope="module")
def packed():
    return lexattr.compress(TEXT, method="ppm")


@pytest.fixture
def lxa(capfdbinary):
    def call(*arguments):
        status = main(arguments)
        output, messages = capfdbinary.readouterr()
        return status, output, messages.decode().replace(os.linesep, "\n")

    return call


def listing():
    return sorted(path.as_posix() for path in Path().rglob("*") if not path.is_dir())


def while_coding(monkeypatch, action):
    encode = PPMCodec.encode
    monkeypatch.setattr(PPMCodec, "encode", lambda *arguments: (action(), encode(*arguments))[1])


@pytest.mark.parametrize(
    ("options", "method", "level"),
    [
        ("", "mix", 6),
        ("-1", "phrase", 1),
        ("--fast", "phrase", 1),
        ("-2", "phrase", 2),
        ("-3", "mix", 1),
        ("--best -T0", "mix", 9),
        ("-1 --method mix", "mix", 1),
        ("--method phrase", "phrase", 2),
    ],
)
def test_the_method_of_each_level(lxa, options, method, level):
    assert lxa("a", *options.split()) == (0, b"", "")
    assert Path("a.lxa").read_bytes() == lexattr.compress(TEXT, level, method=method)
    assert lxa("-lv", "a.lxa")[1].splitlines()[1].split()[0] == method.encode()


def test_input_is_kept_unless_rm_is_the_last_word(lxa, packed):
    assert lxa(PPM, "--rm", "-k", "a") == (0, b"", "")
    assert (listing(), Path("a.lxa").read_bytes()) == (["a", "a.lxa"], packed)
    assert lxa(PPM, "-k", "a", "-f", "--rm") == (0, b"", "")
    assert listing() == ["a.lxa"]
    assert lxa("-d", "--rm", "a") == (0, b"", "")
    assert (listing(), Path("a").read_bytes()) == (["a"], TEXT)


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ("-9ckT2", {"level": 9, "output": "-", "threads": 2}),
        ("-19", {"level": 9}),
        ("-q12 -o -12", {"level": 9, "output": "-12"}),
        ("-fo -12", {"level": 6, "output": "-12"}),
        ("--out --long -12", {"level": 9, "output": "--long", "long": False}),
        ("-o -- -12 --long", {"level": 9, "output": "--", "long": 27}),
        ("-o -o -10", {"level": 9, "output": "-o"}),
        ("-9 -1n", {"level": 1}),
        ("-td", {"action": "test"}),
        ("-dl", {"action": "list"}),
        ("-dz", {"action": "compress"}),
        ("--recover -d", {"action": "recover"}),
        ("x --decomp -- -12 -f", {"action": "decompress", "files": ["x", "-12", "-f"], "force": False}),
        ("-M 500MiB", {"memlimit": 500 << 20}),
        ("--ultra -22 --no-progress --memory=1G", {"level": 9, "progress": False, "memlimit": 1 << 30}),
    ],
)
def test_options(arguments, expected):
    assert expected.items() <= vars(parse(arguments.split())).items()


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ("--nonsense", 1, "--nonsense not recognized"),
        ("-0 a", 1, "-0 not recognized"),
        ("-T many a", 1, "-T must be a number"),
        ("-M 1.5G a", 1, "-M must be a size"),
        ("--method zip a", 1, "must be one of mix, ppm"),
        ("-o out a b", 1, "-o takes one input"),
        ("-t -o out a", 1, "-o has no meaning"),
        ("--output= a", 1, "needs the name of a file"),
        ("missing", 1, "missing: No such file"),
        ("-o missing/out a", 1, "missing/out: No such file"),
        ("-o missing/ a", 1, "missing/: No such file"),
        ("-o missing/. a", 1, "missing/.: No such file"),
        ("-f -o a a", 1, "the output is the input itself"),
        ("-D missing a", 1, "missing: "),
        ("-D a a", 1, "lxa: a: not a lexattr model"),
        ("-t a", 1, "a: block 1, at byte 0: this is not lexattr data"),
        ("-l a", 1, "not lexattr data"),
        ("--recover -o out a", 1, "nothing could be recovered"),
        ("-d a", 2, "does not end in .lxa"),
        (".", 2, "is a folder"),
    ],
)
def test_mistakes_get_one_line_and_change_nothing(lxa, arguments, status, message):
    actual, output, messages = lxa(PPM, *arguments.split())
    assert (actual, output, messages.count("\n")) == (status, b"", 1)
    assert message in messages
    assert (listing(), Path("a").read_bytes()) == (["a"], TEXT)


def test_an_error_outranks_a_warning_and_later_files_get_their_turn(lxa):
    assert lxa(PPM, "-q", ".") == (2, b"", "")
    assert lxa(PPM, "-q", "missing", ".", "a")[0] == 1
    assert listing() == ["a", "a.lxa"]
    assert lxa(PPM, "a.lxa") == (0, b"", "lxa: a.lxa: already ends in .lxa; skipped\n")


def test_nothing_is_overwritten_without_force(lxa, monkeypatch):
    refusal = (2, b"", "lxa: a.lxa: already exists; not overwritten without -f\n")
    while_coding(monkeypatch, lambda: Path("a.lxa").write_bytes(b"came meanwhile"))
    for option in ("--no-progress", "--no-progress", "-q"):
        assert lxa(PPM, option, "--rm", "a") == refusal
        assert (listing(), Path("a.lxa").read_bytes()) == (["a", "a.lxa"], b"came meanwhile")


def test_a_damaged_file_replaces_nothing(lxa, packed):
    Path("a.lxa").write_bytes(packed + packed[:-1])
    assert lxa("-df", "--rm", "a.lxa") == (
        1,
        b"",
        f"lxa: a.lxa: block 2, at byte {len(packed)}: the data is cut short\n",
    )
    assert (listing(), Path("a").read_bytes()) == (["a", "a.lxa"], TEXT)


def test_testing_and_listing(lxa, packed):
    Path("a.lxa").write_bytes(packed * 2)
    size = 2 * len(packed)
    ratio = f"{100 - size / 100:.1f}%"
    assert lxa("-tv", "a.lxa") == (0, b"", "a.lxa: OK\n")
    assert "memlimit is 1024" in lxa("-tM1K", "a.lxa")[2]
    assert [line.split() for line in lxa("-l", "a.lxa", "a.lxa")[1].decode().splitlines()] == [
        ["compressed", "uncompressed", "ratio", "name"],
        *[[str(size), "10000", ratio, "a"]] * 2,
        [str(2 * size), "20000", ratio, "(totals)"],
    ]
    assert lxa("-lv", "a.lxa")[1].split()[8:12] == [b"ppm", b"-", b"2", b"2"]
    assert lxa(PPM, "-vo", "b", "a")[2] == f"a: 5000 -> {len(packed)} bytes, {ratio} saved, in b\n"
    assert lxa("--version") == (0, f"lxa {lexattr.__version__}\n".encode(), "")
    assert lxa("-h")[1].startswith(b"Usage: lxa")


def test_another_format_is_named_whatever_its_suffix(lxa):
    for name, status in [("b.gz", 2), ("b.lxa", 1)]:
        Path(name).write_bytes(gzip.compress(TEXT))
        actual, _, message = lxa("-d", name)
        assert (actual, "is a gzip file" in message) == (status, True)


def test_a_file_named_like_standard_output_is_a_file(lxa, packed):
    Path("-.lxa").write_bytes(packed)
    assert lxa("-d", "--", "-.lxa") == (0, b"", "")
    assert Path("-").read_bytes() == TEXT


@posix
def test_a_listed_name_stays_text(lxa, packed):
    Path("two\nlines\x1b[2J.lxa").write_bytes(packed)
    assert lxa("-lqr", ".")[1].split()[3:] == [rb"./two\nlines\x1b[2J"]


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full")
@pytest.mark.parametrize("option", ["-dc", "-l"])
def test_a_full_or_closed_standard_output_is_named(packed, option):
    Path("a.lxa").write_bytes(packed)
    with open("/dev/full", "wb") as device:
        full = run([*LXA, option, "a.lxa"], stdout=device)
    closed = run([*LXA, option, "a.lxa"], preexec_fn=lambda: os.close(1))
    assert (full.returncode, full.stderr.decode()) == (1, f"lxa: standard output: {os.strerror(errno.ENOSPC)}\n")
    assert (closed.returncode, closed.stderr) == (1, b"lxa: standard output: it is closed\n")


def test_recursion(lxa):
    Path("d/e").mkdir(parents=True)
    Path("d/e/empty").touch()
    Path("d/Zoë 1.txt").write_bytes(TEXT)
    assert lxa(PPM, "-r", "--rm", "d") == lxa(PPM, "-r", "d") == (0, b"", "")
    assert listing() == ["a", "d/Zoë 1.txt.lxa", "d/e/empty.lxa"]
    assert lxa("-dr", "--rm", ".") == (0, b"", "")
    assert [Path(name).read_bytes() for name in listing()] == [TEXT, TEXT, b""]


def test_a_model(lxa):
    model = lexattr.train([TEXT], method="ppm")
    model.save("m")
    assert lxa("-D", "m", "-cq", "a") == (0, lexattr.compress(TEXT, model=model), "")
    assert "is a model for ppm" in lxa("-Dm", "--method=grammar", "a")[2]
    assert "is the model itself" in lxa("-Dm", "-fo", "m", "a")[2]
    assert "is the model that decompressing needs; kept" in lxa("-Dm", "-r", "--rm", ".")[2]
    assert listing() == ["a.lxa", "m", "m.lxa"]
    assert f"needs the model with id {model.id}" in lxa("-d", "a.lxa")[2]
    assert model.id.encode() in lxa("-lv", "a.lxa")[1]
    assert lxa("-dcDm", "a.lxa") == (0, TEXT, "")


def test_the_memory_option_can_only_raise_the_limit_on_a_model(lxa, monkeypatch):
    lexattr.train([TEXT], method="ppm").save("m")
    monkeypatch.setattr(lexattr.Model, "_memory", lambda body: 3 << 30)
    assert lxa("-qDm", "-M1K", "a") == (0, b"", "")
    monkeypatch.setattr(lexattr.Model, "_memory", lambda body: 5 << 30)
    assert f"memlimit is {4 << 30}" in lxa("-dcDm", "a.lxa")[2]
    assert lxa("-dcDm", "-M6G", "a.lxa") == (0, TEXT, "")


def test_recovery_keeps_its_input(lxa):
    first, second, third = frame_of([TEXT, TEXT[:900], b"end"], method="ppm")
    Path("b.lxa").write_bytes(first + flipped(second, 300) + third)
    status, _, messages = lxa("--recover", "--rm", "b.lxa")
    assert (status, Path("b").read_bytes(), listing()) == (2, TEXT + b"end", ["a", "b", "b.lxa"])
    assert f"lost from byte {len(first)} to byte {len(first + second)}" in messages


def test_forced_decompression_to_standard_output_passes_only_plain_data(lxa, packed):
    for data, expected in [
        (TEXT, TEXT),
        (b"", b""),
        (packed, TEXT),
        (flipped(packed, 0), None),
        (gzip.compress(b""), None),
    ]:
        Path("b").write_bytes(data)
        assert lxa("-dcf", "b")[:2] == ((1, b"") if expected is None else (0, expected))


def test_rm_needs_a_safe_copy(lxa, monkeypatch):
    assert lxa(PPM, "--rm", "-c", "a")[0] == 0
    with monkeypatch.context() as patch:
        patch.setattr(PPMCodec, "encode", lambda self, block: b"faulty")
        assert "kept, because a.lxa does not decompress" in lxa(PPM, "--rm", "a")[2]
    while_coding(monkeypatch, lambda: Path("a").write_bytes(TEXT + b"more"))
    assert lxa(PPM, "--rm", "-f", "a") == (2, b"", "lxa: a: changed while it was being read; kept\n")
    assert Path("a").read_bytes() == TEXT + b"more"


@pytest.mark.skipif(sys.platform != "linux", reason="other systems sync in other ways")
def test_the_file_and_its_name_are_synced_before_the_input_goes(lxa, monkeypatch):
    synced = []
    monkeypatch.setattr(os, "fsync", lambda file: synced.append((stat.S_ISDIR(os.fstat(file).st_mode), listing()[-2:])))
    assert lxa(PPM, "--rm", "a")[0] == 0
    assert [(is_folder, names[-1], "a" in names) for is_folder, names in synced] == [
        (False, "a", True),
        (True, "a.lxa", True),
    ]


@posix
@pytest.mark.parametrize("mode", [0o400, 0o600, 0o640, 0o755])
def test_mode_and_time_are_kept_and_the_unfinished_file_is_private(lxa, monkeypatch, mode):
    os.chmod("a", mode)
    os.utime("a", ns=(10**18, 10**18 + 10**9))
    unfinished = []
    while_coding(monkeypatch, lambda: unfinished.extend(path.stat().st_mode for path in Path().glob(".*.tmp")))
    for arguments, name in [((PPM, "--rm", "a"), "a.lxa"), (("-d", "a.lxa"), "a")]:
        assert lxa(*arguments)[0] == 0
        assert (stat.S_IMODE(os.stat(name).st_mode), os.stat(name).st_mtime_ns) == (mode, 10**18 + 10**9)
    assert [stat.S_IMODE(found) for found in unfinished] == [mode & 0o600]


@posix
def test_links_devices_and_pipes(lxa, packed):
    os.symlink("a", "link")
    os.mkfifo("pipe")
    assert "is a symbolic link; kept" in lxa(PPM, "--rm", "link")[2]
    assert "not a regular file" in lxa(PPM, "pipe")[2]
    assert "the output is the input itself" in lxa(PPM, "-fo", "link", "a")[2]
    Path("other").write_bytes(b"other")
    os.symlink("other", "a.lxa")
    assert lxa(PPM, "-f", "a")[0] == 0
    assert (Path("other").read_bytes(), Path("a.lxa").is_symlink()) == (b"other", False)
    assert lxa(PPM, "-rf", ".")[2].count("not a regular file") == 2
    with open(os.open("pipe", os.O_RDONLY | os.O_NONBLOCK), "rb") as pipe:
        assert lxa(PPM, "--rm", "-o", "pipe", "a") == (0, b"", "")
        assert (pipe.read(), Path("pipe").is_fifo(), Path("a").exists()) == (packed, True, True)


def test_pipes_without_numpy_or_other_heavy_imports(packed):
    result = run([sys.executable, "-X", "importtime", *LXA[1:], PPM], TEXT)
    imported = {line.rpartition("|")[2].strip() for line in result.stderr.decode().splitlines()}
    assert result.stdout == packed
    assert "lexattr._frames.writer" in imported
    assert not imported & {"numpy", "tqdm", "fsspec", "numcodecs"}
    assert run([*LXA, "-d", "-"], packed * 2).stdout == TEXT * 2


@posix
def test_appending_to_the_input_is_refused():
    with open("a", "ab") as output:
        assert b"the output is the input itself" in run([*LXA, PPM, "-c", "a"], stdout=output).stderr
    assert Path("a").read_bytes() == TEXT


@pytest.mark.skipif(sys.platform != "linux" or not shutil.which("tar"), reason="needs GNU tar")
def test_under_tar():
    Path("out").mkdir()
    for arguments in (["-cf", "a.tar.lxa", "a"], ["-xf", "a.tar.lxa", "-C", "out"]):
        assert run(["tar", "-I", shlex.join([*LXA, PPM]), *arguments]).returncode == 0
    assert Path("out/a").read_bytes() == TEXT
    assert TEXT in lexattr.decompress(Path("a.tar.lxa").read_bytes())


@posix
@pytest.mark.parametrize("options", [[PPM, "-c", "a"], ["-h"]])
def test_a_closed_pipe_is_quiet(options):
    reading, writing = os.pipe()
    os.close(reading)
    result = run([*LXA, *options], stdout=writing)
    os.close(writing)
    assert (result.returncode, result.stderr) == (-signal.SIGPIPE, b"")


@posix
def test_a_full_disk_leaves_the_input_and_nothing_else():
    import resource

    result = run([*LXA, PPM, "--rm", "a"], preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (99, 99)))
    assert (result.returncode, result.stderr.decode()) == (1, f"lxa: a.lxa: {os.strerror(errno.EFBIG)}\n")
    assert (listing(), Path("a").read_bytes()) == (["a"], TEXT)


@posix
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP", "SIGKILL"])
def test_a_signal_leaves_the_input_and_no_partial_file(name):
    number, text = getattr(signal, name), TEXT * 2000
    Path("a").write_bytes(text)

    def heed_signals():
        for inherited in (signal.SIGINT, signal.SIGHUP):
            signal.signal(inherited, signal.SIG_DFL)

    command = [sys.executable, "-c", ENDLESS_LXA, PPM, "-T2", "--rm", "a"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, env=ENVIRONMENT, preexec_fn=heed_signals, **pipes) as process:
        assert (process.stdout.read(1), len(listing())) == (b".", 2)
        process.send_signal(number)
        assert (process.stderr.read(), process.wait()) == (b"", -number)
    assert [name for name in listing() if number != signal.SIGKILL or not name.endswith(".tmp")] == ["a"]
    assert Path("a").read_bytes() == text


@pytest.fixture
def terminal():
    import fcntl
    import termios

    screen, device = os.openpty()
    fcntl.ioctl(device, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, 0, 0))
    yield screen, device
    os.close(screen)
    os.close(device)


@posix
def test_compressed_data_and_terminals(terminal):
    screen, device = terminal
    for options, streams in [([PPM, "-c", "a"], {"stdout": device}), (["-d"], {"stdin": device})]:
        result = run([*LXA, *options], **streams)
        assert (result.returncode, b"a terminal without -f" in result.stderr) == (1, True)
    assert run([*LXA, PPM, "-f"], b"x", stdout=device).returncode == 0
    assert os.read(screen, 3) == b"\xabLX"


@posix
def test_long_work_shows_progress_on_a_terminal(terminal, packed):
    import select

    screen, device = terminal
    with subprocess.Popen([*LXA, PPM, "-o", "b"], env=ENVIRONMENT, stdin=subprocess.PIPE, stderr=device) as process:
        shown = b""
        while b"standard input: 0.00B" not in shown and select.select([screen], [], [], HANG_SECONDS)[0]:
            shown += os.read(screen, 1000)
        process.communicate(TEXT)
    assert b"standard input: 0.00B" in shown
    assert Path("b").read_bytes() == packed
