"""The published figures come from benchmarks/compare.py, so check it against sizes measured here."""

import gzip
import os
import subprocess
import sys
from pathlib import Path
from statistics import geometric_mean

import pytest
from helpers import prose

import lexattr

SCRIPT = Path(__file__).parents[2] / "benchmarks" / "compare.py"


@pytest.mark.skipif(sys.platform != "linux" or not SCRIPT.exists(), reason="needs Linux and a checkout")
def test_it_prints_real_sizes_and_names_a_codec_that_fails(tmp_path):
    texts = {"a.txt": prose(3000), "b.txt": prose(500, seed=1)}
    for name, text in texts.items():
        (tmp_path / name).write_bytes(text)
    result = subprocess.run(
        [sys.executable, "-m", "benchmarks.compare", *texts, "--method=ppm", "--codecs=lexattr,gzip,bzip2:99"],
        cwd=tmp_path,
        env={
            **os.environ,
            "PYTHONPATH": os.pathsep.join(map(str, [Path(lexattr.__file__).parents[1], SCRIPT.parents[1]])),
        },
        capture_output=True,
        text=True,
    )
    ours = [8 * len(lexattr.compress(text, method="ppm")) / len(text) for text in texts.values()]
    theirs = [8 * len(gzip.compress(text, 6)) / len(text) for text in texts.values()]
    assert f"| b.txt | {ours[1]:.3f} | {theirs[1]:.3f} |" in result.stdout
    assert f"| **geometric mean** | {geometric_mean(ours):.3f} | {geometric_mean(theirs):.3f} |" in result.stdout
    assert (result.returncode, result.stderr.partition(":")[0]) == (1, "bzip2 99 is left out")
