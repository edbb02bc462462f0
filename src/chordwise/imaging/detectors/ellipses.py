"""Particles as ellipses: (x, y, spread, stretch along x, stretch along the diagonal) on axis 0.

These are an area's centroid and covariance, which unlike an angle are smooth for round particles.
`xp` is NumPy here and torch in training, so that both read the network alike.
"""

from typing import Any

import numpy as np

from chordwise.core.arrays import Floats

CELL_PX = 4  # the finder answers once for each square of this side
_PIXEL_VARIANCE = 0.3  # no needle is thinner than a pixel


def decoded(answers: Any, columns: Any, rows: Any, xp: Any = np) -> Any:
    """The ellipses that the finder's five numbers stand for, in these cells."""
    u, v, log_size, p, q = answers
    size = 5 * xp.exp(xp.clip(log_size, -4, 4))
    length = xp.sqrt(p * p + q * q + 1e-6)
    log_stretch, p, q = xp.clip(length, 0, 2.5), p / length, q / length
    even, odd = size * xp.cosh(log_stretch), size * xp.sinh(log_stretch)
    return xp.stack(
        [
            CELL_PX * (columns + 0.5) - 0.5 + even * u + odd * (p * u + q * v),
            CELL_PX * (rows + 0.5) - 0.5 + even * v + odd * (q * u - p * v),
            even * even + odd * odd,
            2 * even * odd * p,
            2 * even * odd * q,
        ]
    )


def of_moments(moments: dict[str, float]) -> Floats:
    """The ellipse of an area, from cv2.moments."""
    xx, yy, xy = moments["mu20"], moments["mu02"], moments["mu11"]
    sums = [moments["m10"], moments["m01"], (xx + yy) / 2, (xx - yy) / 2, xy]
    return np.array(sums) / max(moments["m00"], 1e-12)


def axes(ellipses: Floats) -> tuple[Floats, Floats, Floats]:
    """Half the length, half the width, and the direction in radians."""
    _, _, spread, p, q = ellipses
    stretch = np.hypot(p, q)
    half_width = 2 * np.sqrt(np.maximum(spread - stretch, 0))
    return 2 * np.sqrt(spread + stretch), half_width, np.arctan2(q, p) / 2


def distance(first: Any, second: Any, xp: Any = np) -> Any:
    """The root of the Bhattacharyya distance: 0.5 from a needle to its half, more if they cross."""
    dx, dy = first[0] - second[0], first[1] - second[1]
    mean = [(one + other) / 2 for one, other in zip(first[2:], second[2:], strict=True)]
    apart = squared_reach(dx, dy, *mean) / 8
    own = xp.sqrt(_determinant(*first[2:]) * _determinant(*second[2:]))
    return xp.sqrt(xp.clip(apart + xp.log(_determinant(*mean) / own) / 2, 0, None) + 1e-4)


def squared_reach(dx: Any, dy: Any, spread: Any, p: Any, q: Any) -> Any:
    """The squared Mahalanobis length of a step from the centre. It is 4 on the outline."""
    total = spread + _PIXEL_VARIANCE
    return ((total - p) * dx * dx + (total + p) * dy * dy - 2 * q * dx * dy) / _determinant(
        spread, p, q
    )


def _determinant(spread: Any, p: Any, q: Any) -> Any:
    return (spread + _PIXEL_VARIANCE) ** 2 - p * p - q * q
