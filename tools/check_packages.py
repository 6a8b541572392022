"""Installs lexattr from an sdist, a manylinux wheel, git, and with no compiler, and compresses and links with each.

It packages the last commit, not the working tree. Needs Linux.
"""

import argparse
import hashlib
import os
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

from scratch_build import ROOT

SOURCES = ("sdist", "wheel", "git", "no-compiler")
PROBE = """
import importlib.metadata, importlib.util, pathlib, sys, lexattr
package = pathlib.Path(lexattr.__file__).parent
assert package.is_relative_to(sys.prefix), package
assert lexattr.backend == sys.argv[2]
checkout = pathlib.Path("../checkout/lexattr")
patterns = "*.py", "*.pyi", "py.typed", "*.npz"
wanted = [path.relative_to(checkout) for pattern in patterns for path in checkout.rglob(pattern)]
assert pathlib.Path("py.typed") in wanted and all((package / path).exists() for path in wanted)
for kernel in checkout.glob("_core/*/*.pyx"):
    built = importlib.util.find_spec(f"lexattr._core.{kernel.parent.name}.{kernel.stem}")
    assert bool(built) == (lexattr.backend == "compiled"), kernel
assert importlib.metadata.entry_points(group="numcodecs.codecs", name="lexattr")
linker = lexattr.Linker.train(["The miller sang.", "The doctor sang."])
assert linker.link_words(["The", "miller", "sang", "."]).heads.count(-1) == 1
text = pathlib.Path("original").read_bytes()
assert lexattr.compress(text, method=sys.argv[1]) == pathlib.Path("text.lxa").read_bytes()
"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pythons", nargs="*", default=[sys.executable], help="interpreters (default: this one)")
    parser.add_argument("--text", type=Path, default=ROOT / "LICENSE", help="the file to compress")
    parser.add_argument("--source", action="append", choices=SOURCES, help="(default: all)")
    parser.add_argument("--method", default="mix")
    parser.add_argument("--test", action="store_true", help="run cibuildwheel's test step on each wheel too")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        work = Path(scratch)
        run(work, "git", "clone", ROOT, "checkout")
        run(work, sys.executable, "-m", "build", "--sdist", "--outdir", "dist", "checkout")
        (sdist,) = work.glob("dist/*.tar.gz")
        digests = set()
        for python in arguments.pythons:
            for source in arguments.source or SOURCES:
                folder = Path(tempfile.mkdtemp(dir=work))
                run(folder, os.path.abspath(python) if os.sep in python else python, "-m", "venv", "venv")
                package = install(source, folder, sdist)
                backend = "reference" if source == "no-compiler" else "compiled"
                packed = run_main_job(folder, arguments.text.read_bytes(), arguments.method, backend)
                digests.add(hashlib.sha256(packed).digest())
                version = run(folder, "venv/bin/python", "--version").strip()
                print(f"{version}, {source}: {len(packed)} bytes, restored", flush=True)
                if arguments.test and source == "wheel":
                    print(run_wheel_tests(folder, package).splitlines()[-1], flush=True)
    if len(digests) > 1:
        sys.exit("The installations wrote different bytes.")


def install(source: str, folder: Path, sdist: Path) -> str | Path:
    """Install into the folder's environment, and return what pip was given."""
    package = {"git": f"git+{(folder.parent / 'checkout').as_uri()}"}.get(source, sdist)
    if source == "wheel":
        package = build_wheel(folder, sdist)
    command = ["venv/bin/pip", "install", "--no-cache-dir", package]
    if source == "no-compiler":
        command = ["env", "-u", "CC", f"PATH={folder / 'venv/bin'}", *command]
        if "set LEXATTR_NO_KERNELS=1" not in run(folder, *command, status=1):
            sys.exit("The install failed without saying how to do without a compiler.")
        command = ["env", "LEXATTR_NO_KERNELS=1", *command]
    run(folder, *command)
    return package


def run_wheel_tests(folder: Path, wheel: str | Path) -> str:
    """Do as cibuildwheel does: run `test-command` beside a copy of `test-sources`, and nothing else."""
    import tomllib

    checkout, copy = folder.parent / "checkout", folder / "test-sources"
    settings = tomllib.loads((checkout / "pyproject.toml").read_text("utf-8"))["tool"]["cibuildwheel"]
    copy.mkdir()
    for name in settings["test-sources"]:
        (shutil.copytree if (checkout / name).is_dir() else shutil.copy)(checkout / name, copy / name)
    run(folder, "venv/bin/pip", "install", f"{wheel}[{','.join(settings['test-extras'])}]")
    path = f"PATH={folder / 'venv/bin'}:{os.environ['PATH']}"
    return run(copy, "env", "-u", "LEXATTR_CORPORA", path, *shlex.split(settings["test-command"]))


def build_wheel(folder: Path, sdist: Path) -> Path:
    run(folder, "venv/bin/pip", "wheel", "--no-cache-dir", "--no-deps", "--wheel-dir", "plain", sdist)
    run(folder, sys.executable, "-m", "auditwheel", "repair", "--wheel-dir", "repaired", *folder.glob("plain/*.whl"))
    (wheel,) = folder.glob("repaired/*manylinux*.whl")
    return wheel


def run_main_job(folder: Path, text: bytes, method: str, backend: str) -> bytes:
    for name in ("original", "text"):
        (folder / name).write_bytes(text)
    run(folder, "venv/bin/lxa", "--method", method, "--rm", "text")
    run(folder, "venv/bin/lxa", "-d", "text.lxa")
    run(folder, "cmp", "original", "text")
    run(folder, "venv/bin/lexattr", "train", "--method", method, "text", "-o", "model")
    run(folder, "venv/bin/lexattr", "score", "model", "text")
    run(folder, "venv/bin/python", "-c", PROBE, method, backend)
    return (folder / "text.lxa").read_bytes()


def run(folder: Path, *command: str | Path, status: int = 0) -> str:
    """Return the command's output, or its messages if it is to fail."""
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    # auditwheel looks for patchelf on the path, and this environment need not be activated.
    environment["PATH"] = os.pathsep.join([*os.get_exec_path(), sysconfig.get_path("scripts")])
    result = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    if result.returncode != status:
        sys.exit(f"{result.stdout}{result.stderr}Failed: {' '.join(map(str, command))}")
    return result.stderr if status else result.stdout


if __name__ == "__main__":
    main()
