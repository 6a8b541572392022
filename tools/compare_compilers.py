"""Shows that every compiler, optimisation level and vector path writes the same bitstreams, and decodes them.

The ARM build runs NEON under emulation. It needs Debian, with gcc-aarch64-linux-gnu, libc6-dev-arm64-cross and
qemu-user.
"""

import argparse
import hashlib
import json
import os
import random
import subprocess
import sys
import tempfile
from pathlib import Path

import emulated_arm
from scratch_build import ROOT, build, copy_sources, remove_extensions

BUILDS = ("gcc -O0", "gcc -O3", "clang -O0", "clang -O3", f"{emulated_arm.COMPILER} -O3")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, help="texts to code, besides the project's docs and code")
    parser.add_argument("--build", action="append", help=f"a compiler and its flags (default: {', '.join(BUILDS)})")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        copy_sources(folder)
        files = [*write_samples(folder), *(str(path.resolve(strict=True)) for path in arguments.files)]
        expected = None
        for name in arguments.build or BUILDS:
            for path, digests in run_build(folder, name, files).items():
                together = hashlib.sha256("".join(digests.values()).encode()).hexdigest()[:16]
                print(f"{name}, {path}: {len(digests)} bitstreams, together {together}", flush=True)
                expected = expected or digests
                if different := [label for label in expected if digests[label] != expected[label]]:
                    sys.exit("\n".join(["These differ from the first build's:", *different]))
    print("All agree.")


def write_samples(folder: Path) -> list[str]:
    docs = b"".join(path.read_bytes() for path in sorted(ROOT.glob("docs/*.md")))
    code = b"".join(path.read_bytes() for path in sorted(ROOT.glob("lexattr/_reference/*/*.py")))
    scripts = "".join(random.Random(0).choices(["Ёж ", "кот, ", "猫", "戸口に", "قط ", "Zoë. ", "\r\n"], k=2000))
    samples = {
        "docs.txt": docs[:40_000],
        "code.txt": code[:20_000],
        "utf-16.txt": scripts.encode("utf-16-le"),
        "escapes.json": json.dumps(scripts[:3000]).encode(),
        "shift-jis.txt": scripts[:3000].encode("shift_jis", "ignore"),
        "noise.bin": bytes(random.Random(0).choices(range(128), k=5000)),
    }
    for name, content in samples.items():
        (folder / name).write_bytes(content)
    return list(samples)


def run_build(folder: Path, name: str, files: list[str]) -> dict[str, dict[str, str]]:
    """Return the digests of each vector path."""
    compiler, _, flags = f"{name} -g0".partition(" ")
    remove_extensions(folder)
    if compiler == emulated_arm.COMPILER:
        python = emulated_arm.build_for_arm(folder, flags)
    else:
        build(folder, compiler, flags)
        python = [sys.executable]
    environment = {**os.environ, "PYTHONPATH": f"{folder}{os.pathsep}{folder / 'fuzz'}", "LEXATTR_PURE_PYTHON": "0"}
    command = [*python, ROOT / "tools" / "print_digests.py", *files]
    return json.loads(subprocess.check_output(command, cwd=folder, env=environment))


if __name__ == "__main__":
    main()
