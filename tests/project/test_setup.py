"""What setup.py asks of each platform's compiler, and what it says when there is none."""

import os
import runpy
import shutil
import subprocess
import sys
import sysconfig

import Cython.Build
import pytest
import setuptools
from stream_helpers import ROOT


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch):
    """The real setup.py, over two empty kernels."""
    monkeypatch.chdir(tmp_path)
    for name in "ARCHFLAGS", "LEXATTR_NO_KERNELS":
        monkeypatch.delenv(name, raising=False)
    shutil.copy(ROOT / "setup.py", tmp_path)
    (tmp_path / "lexattr/_core").mkdir(parents=True)
    for name in "walk_avx2.pyx", "walk_baseline.pyx":
        (tmp_path / "lexattr/_core" / name).touch()


AVX2 = ["-mavx2", "-mbmi2", "-mbmi", "-mlzcnt"]
AVX2_HALF = [part for flag in AVX2 for part in ("-Xarch_x86_64", flag)]


@pytest.mark.parametrize(
    ("platform", "archflags", "expected"),
    [
        ("linux-x86_64", "", AVX2),
        ("linux-aarch64", "", []),
        ("win-amd64", "", ["/arch:AVX2"]),
        ("win-arm64", "", []),
        ("macosx-10.9-x86_64", "", AVX2),
        ("macosx-11.0-arm64", "", []),
        ("macosx-10.9-universal2", "", AVX2_HALF),
        ("macosx-11.0-arm64", "-arch arm64 -arch x86_64", AVX2_HALF),
        ("macosx-10.9-universal2", "-arch x86_64", AVX2),
        ("macosx-10.9-x86_64", "-arch arm64", []),
    ],
)
def test_avx2_is_for_one_kernel_and_one_architecture(platform, archflags, expected, monkeypatch):
    given = {}
    monkeypatch.setenv("ARCHFLAGS", archflags)
    monkeypatch.setattr(sysconfig, "get_platform", lambda: platform)
    monkeypatch.setattr(setuptools, "setup", lambda **options: given.update(options))
    monkeypatch.setattr(Cython.Build, "cythonize", lambda extensions, **_: extensions)
    runpy.run_path("setup.py")
    avx2, baseline = (extension.extra_compile_args for extension in given["ext_modules"])
    assert avx2 == baseline + expected


@pytest.mark.skipif(os.name != "posix", reason="CC names the compiler only on POSIX")
def test_a_missing_compiler_is_explained_and_the_advice_works(monkeypatch):
    command = [sys.executable, "setup.py", "build_ext"]
    monkeypatch.setenv("CC", "no-such-compiler")
    result = subprocess.run(command, capture_output=True, text=True)
    assert (result.returncode, "Traceback" in result.stderr) == (1, False)
    assert all(words in result.stderr for words in ("no-such-compiler", "need a C compiler", "LEXATTR_NO_KERNELS=1"))
    monkeypatch.setenv("LEXATTR_NO_KERNELS", "1")
    subprocess.run(command, check=True, capture_output=True)
