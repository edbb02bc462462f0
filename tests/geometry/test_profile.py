import numpy as np
import pytest

from chordwise.geometry.profile import STATIONS, width_profile

AROUND = np.linspace(0, 2 * np.pi, 400, endpoint=False)


@pytest.mark.parametrize(
    ("points", "expected"),
    [
        (50 * np.cos(AROUND) + 10j * np.sin(AROUND), np.sqrt(1 - STATIONS**2)),
        (np.array([0, 80, 80 + 20j, 20j]), np.ones(len(STATIONS))),
        (np.array([-5, -3 - 1j, 3 - 1j, 5, 3 + 1j, -3 + 1j]), np.minimum(2.5 * (1 - STATIONS), 1)),
    ],
    ids=["ellipse", "rectangle", "capped"],
)
def test_profile_of_a_turned_shape(points, expected):
    turned = (points + 7 - 3j) * np.exp(0.6j)
    found = width_profile(np.column_stack([turned.real, turned.imag]))
    np.testing.assert_allclose(found, expected, atol=0.01)
