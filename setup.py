"""Builds each Cython kernel in lexattr/_core as an extension module, unless LEXATTR_NO_KERNELS=1."""

import multiprocessing
import os
import sysconfig
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import CCompilerError, ExecError, PlatformError

CORE = Path("lexattr/_core")
PLATFORM = sysconfig.get_platform()
MSVC = PLATFORM.startswith("win")
# Every processor with AVX2 and BMI2 has the other two.
AVX2 = ["-mavx2", "-mbmi2", "-mbmi", "-mlzcnt"]

DIRECTIVES = {
    "language_level": 3,
    "boundscheck": False,
    "wraparound": False,
    "initializedcheck": False,
    "cdivision": True,
    "auto_pickle": False,
}

NO_COMPILER = """\
lexattr's kernels could not be compiled: {error}

They need a C compiler and Python's headers:
    Debian, Ubuntu   apt install gcc python3-dev
    macOS            xcode-select --install
    Windows          Microsoft's C++ Build Tools

Or set LEXATTR_NO_KERNELS=1 and install again, for the pure Python back end alone.
It reads and writes the same bytes, but hundreds of times more slowly."""


def avx2_flags() -> list[str]:
    if PLATFORM.startswith("macosx"):
        architectures = os.environ.get("ARCHFLAGS") or PLATFORM
        # One run of Apple's compiler builds both halves of a universal binary, and the ARM half refuses the flag.
        if "universal" in architectures or ("x86_64" in architectures and "arm64" in architectures):
            return [part for flag in AVX2 for part in ("-Xarch_x86_64", flag)]
        return AVX2 if "x86_64" in architectures else []
    if PLATFORM.endswith(("x86_64", "amd64")):
        return ["/arch:AVX2"] if MSVC else AVX2
    return []


def compiler_flags(kernel: str) -> list[str]:
    # The format relies on signed sums wrapping and on exact division, whatever CFLAGS asks for.
    flags = ["/fp:precise"] if MSVC else ["-fwrapv", "-fno-fast-math", "-fno-unsafe-math-optimizations"]
    if not MSVC:
        # Cython gives an int bound to a loop over an enum's range, whatever its counter's type.
        flags.append("-Wno-sign-compare")
    if not MSVC and "CFLAGS" not in os.environ:
        # A kernel named *_portable is there only to check the others by, and is by far the slowest to optimise.
        flags += ["-O1" if kernel.endswith("_portable") else "-O3", "-g0"]
    # A kernel named *_avx2 is imported only after the processor has been asked.
    return flags + avx2_flags() if kernel.endswith("_avx2") else flags


def kernels() -> list[Extension]:
    if os.environ.get("LEXATTR_NO_KERNELS", "") not in ("", "0"):
        return []
    extensions = [
        Extension(
            ".".join(source.with_suffix("").parts),
            [source.as_posix()],
            include_dirs=[(CORE / "common").as_posix(), source.parent.as_posix()],
            extra_compile_args=compiler_flags(source.stem),
        )
        for source in sorted(CORE.rglob("*.pyx"))
    ]
    # A worker that is not forked would run this script again.
    workers = os.cpu_count() if multiprocessing.get_start_method() == "fork" else 0
    return cythonize(extensions, nthreads=workers or 0, build_dir="build/cython", compiler_directives=DIRECTIVES)


class BuildKernels(build_ext):
    """Never falls back by itself: pip hides warnings, so the user would only find that lexattr is slow."""

    def run(self) -> None:
        try:
            super().run()
        except (CCompilerError, ExecError, PlatformError) as error:
            raise PlatformError(NO_COMPILER.format(error=error)) from None


setup(ext_modules=kernels(), cmdclass={"build_ext": BuildKernels}, options={"build_ext": {"parallel": os.cpu_count()}})
