"""Estimating chord splitting and the loss of short chords, by marginal likelihood."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize_scalar

from chordwise.arrays import Floats
from chordwise.inversion.bayes.count_fit import Fit, Spline, fit_counts, fit_from_cold, fresh_start
from chordwise.inversion.bayes.model import Case, Optics
from chordwise.inversion.bayes.settings import ProbeSettings

SPLIT_SHARES = (0.0, 0.05, 0.15, 0.3, 0.5, 0.75, 1.0)
HALF_SEEN_UM = (0.0, 1.0, 2.0, 3.0, 4.5, 7.0)
# Log evidence that an effect must add before it is believed.
BURDEN_OF_PROOF = 3.0
LEAST_SPLIT_ERROR, HALF_SEEN_ERROR = 0.01, 0.1
MOST_PASSES = 4


@dataclass(frozen=True)
class Explanation:
    """A way in which the chords could have come about."""

    optics: Optics
    fit: Fit


def explain(spline: Spline, case: Case, shares: Floats, settings: ProbeSettings) -> Explanation:
    """The best optics within what the settings leave open, and the fit under them."""
    optics = Optics(settings.split_share or 0.0, settings.half_seen_chord_um or 0.0)
    best = Explanation(optics, fit_from_cold(spline, case.matrix(optics), shares))
    for _ in range(MOST_PASSES):
        before = best.optics
        if settings.half_seen_chord_um is None:
            best, _ = _search(spline, case, shares, best, "half_seen_um", HALF_SEEN_UM)
            error_um = HALF_SEEN_ERROR * best.optics.half_seen_um
            best = replace(best, optics=replace(best.optics, half_seen_error_um=error_um))
        if settings.split_share is None:
            best, error = _search(spline, case, shares, best, "split_share", SPLIT_SHARES)
            # Even with no splitting, sharper corners than the model's give such short chords.
            error = max(error * bool(best.optics.split_share), LEAST_SPLIT_ERROR)
            best = replace(best, optics=replace(best.optics, split_error=error))
        settled = abs(best.optics.split_share - before.split_share) < 0.02 and (
            abs(best.optics.half_seen_um - before.half_seen_um) <= 0.05 * before.half_seen_um
        )
        if settled:
            break
    return best


def _search(
    spline: Spline,
    case: Case,
    shares: Floats,
    current: Explanation,
    name: str,
    grid: Sequence[float],
) -> tuple[Explanation, float]:
    """The best value of one parameter, with its standard error, at the current noise."""
    chords = current.fit.state.chords
    fits: dict[float, Fit] = {}

    def evidence(value: float, fresh: bool = False) -> float:
        matrix = case.matrix(replace(current.optics, **{name: value}))
        if fresh:
            start = replace(fresh_start(spline, matrix, shares), chords=chords)
        else:
            start = max(fits.values(), key=lambda fit: fit.log_evidence).state
        fits[value] = fit_counts(spline, matrix, shares, start, estimate_noise=False)
        return fits[value].log_evidence

    scores = [evidence(value, fresh=True) for value in grid]
    top = int(np.argmax(scores))
    if top > 0:
        _refine(evidence, grid[top - 1], grid[min(top + 1, len(grid) - 1)])
    value = max(fits, key=lambda v: fits[v].log_evidence - BURDEN_OF_PROOF * (v > 0))
    # Each trial bounds the curvature of the evidence; the flattest one gives the cautious error.
    drops = {v: fits[value].log_evidence - fit.log_evidence for v, fit in fits.items()}
    nearest = sorted((v for v in drops if drops[v] > 0.5), key=lambda v: abs(v - value))[:2]
    error = max((abs(v - value) / np.sqrt(2 * drops[v]) for v in nearest), default=np.ptp(grid) / 4)
    optics = replace(current.optics, **{name: float(value)})
    fit = fit_counts(spline, case.matrix(optics), shares, fits[value].state, estimate_noise=True)
    return Explanation(optics, fit), float(error)


def _refine(evidence: Callable[[float], float], low: float, high: float) -> None:
    options = {"xatol": (high - low) / 100}
    minimize_scalar(
        lambda value: -evidence(value), bounds=(low, high), method="bounded", options=options
    )
