import numpy as np
import pytest
from scipy.stats import lognorm, norm

from chordwise.core.distribution import midpoints, size_statistics


def test_figures_of_a_log_normal_match_the_hatch_choate_relations():
    median_um, spread = 70, 0.4
    edges_um = np.geomspace(1, 5000, 300)
    number = np.diff(lognorm(spread, scale=median_um).cdf(edges_um))
    found = size_statistics(edges_um, number, number * midpoints(edges_um) ** 3)
    tail = norm.ppf(0.9) * spread
    shifts = {
        "dn10_um": -tail,
        "dn50_um": 0,
        "dv50_um": 3 * spread**2,
        "dv90_um": 3 * spread**2 + tail,
        "d32_um": 2.5 * spread**2,
        "d43_um": 3.5 * spread**2,
    }
    for name, shift in shifts.items():
        assert found[name] == pytest.approx(median_um * np.exp(shift), rel=2e-3), name
    assert found["span"] == pytest.approx(2 * np.sinh(tail), rel=3e-3)
