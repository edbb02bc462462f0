"""Fitting what the linear map holds fixed: the probe's optics, the shapes and the growth rates."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import least_squares

from chordwise.core.arrays import Floats
from chordwise.core.grids import NARROWEST_SPREAD, RATIOS
from chordwise.process.two_shapes.model import TwoShapeModel
from chordwise.process.two_shapes.series_fit import SeriesFit, fit_series, refit

MOST_STEPS, SETTLED_CHI_SQUARE, DIFFERENCE_STEP = 12, 1.0, 0.03
# How far the chords may argue with a rate or a ratio from the config.
LARGEST_FACTOR, GIVEN_WITHIN = 3.0, 0.3


@dataclass(frozen=True)
class FreeParameter:
    """A field of the model, or of one of its `shapes` or `growths`, that may be adjusted."""

    field: str
    limits: tuple[float, float]
    usual: float
    doubt: float  # a prior standard deviation, which decides only where the chords do not
    group: str = ""
    index: int = 0

    def read(self, model: TwoShapeModel) -> float:
        return getattr(getattr(model, self.group)[self.index] if self.group else model, self.field)

    def set_in(self, model: TwoShapeModel, value: float) -> TwoShapeModel:
        if not self.group:
            return replace(model, **{self.field: value})  # type: ignore[arg-type]
        members = list(getattr(model, self.group))
        members[self.index] = replace(members[self.index], **{self.field: value})
        return replace(model, **{self.group: tuple(members)})  # type: ignore[arg-type]


SPLIT_SHARE = FreeParameter("split_share", (0, 1), 0, 0.3)
HALF_SEEN = FreeParameter("half_seen_um", (0, 10), 1, 3)


def spread_parameter(index: int) -> FreeParameter:
    return FreeParameter("spread", (NARROWEST_SPREAD, 0.5), 0.1, 0.2, "shapes", index)


def box_parameter(index: int) -> FreeParameter:
    return FreeParameter("box_share", (0, 1), 0.5, 0.5, "shapes", index)


def given_parameters(model: TwoShapeModel) -> list[FreeParameter]:
    """For the aspect ratios and the growth rates, about the values that the model has."""
    parameters = []
    for index, (shape, growth) in enumerate(zip(model.shapes, model.growths, strict=True)):
        ratio, rate = shape.aspect_ratio, growth.rate_um_s
        limits = max(ratio / LARGEST_FACTOR, RATIOS[0]), min(ratio * LARGEST_FACTOR, 1)
        parameters.append(
            FreeParameter("aspect_ratio", limits, ratio, GIVEN_WITHIN * ratio, "shapes", index)
        )
        if rate:
            low, high = sorted((rate / LARGEST_FACTOR, rate * LARGEST_FACTOR))
            doubt = GIVEN_WITHIN * abs(rate)
            parameters.append(
                FreeParameter("rate_um_s", (low, high), rate, doubt, "growths", index)
            )
    return parameters


@dataclass(frozen=True)
class Adjusted:
    model: TwoShapeModel
    fit: SeriesFit
    share_error: Floats  # the standard error that the parameters pass on to the volume share


def adjust(model: TwoShapeModel, counts: Floats, parameters: Sequence[FreeParameter]) -> Adjusted:
    """Least squares over the parameters, with the linear fit solved anew at each trial."""
    first = fit_series(model.design, counts, model.roughness)
    usual, doubt = np.array([[parameter.usual, parameter.doubt] for parameter in parameters]).T
    low, high = (np.transpose([parameter.limits for parameter in parameters]) - usual) / doubt
    share_slopes = np.zeros((len(counts), len(parameters)))

    def model_at(scores: Floats) -> TwoShapeModel:
        trial = model
        for parameter, value in zip(parameters, usual + doubt * scores, strict=True):
            trial = parameter.set_in(trial, float(np.clip(value, *parameter.limits)))
        return trial

    def outcome(scores: Floats) -> tuple[Floats, Floats]:
        trial = model_at(scores)
        fit = refit(trial.design, counts, trial.roughness, first.weights, first.smoothing)
        misfit = np.append(fit.residuals, np.sqrt(fit.penalty)) / np.sqrt(first.noise)
        return np.append(misfit, scores), trial.first_share(fit.unknowns)

    def slopes(scores: Floats) -> Floats:
        misfit, share = outcome(scores)
        steps = np.where(scores + DIFFERENCE_STEP < high, DIFFERENCE_STEP, -DIFFERENCE_STEP)
        nudged = [outcome(scores + step) for step in np.diag(steps)]
        share_slopes[:] = np.transpose([other - share for _, other in nudged]) / steps
        return np.transpose([other - misfit for other, _ in nudged]) / steps

    # From inside the limits, since the search hardly moves off one that it starts on.
    start = (np.array([parameter.read(model) for parameter in parameters]) - usual) / doubt
    found = least_squares(
        lambda scores: outcome(scores)[0],
        np.clip(start, low + DIFFERENCE_STEP, high - DIFFERENCE_STEP),
        slopes,
        (low, high),
        method="dogbox",
        ftol=SETTLED_CHI_SQUARE / counts.size,
        max_nfev=MOST_STEPS,
    )
    best = model_at(found.x)
    variances = share_slopes * np.linalg.solve(found.jac.T @ found.jac, share_slopes.T).T
    fit = fit_series(best.design, counts, best.roughness)
    return Adjusted(best, fit, np.sqrt(variances.sum(axis=1).clip(0)))
