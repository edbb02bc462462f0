import numpy as np
import pytest
from scipy.stats import norm

EDGES_UM = np.geomspace(1, 1000, 101)


@pytest.fixture(scope="session")
def chords():
    """The expected counts (scan, channel) of log-normal chords, for counts and medians by scan."""

    def expected(totals, medians_um, spread=0.7):
        totals, medians_um = np.broadcast_arrays(np.atleast_1d(totals), medians_um)
        below = norm.cdf(np.log(EDGES_UM / medians_um[:, None]) / spread)
        return totals[:, None] * np.diff(below)

    return expected


@pytest.fixture
def counted(cld_of, rng):
    """A run of a scan in 30 s from 09:00, with counting noise and a count that flutters by 2 %."""

    def run(expected):
        flutter = rng.lognormal(0, 0.02, (len(expected), 1))
        return cld_of(rng.poisson(expected * flutter).astype(float), EDGES_UM)

    return run
