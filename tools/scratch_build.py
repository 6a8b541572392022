"""Builds a copy of the working tree, so that experiments with compilers leave its own extensions alone."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def copy_sources(folder: Path) -> None:
    leave_out = shutil.ignore_patterns("*.so", "*.pyd", "__pycache__")
    for name in ("lexattr", "fuzz"):
        shutil.copytree(ROOT / name, folder / name, ignore=leave_out, dirs_exist_ok=True)
        for copy in [path for path in (folder / name).rglob("*") if path.is_file() and path.suffix != ".pyc"]:
            original = ROOT / copy.relative_to(folder)
            if copy.suffix in (".so", ".pyd"):
                original = original.with_name(f"{original.name.partition('.')[0]}.pyx")
            if not original.exists():
                copy.unlink()
    for name in ("setup.py", "pyproject.toml", "README.md", "LICENSE"):
        shutil.copy2(ROOT / name, folder)


def build(folder: Path, compiler: str, flags: str, **variables: str) -> None:
    """Leave an importable lexattr in the folder. Only what changed since an earlier build there is compiled."""
    # setuptools looks neither at the flags, nor at a header that another includes.
    headers = [header.read_text("utf-8") for header in sorted((folder / "lexattr").rglob("*.h"))]
    stamp, settings = folder / "built-with", repr([compiler, flags, variables, headers])
    if not stamp.exists() or stamp.read_text("utf-8") != settings:
        remove_extensions(folder)
        stamp.write_text(settings, "utf-8")
    environment = {**os.environ, "CC": compiler, "LDSHARED": f"{compiler} -shared", "CFLAGS": flags, **variables}
    command = [sys.executable, "setup.py", "-q", "build_ext", "--inplace"]
    result = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    if result.returncode:
        sys.exit(f"{result.stdout}{result.stderr}The build with {compiler} {flags} failed.")


def remove_extensions(folder: Path) -> None:
    """Keep the generated C, which is the same for every compiler."""
    for extension in list(folder.rglob("*.so")):
        extension.unlink()
