"""These test an installed wheel; `.ci/try-wheel` runs them. All their counts are invented."""

import signal
import warnings

import loxo
import pandas as pd
import pytest


def pytest_configure(config):
    config.addinivalue_line("filterwarnings", "error")
    config.addinivalue_line("filterwarnings", "ignore::loxo.LoxoWarning")
    # A shell starts a background job with interrupts ignored, and some tests send one.
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def few():
    """Enough for `pattern`, which reads a table as a fit does and samples nothing."""
    return pd.DataFrame(
        {
            "site": ["Lake"] * 3 + ["Marsh"] * 3,
            "year": [2000, 2005, 2010] * 2,
            "count": [900, 700, 500, 410, 330, 240],
        }
    )


@pytest.fixture(scope="session")
def quick():
    def assess(data, **arguments):
        usual = {"generation_length": 5, "pattern": "exponential", "progress": False}
        return loxo.assess(data, **usual | arguments)

    return assess


@pytest.fixture(scope="session")
def counts():
    return pd.DataFrame(
        {
            "site": ["Lake"] * 8 + ["Marsh"] * 8,
            "year": list(range(2000, 2016, 2)) * 2,
            "count": [
                900,
                870,
                700,
                720,
                610,
                500,
                520,
                430,
                410,
                350,
                360,
                290,
                300,
                240,
                200,
                210,
            ],
        }
    )


@pytest.fixture(scope="session")
def fitted(counts):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", loxo.LoxoWarning)
        return loxo.assess(counts, generation_length=(4, 6), counts="pairs", basis="bd", seed=7)
