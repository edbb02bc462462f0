"""QMOM against closed forms, and the example of Hutton, Mitchell and Frawley, section 3.4."""

import numpy as np
from scipy.special import comb, gamma

from chordwise.core.arrays import Floats
from chordwise.process.moments.forecast import forecast
from chordwise.process.moments.qmom import ORDERS, PUBLISHED_MOMENTS, evolve
from chordwise.process.settings import QmomSettings
from chordwise.reports.figures.qmom import qmom_panels
from chordwise.validation.checks import Outcome, at_most

TIME_S = np.linspace(0, 7200, 13)
GROWTH_UM_S, COLLISIONS_PER_S = 0.01, 1e-3
EXACT, CLOSURE = 1e-6, 1e-3
# The paper gives the duration and the kernel. The growth and the volume share are illustrative.
EXAMPLE = QmomSettings(7200, "published", 0.01, ((0, 1), (3600, 0)), 1e-14, 0.05, "weibull")

DESCRIPTION = (
    "Six moments over two hours, from Table 6 of Hutton, Mitchell and Frawley. Constant growth "
    "shifts the distribution. A constant kernel gives m0 = 1 / (1 + kernel x number x t / 2) and "
    "conserves m3. The other moments of agglomeration are only approximated by three nodes: they "
    "are held against an exponential distribution of volumes, which stays exponential. The figures "
    "show the paper's example, with an illustrative growth law, as the paper gives none."
)


def run() -> Outcome:
    grown = evolve(PUBLISHED_MOMENTS, TIME_S, GROWTH_UM_S, 0)
    powers = (ORDERS[:, None] - ORDERS).clip(0)
    shifts = comb(ORDERS[:, None], ORDERS) * (GROWTH_UM_S * TIME_S[:, None, None]) ** powers
    merged = evolve(PUBLISHED_MOMENTS, TIME_S, 0, COLLISIONS_PER_S)
    left = 1 / (1 + COLLISIONS_PER_S * TIME_S / 2)
    exponential = left[:, None] ** (1 - ORDERS / 3) * 100.0**ORDERS * gamma(1 + ORDERS / 3)
    followed = evolve(exponential[0], TIME_S, 0, COLLISIONS_PER_S)
    comparisons = (
        ("constant growth: m0 to m5", grown, shifts @ PUBLISHED_MOMENTS, EXACT),
        ("constant kernel: m0", merged[:, 0], left, EXACT),
        ("constant kernel: m3", merged[:, 3], PUBLISHED_MOMENTS[3], EXACT),
        ("constant kernel, exponential volumes: m0 to m5", followed, exponential, CLOSURE),
    )
    checks = tuple(
        at_most(f"{name}, largest relative error", _error(found, exact), limit)
        for name, found, exact, limit in comparisons
    )
    return Outcome(DESCRIPTION, checks, tuple(qmom_panels(forecast(None, EXAMPLE))))


def _error(found: Floats, exact: Floats | float) -> float:
    return float(abs(found / exact - 1).max())
