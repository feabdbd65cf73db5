"""Settings for every test, and for the processes that tests start."""

import os

import mpmath
import pytest

os.environ["MPLBACKEND"] = "Agg"
# The tests already run side by side; threads inside each would only compete.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.fixture
def many_digits():
    "References and differences are computed far beyond the digits that the tests ask for."
    with mpmath.workdps(100):
        yield
