"""How far the volume share can be moved before the fit gets clearly worse."""

import numpy as np
from scipy.optimize import brentq

from chordwise.core.arrays import Floats
from chordwise.fitting.least_squares import solve_nonnegative
from chordwise.process.two_shapes.model import TwoShapeModel
from chordwise.process.two_shapes.series_fit import SeriesFit, as_least_squares, normal_equations

PUSHED_TIMES = 5
CHI_SQUARE_95 = 3.84
# Smoothness favours an even split between like shapes, which must not pass for evidence.
WEAKER_SMOOTHING = 0.1
STIFFNESS, SHARE_TOLERANCE = 1e3, 0.003


def plausible_shares(model: TwoShapeModel, counts: Floats, fit: SeriesFit, misfit: float) -> Floats:
    """The first shape's share (alternative, time) in fits that push it up or down at some time.

    An alternative may cost what noise allows, plus `misfit`, which the model misses anyway.
    """
    curvature, pull, _ = normal_equations(model.design, counts, fit.weights)
    penalty = WEAKER_SMOOTHING * fit.smoothing * model.roughness
    matrix, data = as_least_squares(curvature + penalty, pull)
    best = solve_nonnegative(matrix, data)
    least, allowance = np.sum((matrix @ best - data) ** 2), CHI_SQUARE_95 * fit.noise + misfit

    def holding(share: float, volumes: Floats) -> Floats:
        balance = (1 - share) * volumes[0] - share * volumes[1]
        row = STIFFNESS * np.sqrt(allowance) * balance / (volumes.sum(axis=0) @ best + 1e-300)
        return solve_nonnegative(matrix, data, row[None])

    def excess(share: float, volumes: Floats) -> float:
        cost = np.sum((matrix @ holding(share, volumes) - data) ** 2) - least
        return float(np.sqrt(max(cost, 0) / allowance) - 1)

    alternatives, shares = [best], model.first_share(best)
    for now in np.linspace(0, len(counts) - 1, PUSHED_TIMES).astype(int):
        volumes = model.volumes[:, now]
        for end in (0.0, 1.0):
            reach = end
            if excess(end, volumes) > 0:
                reach = brentq(excess, shares[now], end, (volumes,), SHARE_TOLERANCE)
            alternatives.append(holding(reach, volumes))
    return np.array([model.first_share(unknowns) for unknowns in alternatives])
