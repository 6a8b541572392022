"""Installs lexattr from an sdist, a manylinux wheel and git, and compresses a file with each. Needs Linux.

It packages the last commit, not the working tree.
"""

import argparse
import hashlib
import os
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

from scratch_build import ROOT

SOURCES = ("sdist", "wheel", "git")
PROBE = """
import importlib.metadata, importlib.util, pathlib, sys, lexattr
package = pathlib.Path(lexattr.__file__).parent
assert package.is_relative_to(sys.prefix), package
assert lexattr.backend == "compiled"
checkout = pathlib.Path("../checkout/lexattr")
wanted = [path.relative_to(checkout) for pattern in ("*.py", "*.pyi", "py.typed") for path in checkout.rglob(pattern)]
assert pathlib.Path("py.typed") in wanted and all((package / path).exists() for path in wanted)
for kernel in checkout.glob("_core/*/*.pyx"):
    assert importlib.util.find_spec(f"lexattr._core.{kernel.parent.name}.{kernel.stem}"), kernel
assert importlib.metadata.entry_points(group="numcodecs.codecs", name="lexattr")
text = pathlib.Path("original").read_bytes()
assert lexattr.compress(text, method=sys.argv[1]) == pathlib.Path("text.lxa").read_bytes()
"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pythons", nargs="*", default=[sys.executable], help="interpreters (default: this one)")
    parser.add_argument("--text", type=Path, default=ROOT / "LICENSE", help="the file to compress")
    parser.add_argument("--source", action="append", choices=SOURCES, help="(default: all)")
    parser.add_argument("--method", default="mix")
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
                package = {"sdist": sdist, "git": f"git+{(work / 'checkout').as_uri()}"}.get(source)
                package = package or build_wheel(folder, sdist)
                run(folder, "venv/bin/pip", "install", "--no-cache-dir", package)
                packed = run_main_job(folder, arguments.text.read_bytes(), arguments.method)
                digests.add(hashlib.sha256(packed).digest())
                version = run(folder, "venv/bin/python", "--version").strip()
                print(f"{version}, {getattr(package, 'name', source)}: {len(packed)} bytes, restored", flush=True)
    if len(digests) > 1:
        sys.exit("The installations wrote different bytes.")


def build_wheel(folder: Path, sdist: Path) -> Path:
    run(folder, "venv/bin/pip", "wheel", "--no-cache-dir", "--no-deps", "--wheel-dir", "plain", sdist)
    run(folder, sys.executable, "-m", "auditwheel", "repair", "--wheel-dir", "repaired", *folder.glob("plain/*.whl"))
    (wheel,) = folder.glob("repaired/*manylinux*.whl")
    return wheel


def run_main_job(folder: Path, text: bytes, method: str) -> bytes:
    for name in ("original", "text"):
        (folder / name).write_bytes(text)
    run(folder, "venv/bin/lxa", "--method", method, "--rm", "text")
    run(folder, "venv/bin/lxa", "-d", "text.lxa")
    run(folder, "cmp", "original", "text")
    run(folder, "venv/bin/lexattr", "train", "--method", method, "text", "-o", "model")
    run(folder, "venv/bin/lexattr", "score", "model", "text")
    run(folder, "venv/bin/python", "-c", PROBE, method)
    return (folder / "text.lxa").read_bytes()


def run(folder: Path, *command: str | Path) -> str:
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    # auditwheel looks for patchelf on the path, and this environment need not be activated.
    environment["PATH"] = os.pathsep.join([*os.get_exec_path(), sysconfig.get_path("scripts")])
    result = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    if result.returncode:
        sys.exit(f"{result.stdout}{result.stderr}Failed: {' '.join(map(str, command))}")
    return result.stdout


if __name__ == "__main__":
    main()
