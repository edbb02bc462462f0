import os

# Tests already run side by side, and BLAS threads would only fight over the cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
import pytest
import xarray as xr

from chordwise.distribution import size_coordinates


@pytest.fixture
def rng():
    return np.random.default_rng(11)


@pytest.fixture(scope="session")
def cld_of():
    """Make a CLD dataset, as the reader would, from counts (scan, channel) and edges."""

    def make(scans, edges_um, interval_s=30):
        counts = np.atleast_2d(scans).astype(float)
        time_s = interval_s * np.arange(len(counts))
        time = np.datetime64("2026-01-15T09:00", "ns") + time_s * np.timedelta64(1, "s")
        return xr.Dataset(
            {"counts": (("scan", "chord"), counts)},
            {
                **size_coordinates(edges_um, "chord"),
                "time": ("scan", time),
                "time_s": ("scan", time_s.astype(float)),
            },
            {"source": "simulated.csv"},
        ).swap_dims(chord="channel")

    return make
