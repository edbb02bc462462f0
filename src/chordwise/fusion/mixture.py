"""Mixtures of log-normal distributions (Agimelen et al., Eq. 4), and least squares over them.

The parameters are (mode, 3) free numbers. They map to weights that are positive and sum to 1, and
to centres and widths within limits, so the solver needs no constraints.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import leastsq

from chordwise.core.arrays import Floats

WIDTH_LIMITS = (0.05, 1.0)  # standard deviations of ln(size); the first is about one size bin
MOST_EVALUATIONS, TOLERANCE = 100, 1e-5
# A faint pull toward the start keeps a parameter that has no effect from running away.
ANCHORING = 1e-4


@dataclass(frozen=True)
class Objective:
    """The sum of ((data - model) / standard deviation)^2, at the model's best scale."""

    matrix: Floats  # each row divided by its standard deviation, as are the data
    data: Floats

    def fitted(self, amounts: Floats) -> Floats:
        model = self.matrix @ amounts
        return model * (model @ self.data) / (model @ model + 1e-300)

    def __call__(self, amounts: Floats) -> float:
        return float(np.sum((self.fitted(amounts) - self.data) ** 2))

    def slopes(self, amounts: Floats, of_amounts: Floats) -> Floats:
        """Of `fitted` in the parameters, from those of the amounts."""
        model, of_model = self.matrix @ amounts, self.matrix @ of_amounts
        norm = model @ model + 1e-300
        scale = model @ self.data / norm
        return scale * of_model + np.outer(model, (self.data - 2 * scale * model) @ of_model / norm)


@dataclass(frozen=True)
class Mixtures:
    log_sizes: Floats
    largest_centre: float  # takes the place of the paper's limit on sigma^2 + mu^2
    exact_slopes: bool = True  # False leaves them to finite differences

    def parameters(self, weight: float, centre: float, width: float) -> Floats:
        """Those of one mode."""
        low, high = self._limits()
        way = ((np.array([centre, width]) - low) / (high - low)).clip(0.02, 0.98)
        return np.array([[np.log(weight), *np.arcsin(2 * way - 1)]])

    def amounts(self, parameters: Floats) -> Floats:
        return self._modes(parameters)[0].sum(axis=0)

    def slopes(self, parameters: Floats) -> Floats:
        """(size, parameter)."""
        modes, weight, width, distance = self._modes(parameters)
        low, high = self._limits()
        rates = (high - low) / 2 * np.cos(parameters[:, 1:]) / width
        by_weight = modes - weight * modes.sum(axis=0)
        by_centre, by_width = (
            modes * distance * rates[:, :1],
            modes * (distance**2 - 1) * rates[:, 1:],
        )
        return np.stack([by_weight, by_centre, by_width], axis=1).reshape(parameters.size, -1).T

    def minimise(self, terms: Sequence[tuple[float, Objective]], start: Floats) -> Floats:
        """The parameters at a local minimum of the sum of weight times objective."""
        roots = [(np.sqrt(weight), objective) for weight, objective in terms]
        anchor = ANCHORING * np.sqrt(sum(w * f(self.amounts(start)) for w, f in terms) + 1e-12)

        def residuals(flat: Floats) -> Floats:
            amounts = self.amounts(flat.reshape(-1, 3))
            parts = [root * (f.fitted(amounts) - f.data) for root, f in roots]
            return np.concatenate([*parts, anchor * (flat - start.ravel())])

        def jacobian(flat: Floats) -> Floats:
            amounts, slopes = self.amounts(flat.reshape(-1, 3)), self.slopes(flat.reshape(-1, 3))
            parts = [root * f.slopes(amounts, slopes) for root, f in roots]
            return np.vstack([*parts, anchor * np.eye(len(flat))])

        found = leastsq(
            residuals,
            start.ravel(),
            Dfun=jacobian if self.exact_slopes else None,
            full_output=True,  # or running out of evaluations would print a warning
            ftol=TOLERANCE,
            xtol=TOLERANCE,
            maxfev=MOST_EVALUATIONS * (1 if self.exact_slopes else start.size + 1),
            factor=0.1,
            diag=np.ones(start.size),
        )
        return found[0].reshape(-1, 3)

    def _limits(self) -> tuple[Floats, Floats]:
        low, high = np.array([(self.log_sizes[0], self.largest_centre), WIDTH_LIMITS]).T
        return low, high

    def _modes(self, parameters: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        low, high = self._limits()
        centre, width = (low + (high - low) * (1 + np.sin(parameters[:, 1:])) / 2).T[..., None]
        weight = np.exp(parameters[:, :1] - parameters[:, 0].max())
        weight /= weight.sum()
        distance = (self.log_sizes - centre) / width
        return weight / width * np.exp(-(distance**2) / 2), weight, width, distance
