"""How likely the intensities are, given a number distribution.

Intensities span many decades and their errors are relative, so their logarithms are compared.
Stray light adds to them instead, so where it is strong the comparison turns linear.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.linalg import cholesky, solve_triangular

from chordwise.core.arrays import Floats
from chordwise.core.grids import LOG_SIZES
from chordwise.diffraction.stray_light import StrayLight

FREE_SCALE = 30.0  # standard error of ln(scale), which is as good as none
LINEAR_BELOW = 5.0  # times the size of the stray light


@dataclass(frozen=True)
class ScatteringLikelihood:
    """The likelihood of the intensities under settled errors."""

    matrix: Floats
    intensity: Floats
    error: Floats  # relative, including the model's
    weight: Floats  # below 1 for detectors that are far off
    stray: StrayLight
    shared_errors: Floats  # (detector, source): errors that move many detectors together

    @cached_property
    def whitening(self) -> Floats:
        shared = self.shared_errors @ self.shared_errors.T + self.stray.covariance
        factor = cholesky(np.diag(self.error**2 / self.weight) + shared, lower=True)
        return solve_triangular(factor, np.eye(len(factor)), lower=True)

    def allowing(self, pattern: Floats) -> "ScatteringLikelihood":
        """The same with one more shared error, given as its effect on ln(intensity)."""
        return replace(self, shared_errors=np.column_stack([self.shared_errors, pattern]))

    def on_any_scale(self, number: Floats) -> "ScatteringLikelihood":
        """The same for any concentration, with shared errors that spare the stray light."""
        patterns = np.column_stack([self.shared_errors, np.full(len(self.error), FREE_SCALE)])
        return replace(self, shared_errors=patterns * self._compared(number)[1][:, None])

    def __call__(self, number: Floats) -> tuple[float, Floats, Floats]:
        residual, rows = self.whitened(number)
        return float(residual @ residual / 2), residual @ rows, rows

    def whitened(self, number: Floats) -> tuple[Floats, Floats]:
        """Independent residuals in standard errors, and their slopes in ln(number)."""
        excess, slope = self._compared(number)
        shares = self.matrix * number / (self.matrix @ number)[:, None]
        return self.whitening @ excess, (self.whitening * slope) @ (shares - self._trust @ shares)

    def light_shares(self, number: Floats) -> Floats:
        """(detector, size): where each detector's light comes from. The rest is stray light."""
        return self.matrix * number * (self._compared(number)[1] / (self.matrix @ number))[:, None]

    def pull(self, number: Floats) -> Floats:
        """The slope of the cost in each detector's ln(intensity)."""
        return self.whitening.T @ (self.whitening @ self._compared(number)[0])

    def residual(self, number: Floats) -> Floats:
        """ln(fitted / measured) at the best scale, with the likeliest stray light."""
        residual = self._compared(number)[0] - self.stray.covariance @ self.pull(number)
        return residual - self._trust @ residual

    def fitted(self, number: Floats) -> Floats:
        """The particles' light and the stray light together."""
        return self.intensity * np.exp(self.residual(number))

    def stray_shares(self, number: Floats) -> Floats:
        """The likeliest stray light over each reading. It is negative where too much was taken."""
        return np.exp(self.residual(number)) - self._ratio(number)

    def misfit(self, number: Floats) -> float:
        """The relative misfit of a typical trusted detector."""
        return float(np.sqrt(self._trust @ self.residual(number) ** 2))

    def response_to_enlarging(self, number: Floats) -> Floats:
        """The slope of ln(intensity) in ln(size), when all particles grow alike."""
        change = self.matrix @ -np.gradient(number, LOG_SIZES[1] - LOG_SIZES[0])
        return self._compared(number)[1] * change / (self.matrix @ number)

    @cached_property
    def _trust(self) -> Floats:
        precision = 1 / (self.error**2 / self.weight + self.stray.size**2)
        return precision / precision.sum()

    def _ratio(self, number: Floats) -> Floats:
        """The particles' light over each reading, at the best scale."""
        log_ratio = np.log(self.matrix @ number / self.intensity)
        return np.exp(log_ratio - self._trust @ log_ratio)

    def _compared(self, number: Floats) -> tuple[Floats, Floats]:
        """How far the particles' light exceeds each reading, and the slope of that in ln(light)."""
        ratio, shift = self._ratio(number), LINEAR_BELOW * self.stray.size
        return (
            (1 + shift) * np.log((ratio + shift) / (1 + shift)),
            (1 + shift) * ratio / (ratio + shift),
        )
