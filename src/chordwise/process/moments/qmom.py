"""Growth and agglomeration by the quadrature method of moments, on m0 to m5."""

from itertools import pairwise

import numpy as np
from scipy.integrate import solve_ivp
from scipy.linalg import eigh, hankel

from chordwise.core.arrays import Floats
from chordwise.process.pace import pace_at
from chordwise.process.settings import Pace

ORDERS = np.arange(6)
# Hutton, Mitchell and Frawley, Table 6, in micrometres.
PUBLISHED_MOMENTS = np.array([1, 91.24554, 8857.162, 902989.8, 9.586704e7, 1.053468e10])
TOLERANCE = 1e-10
NEARLY_SINGULAR = 1e-11


def quadrature(moments: Floats) -> tuple[Floats, Floats]:
    """Sizes and numbers of up to three classes of particles that have these moments.

    The sizes are the eigenvalues of a pair of Hankel matrices. A distribution too narrow to fix
    three gets fewer.
    """
    mean = moments[1] / moments[0]
    scaled = moments / moments[0] / mean**ORDERS
    for nodes in (3, 2):
        plain, shifted = (
            hankel(m[:nodes], m[nodes - 1 : 2 * nodes - 1]) for m in (scaled, scaled[1:])
        )
        if all(_well_defined(matrix) for matrix in (plain, shifted)):
            sizes, vectors = eigh(shifted, plain)
            return mean * sizes, moments[0] * (plain[0] @ vectors) ** 2
    return np.array([mean]), moments[:1]


def evolve(
    start: Floats, time_s: Floats, growth_um_s: float, collisions_per_s: float, pace: Pace = ()
) -> Floats:
    """Moments (time, order) in um, for each particle present at time 0.

    `collisions_per_s` is the constant kernel times the number concentration at time 0.
    """

    # In logarithms, each moment keeps its relative accuracy however far it moves.
    def rates(now_s: float, logs: Floats) -> Floats:
        moments = np.exp(logs.clip(-600, 600))
        change = growth_um_s * pace_at(pace, np.array(now_s)) * ORDERS * np.roll(moments, 1)
        if collisions_per_s:
            size, number = quadrature(moments)
            merged = np.cbrt(size[:, None] ** 3 + size**3)
            born = number @ merged ** ORDERS[:, None, None] @ number / 2
            lost = number.sum() * (size ** ORDERS[:, None] @ number)
            change += collisions_per_s * (born - lost)
        return change / moments

    # Stopping at each corner of the pace keeps a long step from jumping over a short burst.
    stops_s = np.unique([0, *time_s, *(t for t, _ in pace if 0 < t < time_s[-1])])
    logs = [np.log(start / start[0])]
    for span in pairwise(stops_s):
        solved = solve_ivp(rates, span, logs[-1], "DOP853", rtol=TOLERANCE, atol=TOLERANCE)
        if not solved.success:
            raise ArithmeticError(f"the moments could not be followed: {solved.message}")
        logs.append(solved.y[:, -1])
    return np.exp(logs)[np.searchsorted(stops_s, time_s)]


def _well_defined(matrix: Floats) -> bool:
    scale = np.sqrt(matrix.diagonal())
    return bool(np.linalg.eigvalsh(matrix / scale / scale[:, None])[0] > NEARLY_SINGULAR)
