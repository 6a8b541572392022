"""Debian's Python for 64-bit ARM, unpacked into a folder and run under qemu. Nothing is installed."""

import subprocess
from pathlib import Path

from scratch_build import ROOT, build

COMPILER = "aarch64-linux-gnu-gcc"

_WORK = ROOT / "build" / "arm64"
_SYSTEM = _WORK / "system"


def build_for_arm(folder: Path, flags: str) -> list[str]:
    """Cross-compile the kernels in the folder, and return the command of a Python that can load them."""
    if not _SYSTEM.exists():
        _fetch_python()
    python = (_SYSTEM / "usr/bin/python3").resolve()
    headers = _SYSTEM / "usr/include"
    flags += f" -I{headers / python.name} -idirafter {headers}"
    build(folder, COMPILER, flags, _PYTHON_HOST_PLATFORM="linux-aarch64", SETUPTOOLS_EXT_SUFFIX=".so")
    # Installing would have put links to numpy's libraries where the loader looks.
    libraries = ":".join(str(_SYSTEM / "usr/lib/aarch64-linux-gnu" / name) for name in ("blas", "lapack"))
    variables = "-E", f"PYTHONHOME={_SYSTEM / 'usr'}", "-E", f"LD_LIBRARY_PATH={libraries}"
    return ["qemu-aarch64", "-L", str(_SYSTEM), *variables, str(python), "-s"]


def _fetch_python() -> None:
    for name in ("lists", "archives"):
        (_WORK / name / "partial").mkdir(parents=True, exist_ok=True)
    (_WORK / "status").touch()
    settings = {
        "APT::Architecture": "arm64",
        "APT::Architectures": "arm64",
        "Dir::Cache": _WORK,
        "Dir::State::lists": _WORK / "lists",
        "Dir::State::status": _WORK / "status",
    }
    apt = ["apt-get", "-qq", *(f"--option={name}={value}" for name, value in settings.items())]
    subprocess.run([*apt, "update"], check=True)
    packages = "python3-minimal", "libpython3-dev", "python3-numpy"
    subprocess.run([*apt, "install", "--download-only", "--no-install-recommends", *packages], check=True)
    unfinished = _WORK / "unfinished"
    for package in _WORK.glob("archives/*.deb"):
        subprocess.run(["dpkg-deb", "--extract", package, unfinished], check=True)
    # Later releases keep all their libraries under /usr, and rely on this link.
    if not (unfinished / "lib").exists():
        (unfinished / "lib").symlink_to("usr/lib")
    unfinished.rename(_SYSTEM)
