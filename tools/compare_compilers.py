"""Shows that gcc and clang, at -O0 and -O3, write the same bitstreams, and that each build decodes them."""

import argparse
import hashlib
import os
import random
import subprocess
import sys
import tempfile
from pathlib import Path

from scratch_build import ROOT, build_copy

BUILDS = ("gcc -O0", "gcc -O3", "clang -O0", "clang -O3")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, help="texts to code, besides the project's docs and code")
    parser.add_argument("--build", action="append", help=f"a compiler and its flags (default: {', '.join(BUILDS)})")
    parser.add_argument("--digests", action="store_true", help="only print the digests of the lexattr on the path")
    arguments = parser.parse_args()
    if arguments.digests:
        print_digests(arguments.files)
        return
    expected = None
    for build in arguments.build or BUILDS:
        compiler, _, flags = build.partition(" ")
        with tempfile.TemporaryDirectory() as folder:
            build_copy(Path(folder), compiler, f"{flags} -g0")
            # A missing extension must not pass by falling back to the reference.
            command = [sys.executable, "-W", "error::RuntimeWarning", __file__, "--digests", *arguments.files]
            environment = {**os.environ, "PYTHONPATH": folder, "LEXATTR_PURE_PYTHON": "0"}
            digests = subprocess.check_output(command, env=environment, text=True).splitlines()
        expected = expected or digests
        print(f"{build}: {len(digests)} bitstreams, together {digest(''.join(digests).encode())}", flush=True)
        if digests != expected:
            sys.exit("These differ from the first build's:\n" + "\n".join(sorted({*digests} - {*expected})))
    print("All builds agree.")


def print_digests(files: list[Path]) -> None:
    import lexattr
    from lexattr.methods._registry import NUMBERS

    sys.path.append(str(ROOT / "fuzz"))
    from targets import variants

    docs = b"".join(path.read_bytes() for path in [ROOT / "LICENSE", *sorted(ROOT.glob("docs/*.md"))])
    code = b"".join(path.read_bytes() for path in sorted(ROOT.glob("lexattr/_reference/*.py")))
    texts = {
        "docs": docs,
        "code": code,
        "utf-16": docs[:20_000].decode(errors="ignore").encode("utf-16-le"),
        "noise": bytes(random.Random(0).choices(range(100, 228), k=20_000)),
        **{str(path): path.read_bytes() for path in files},
    }
    for method in NUMBERS:
        for options, level in variants(method):
            for name, text in texts.items():
                packed = lexattr.compress(text, level, method=options)
                if lexattr.decompress(packed) != text:
                    sys.exit(f"{options} at level {level} does not restore {name}")
                print(options, level, name, digest(packed))
            try:
                model = lexattr.train(docs.splitlines(), method=options, level=level)
            except ValueError:
                continue
            messages = b"".join(model.pack(line) for line in code.splitlines()[:200])
            print(options, level, "model", model.id, digest(messages + lexattr.compress(code[:20_000], model=model)))


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:16]


if __name__ == "__main__":
    main()
