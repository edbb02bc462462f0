"""The cooling that gives crystals a target shape (Ma, Liu and Wang 2016, Eqs. 9 and 10).

Eq. 9 is the squared miss of the mean ratio plus the ratio's variance. The variance is left out: it
comes from the seeds, and would only pull the mean off its target.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize

from chordwise.core.arrays import Floats
from chordwise.process.morphology.balance import Profile, State, Substance, simulate
from chordwise.process.morphology.slopes import remembered, with_slopes

RAMPS, BLENDS = 12, 21
REACHED_WITHIN = 0.01
# Many profiles give one shape. This small cost of changing the rate picks a gentle one.
ROUGHNESS_COST = 0.5
YIELD_SLACK_PERCENT = 0.01
TOLERANCE = 1e-5


@dataclass(frozen=True)
class Limits:
    lowest_c: float
    fastest_c_s: float
    most_dissolved_g_per_kg: float  # at the end, which sets the yield


@dataclass(frozen=True)
class Batch:
    """What is to be cooled, in ramps between these times, and the aspect ratios wanted of it."""

    substance: Substance
    start: State
    knots_s: Floats
    first_c: float
    target: Floats
    limits: Limits

    @property
    def linear_cooling(self) -> Profile:
        room_c, elapsed_s = self.first_c - self.limits.lowest_c, self.knots_s - self.knots_s[0]
        rate_c_s = min(room_c / elapsed_s[-1], self.limits.fastest_c_s)
        return Profile(self.knots_s, self.first_c - rate_c_s * elapsed_s)

    def history(self, profile: Profile, time_s: Floats) -> State:
        return simulate(self.substance, self.start, profile, time_s, TOLERANCE)

    def end(self, profile: Profile) -> State:
        return self.history(profile, self.knots_s[[0, -1]]).at(-1)

    def miss(self, end: State) -> float:
        return float(np.linalg.norm(end.aspect_ratios / self.target - 1))


@dataclass(frozen=True)
class Recipe:
    profile: Profile
    end: State
    reached: bool  # if not, the shape at the end is the nearest that was found
    yield_met: bool  # if not, no cooling gives the yield, and this is the fastest allowed


def optimise_cooling(batch: Batch) -> Recipe:
    """The best ramps. The search is local, so it tries both extremes before it gives up."""
    problem = _Problem(batch)
    return problem.best_from([problem.linear, problem.early, problem.late])


def cool_with_reserve(batch: Batch) -> Recipe:
    """Gentle cooling with a fast finish, which leaves the decisive step open for longest."""
    problem = _Problem(batch)
    return problem.best_from([problem.best_blend(problem.linear, problem.late), problem.late])


def cool_in_two_steps(batch: Batch) -> Recipe:
    """Part of the cooling at once, and the rest left to correct what that gives."""
    problem = _Problem(batch)
    return problem.best_from([problem.best_blend(problem.early, problem.late)])


class _Problem:
    """The unknowns are speeds: each ramp's cooling rate as a share of the fastest."""

    def __init__(self, batch: Batch) -> None:
        self._batch = batch
        self._largest_drops_c = drops_c = batch.limits.fastest_c_s * np.diff(batch.knots_s)
        self._room_c = max(batch.first_c - batch.limits.lowest_c, 0)
        self._linearised = remembered(lambda speeds: with_slopes(self._outcomes, speeds))
        self.linear = -np.diff(batch.linear_cooling.temperature_c) / drops_c
        # All the cooling as early as possible, and as late.
        self.early, self.late = (
            np.diff(drops_c[::way].cumsum().clip(0, self._room_c), prepend=0)[::way] / drops_c
            for way in (1, -1)
        )

    def best_blend(self, first: Floats, last: Floats) -> Floats:
        blends = np.linspace(first, last, BLENDS)
        *misses, spare_yield = self._outcomes(blends)
        return blends[np.linalg.norm([*misses, np.minimum(spare_yield, 0)], axis=0).argmin()]

    def best_from(self, starts: Iterable[Floats]) -> Recipe:
        fastest, missing = self._recipe(self.early), []
        for speeds in starts if fastest.yield_met else ():
            found = self._recipe(self._improved(speeds))
            if found.yield_met and found.reached:
                return found
            missing += [found] * found.yield_met
        return min(missing, key=lambda one: self._batch.miss(one.end), default=fastest)

    def _improved(self, speeds: Floats) -> Floats:
        def cost(x: Floats) -> tuple[float, Floats]:
            values, slopes = (part[:-1] for part in self._linearised(x))
            changes = np.diff(np.eye(len(x)), axis=0) * np.sqrt(ROUGHNESS_COST)
            values, slopes = np.append(values, changes @ x), np.vstack([slopes, changes])
            # The root keeps the stopping rule sensible for a target that is far out of reach.
            size = float(np.sqrt(1 + values @ values))
            return size, values @ slopes / size

        def margins(x: Floats) -> Floats:
            return np.array([self._linearised(x)[0][-1], self._room_c - self._largest_drops_c @ x])

        def margin_slopes(x: Floats) -> Floats:
            return np.array([self._linearised(x)[1][-1], -self._largest_drops_c])

        # Whether it converged or not, `_recipe` judges what it found.
        found = minimize(
            cost,
            speeds.clip(0, 1),
            method="SLSQP",
            jac=True,
            bounds=[(0, 1)] * len(speeds),
            constraints={"type": "ineq", "fun": margins, "jac": margin_slopes},
            options={"ftol": 5e-3, "maxiter": 25},
        )
        return found.x

    def _recipe(self, speeds: Floats) -> Recipe:
        coldest_c = self._batch.first_c - self._room_c
        profile = Profile(self._batch.knots_s, self._profile(speeds).temperature_c.clip(coldest_c))
        end = self._batch.end(profile)
        reached = self._batch.miss(end) <= REACHED_WITHIN
        return Recipe(profile, end, reached, bool(self._spare_yield(end) > -YIELD_SLACK_PERCENT))

    def _profile(self, speeds: Floats) -> Profile:
        drops_c = np.cumulative_sum(speeds * self._largest_drops_c, axis=-1, include_initial=True)
        return Profile(self._batch.knots_s, self._batch.first_c - drops_c)

    def _spare_yield(self, end: State) -> Floats:
        """In percent of the concentration."""
        return 100 * (1 - end.concentration_g_per_kg / self._batch.limits.most_dissolved_g_per_kg)

    def _outcomes(self, speeds: Floats) -> Floats:
        end = self._batch.end(self._profile(speeds))
        misses = (end.aspect_ratios / self._batch.target - 1) / REACHED_WITHIN
        return np.vstack([misses.T, self._spare_yield(end)])
