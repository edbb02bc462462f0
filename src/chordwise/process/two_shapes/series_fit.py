"""One smooth, non-negative fit to a whole series: counts = design @ unknowns."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import cholesky, eigh, solve_triangular
from scipy.ndimage import uniform_filter

from chordwise.core.arrays import Floats
from chordwise.fitting.least_squares import solve_nonnegative

REWEIGHTINGS = 3
# Of the highest count. Without it, one stray chord in an empty channel would steer the fit.
VARIANCE_FLOOR = 1e-3
SMOOTHINGS = np.geomspace(1e-9, 1e3, 49)  # relative to the data's own curvature


@dataclass(frozen=True)
class SeriesFit:
    unknowns: Floats
    fitted: Floats  # (time, channel)
    weights: Floats  # 1 / variance, up to one factor
    smoothing: float
    residuals: Floats  # weighted
    penalty: float

    @property
    def cost(self) -> float:
        return float(np.sum(self.residuals**2)) + self.penalty

    @property
    def noise(self) -> float:
        """The variance of weighted residuals, from their changes between times: 1 for counts."""
        return float(np.mean(np.diff(self.residuals, axis=0) ** 2) / 2) / self._filled + 1e-300

    @property
    def misfit(self) -> float:
        """The part of the squared residuals that lasts from one time to the next, beyond chance."""
        return lasting_squares(self.residuals)

    @property
    def _filled(self) -> float:
        """The share of cells that hold enough to scatter."""
        return max(float(np.mean(self.fitted * self.weights)), 1e-3)


def lasting_squares(residuals: Floats) -> float:
    """Noise cancels in the products of successive residuals, and an error of the model does not."""
    products = residuals[1:] * residuals[:-1]
    return max(float(products.sum() - 2 * np.linalg.norm(products)), 0)


def fit_series(design: Floats, counts: Floats, roughness: Floats) -> SeriesFit:
    """For `design` (time, channel, unknown). The variance of a count grows with the count."""
    expected = uniform_filter(counts, 3, mode="nearest")
    for _ in range(REWEIGHTINGS):
        weights = 1 / (expected + VARIANCE_FLOOR * counts.max())
        equations = normal_equations(design, counts, weights)
        smoothing = _likeliest_smoothing(*equations, roughness, counts.size)
        fit = refit(design, counts, roughness, weights, smoothing)
        expected = fit.fitted
    return fit


def refit(
    design: Floats, counts: Floats, roughness: Floats, weights: Floats, smoothing: float
) -> SeriesFit:
    """With the weights and the smoothing held, so that the costs of two designs compare."""
    curvature, pull, _ = normal_equations(design, counts, weights)
    unknowns = solve_nonnegative(*as_least_squares(curvature + smoothing * roughness, pull))
    fitted = design @ unknowns
    residuals, penalty = np.sqrt(weights) * (counts - fitted), unknowns @ roughness @ unknowns
    return SeriesFit(unknowns, fitted, weights, smoothing, residuals, float(smoothing * penalty))


def normal_equations(
    design: Floats, counts: Floats, weights: Floats
) -> tuple[Floats, Floats, float]:
    root = np.sqrt(weights).ravel()
    matrix, data = design.reshape(len(root), -1) * root[:, None], counts.ravel() * root
    return matrix.T @ matrix, data @ matrix, float(data @ data)


def as_least_squares(curvature: Floats, pull: Floats) -> tuple[Floats, Floats]:
    """A square problem with the same solution, however long the series."""
    factor = cholesky(curvature + 1e-12 * np.diag(curvature.diagonal()))
    return factor, solve_triangular(factor, pull, trans="T")


def _likeliest_smoothing(
    curvature: Floats, pull: Floats, total: float, roughness: Floats, points: int
) -> float:
    """By marginal likelihood, with the noise's level estimated and the signs left free."""
    strengths, vectors = eigh(curvature, roughness)
    strengths = strengths.clip(0)
    trials = SMOOTHINGS[:, None] * np.trace(curvature) / np.trace(roughness)
    unexplained = total - ((pull @ vectors) ** 2 / (strengths + trials)).sum(axis=1)
    scores = points * np.log(unexplained.clip(1e-12 * total))
    return float(trials[np.argmin(scores + np.log1p(strengths / trials).sum(axis=1)), 0])
