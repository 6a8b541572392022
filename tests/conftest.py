import os
from pathlib import Path

import pytest
from helpers import BACKENDS, using
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.register_profile("thorough", settings.get_profile("seeded"), derandomize=False, max_examples=2000)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "seeded"))


@pytest.fixture(params=BACKENDS)
def backend(request):
    """Runs the test once on each back end."""
    with using(request.param):
        yield request.param


@pytest.fixture(scope="session")
def corpora():
    if "LEXATTR_CORPORA" not in os.environ:
        pytest.skip("LEXATTR_CORPORA is not set")
    return Path(os.environ["LEXATTR_CORPORA"])
