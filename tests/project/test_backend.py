"""Which back end loads, and what the user is told."""

import importlib
import importlib.machinery
import shutil
import sys
from pathlib import Path

import pytest
from stream_helpers import ENVIRONMENT, ROOT, chant, run

import lexattr

PACKAGE = Path(lexattr.__file__).parent
SCRIPT = "import lexattr; print(lexattr.backend, lexattr.compress(b'la ' * 20).hex(), lexattr.compress(b'a').hex())"


def run_script(**variables):
    environment = {name: value for name, value in ENVIRONMENT.items() if name != "LEXATTR_PURE_PYTHON"} | variables
    # Without site, no installation of lexattr can stand in for the one on the path.
    command = [sys.executable, "-S", "-W", "always", "-c", SCRIPT]
    result = run(command, env=environment, cwd=environment["PYTHONPATH"])
    backend, *frames = result.stdout.decode().split()
    assert frames == [lexattr.compress(chant(60)).hex(), lexattr.compress(b"a").hex()]
    return backend, result.stderr.decode()


def test_every_kernel_is_a_compiled_extension():
    def kernels(paths):
        return {f"{path.parent.name}.{path.stem}" for path in paths if path.stem != "__init__"}

    stubs = kernels(PACKAGE.glob("_core/*/*.pyi"))
    assert stubs >= {"common.rangecoder", *kernels(ROOT.glob("lexattr/_core/*/*.pyx"))}
    for stub in stubs:
        # A `kernel`, or the linker's `scoring`, only chooses among the builds beside it.
        if not stub.endswith(("_avx2", ".kernel", ".scoring")):
            module = importlib.import_module(f"lexattr._core.{stub}")
            assert isinstance(module.__loader__, importlib.machinery.ExtensionFileLoader)


@pytest.mark.parametrize(
    ("variables", "backend"),
    [({}, "compiled"), ({"LEXATTR_PURE_PYTHON": "0"}, "compiled"), ({"LEXATTR_PURE_PYTHON": "1"}, "reference")],
)
def test_the_environment_chooses_quietly(variables, backend):
    assert run_script(**variables) == (backend, "")


def test_an_unbuilt_checkout_works_and_warns_once(tmp_path):
    shutil.copytree(PACKAGE, tmp_path / "lexattr", ignore=shutil.ignore_patterns("*.so", "*.pyd"))
    backend, messages = run_script(PYTHONPATH=str(tmp_path))
    assert (backend, messages.count("RuntimeWarning"), "C compiler" in messages) == ("reference", 1, True)
    assert run_script(PYTHONPATH=str(tmp_path), LEXATTR_PURE_PYTHON="1") == ("reference", "")
