"""Estimating chord splitting and the loss of short chords, by marginal likelihood.

The two trade off along a narrow valley, since one adds the short chords that the other removes.
So they are searched together, from a grid.
"""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from scipy.optimize import minimize

from chordwise.chords.bayes.model import Optics, ShapeKernel
from chordwise.chords.bayes.settings import ProbeSettings
from chordwise.core.arrays import Floats
from chordwise.fitting.spline_fit import Fit, Spline, fit_counts, fit_from_cold, fresh_start

SPLIT_SHARES = (0.03, 0.1, 0.2, 0.35, 0.5, 0.75)
HALF_SEEN_UM = (1.5, 3.0, 5.0)
LIMITS, FIRST_STEPS = np.array([(0.0, 1.0), (0.0, 10.0)]), np.array([0.04, 0.5])
# Log evidence that an effect must add before it is believed, and the loss that ends a search.
BURDEN_OF_PROOF, HOPELESS = 3.0, 30.0
# Even with no splitting, corners sharper than the model's give the same kind of short chords.
LEAST_SPLIT_ERROR, HALF_SEEN_ERROR = 0.01, 0.1

Point = tuple[float, float]  # split share, half-seen chord in um


@dataclass(frozen=True)
class Explanation:
    """A way in which the chords could have come about."""

    optics: Optics
    fit: Fit
    log_evidence: float  # less the burden of proof for each effect that was estimated


def explain(
    spline: Spline, case: ShapeKernel, shares: Floats, settings: ProbeSettings
) -> list[Explanation]:
    """The best optics with no splitting and with some, the likelier first; one if it was set."""
    split, half_seen_um = settings.split_share, settings.half_seen_chord_um
    losses: list[tuple[float, ...]] = (
        [(0.0,), HALF_SEEN_UM] if half_seen_um is None else [(half_seen_um,)]
    )
    search = _Search(spline, case, shares, (split or 0.0, half_seen_um or 0.0))
    plain = search.best_of((split or 0.0,), losses)
    if plain.optics.half_seen_um != (half_seen_um or 0.0):
        # What was taken for noise included the loss, so the evidence is weighed again.
        search = _Search(spline, case, shares, (split or 0.0, plain.optics.half_seen_um))
        plain = search.best_of((split or 0.0,), losses)
    if split is not None:
        return [plain]
    plain = replace(plain, optics=replace(plain.optics, split_error=LEAST_SPLIT_ERROR))
    return sorted([plain, search.best_of(SPLIT_SHARES, losses)], key=lambda e: -e.log_evidence)


class _Search:
    """Fits under trial optics, all with the noise found at one point, so that they compare."""

    def __init__(self, spline: Spline, case: ShapeKernel, shares: Floats, first: Point) -> None:
        self._spline, self._case, self._shares = spline, case, shares
        self._fits = {first: fit_from_cold(spline, case.matrix(Optics(*first)), shares)}
        self._chords = self._fits[first].state.chords

    def best_of(self, splits: tuple[float, ...], losses: list[tuple[float, ...]]) -> Explanation:
        """A value alone in its tuple is fixed; several are the starts of a search."""
        return max((self._climb(splits, loss) for loss in losses), key=lambda e: e.log_evidence)

    def _climb(self, splits: tuple[float, ...], losses_um: tuple[float, ...]) -> Explanation:
        tried: dict[Point, float] = {}
        for half_seen_um in losses_um:
            peak = -np.inf
            for point in product(splits, [half_seen_um]):
                tried[point] = self._evidence(point)
                if tried[point] < (peak := max(peak, tried[point])) - HOPELESS:
                    break
        best = max(tried, key=tried.__getitem__)
        free = np.array([len(splits), len(losses_um)]) > 1

        def loss(values: Floats) -> float:
            nonlocal best
            trial = np.array(best)
            trial[free] = values
            point = float(trial[0]), float(trial[1])
            tried[point] = self._evidence(point, near=best)
            best = max(best, point, key=tried.__getitem__)
            return -tried[point]

        if free.any():
            start = np.array(best)[free]
            simplex = np.vstack([start, start + np.diag(FIRST_STEPS[free])])
            options = {"initial_simplex": simplex, "xatol": np.inf, "fatol": 0.05, "maxfev": 60}
            minimize(loss, start, method="Nelder-Mead", bounds=LIMITS[free], options=options)
        split_error = self._split_error(best) if free[0] else 0.0
        optics = Optics(*best, split_error, HALF_SEEN_ERROR * best[1] * bool(free[1]))
        return Explanation(optics, self._fits[best], tried[best] - BURDEN_OF_PROOF * free.sum())

    def _evidence(self, point: Point, near: Point | None = None) -> float:
        if point not in self._fits:
            matrix = self._case.matrix(Optics(*point))
            start = (
                self._fits[near].state if near else fresh_start(self._spline, matrix, self._shares)
            )
            start = replace(start, chords=self._chords)
            self._fits[point] = fit_counts(self._spline, matrix, self._shares, start, False)
        return self._fits[point].log_evidence

    def _split_error(self, best: Point) -> float:
        """From the fall of the evidence one step up, as if it were a parabola."""
        step = float(FIRST_STEPS[0]) * (1 if best[0] < 0.9 else -1)
        fall = self._evidence(best) - self._evidence((best[0] + step, best[1]), near=best)
        return max(abs(step) / float(np.sqrt(2 * max(fall, 0.02))), LEAST_SPLIT_ERROR)
