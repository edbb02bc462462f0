import numpy as np

from chordwise.fitting.spline_fit import Spline


def test_the_prior_leaves_only_the_total_number_free():
    precision = Spline(np.linspace(0, 6, 50)).precision(1.0)
    strengths, directions = np.linalg.eigh(precision)
    assert np.count_nonzero(strengths < 1e-10) == 1
    assert np.ptp(directions[:, 0]) < 1e-6
