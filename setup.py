"""Builds each Cython kernel in lexattr/_core as an extension module."""

import os
import sysconfig
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

CORE = Path("lexattr/_core")
MSVC = sysconfig.get_platform().startswith("win")
X86_64 = sysconfig.get_platform().endswith(("x86_64", "amd64"))

DIRECTIVES = {
    "language_level": 3,
    "boundscheck": False,
    "wraparound": False,
    "initializedcheck": False,
    "cdivision": True,
    "auto_pickle": False,
}


def compiler_flags(kernel: str) -> list[str]:
    # The format relies on signed sums wrapping and on exact division, whatever CFLAGS asks for.
    flags = ["/fp:precise"] if MSVC else ["-fwrapv", "-fno-fast-math", "-fno-unsafe-math-optimizations"]
    if not MSVC and "CFLAGS" not in os.environ:
        flags += ["-O3", "-g0"]
    # A kernel named *_avx2 is imported only after the processor has been asked.
    if kernel.endswith("_avx2") and X86_64:
        flags.append("/arch:AVX2" if MSVC else "-mavx2")
    return flags


extensions = [
    Extension(
        ".".join(source.with_suffix("").parts),
        [source.as_posix()],
        include_dirs=[(CORE / "common").as_posix()],
        extra_compile_args=compiler_flags(source.stem),
    )
    for source in sorted(CORE.rglob("*.pyx"))
]

setup(
    ext_modules=cythonize(extensions, build_dir="build/cython", compiler_directives=DIRECTIVES),
    options={"build_ext": {"parallel": os.cpu_count()}},
)
