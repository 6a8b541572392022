"""Stands for the build of scoring.pxi that suits this processor."""

from functools import partial

from lexattr._core.common.builds import adopt_build

use_vector_path = partial(adopt_build, __name__)
use_vector_path()
