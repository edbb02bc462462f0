"""The cooling that gives crystals a target shape (Ma, Liu and Wang 2016, Eqs. 9 and 10).

Eq. 9 is the squared miss of the mean ratio plus the ratio's variance. The variance is left out: it
comes from the seeds, and would only pull the mean off its target.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize

from chordwise.arrays import Floats
from chordwise.morphology.balance import Profile, State, Substance, simulate
from chordwise.morphology.slopes import remembered, with_slopes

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
    slowest_c_s: float = 0.0


@dataclass(frozen=True)
class Recipe:
    profile: Profile
    end: State
    reached: bool  # if not, the shape at the end is the nearest that was found
    yield_met: bool  # if not, no cooling gives the yield, and this is the fastest allowed


def linear_cooling(knots_s: Floats, first_c: float, limits: Limits) -> Profile:
    rate_c_s = min((first_c - limits.lowest_c) / np.ptp(knots_s), limits.fastest_c_s)
    return Profile(knots_s, first_c - rate_c_s * (knots_s - knots_s[0]))


def optimise_cooling(
    substance: Substance,
    start: State,
    knots_s: Floats,
    first_c: float,
    target: Floats,
    limits: Limits,
    with_reserve: bool = False,
) -> Recipe:
    """The best ramps between these times, searched for from linear cooling.

    `with_reserve` starts from gentle cooling with a fast finish instead. Such a plan leaves the
    decisive step until the crystals have shown how they grow, and is the one to correct on line.
    """
    problem = _Problem(substance, start, knots_s, first_c, target, limits)
    early, late = problem.extremes()
    fastest = problem.recipe(early)
    if not fastest.yield_met:
        return fastest
    best = fastest
    first = (
        -np.diff(linear_cooling(knots_s, first_c, limits).temperature_c) / problem.largest_drops_c
    )
    if with_reserve:
        first = problem.nearest(np.linspace(first, late, BLENDS))
    # The search is local, so a target is given up only after both extremes have been tried.
    for speeds in (first, early, late):
        found = problem.recipe(problem.improved(speeds))
        if found.yield_met and found.reached:
            return found
        if found.yield_met and problem.miss(found.end) < problem.miss(best.end):
            best = found
    return best


class _Problem:
    """The unknowns are speeds: each ramp's cooling rate as a share of the fastest."""

    def __init__(
        self,
        substance: Substance,
        start: State,
        knots_s: Floats,
        first_c: float,
        target: Floats,
        limits: Limits,
    ) -> None:
        self._substance, self._start, self._target, self._limits = substance, start, target, limits
        self._knots_s, self._first_c = knots_s, first_c
        self.largest_drops_c = limits.fastest_c_s * np.diff(knots_s)
        self._room_c = max(self._first_c - limits.lowest_c, 0)
        self._slowest = limits.slowest_c_s / limits.fastest_c_s
        self._linearised = remembered(lambda speeds: with_slopes(self._outcomes, speeds))

    def extremes(self) -> tuple[Floats, Floats]:
        """All the cooling as early as possible, and as late."""
        spare_c = (1 - self._slowest) * self.largest_drops_c
        room_c = self._room_c - self._slowest * self.largest_drops_c.sum()
        early, late = (
            np.diff(spare_c[::way].cumsum().clip(0, max(room_c, 0)), prepend=0)[::way]
            / self.largest_drops_c
            for way in (1, -1)
        )
        return self._slowest + early, self._slowest + late

    def nearest(self, candidates: Floats) -> Floats:
        *misses, spare_yield = self._outcomes(candidates)
        return candidates[np.linalg.norm([*misses, np.minimum(spare_yield, 0)], axis=0).argmin()]

    def improved(self, speeds: Floats) -> Floats:
        def cost(x: Floats) -> tuple[float, Floats]:
            values, slopes = (part[:-1] for part in self._linearised(x))
            changes = np.diff(np.eye(len(x)), axis=0) * np.sqrt(ROUGHNESS_COST)
            values, slopes = np.append(values, changes @ x), np.vstack([slopes, changes])
            # The root keeps the stopping rule sensible for a target that is far out of reach.
            size = float(np.sqrt(1 + values @ values))
            return size, values @ slopes / size

        def margins(x: Floats) -> Floats:
            return np.array([self._linearised(x)[0][-1], self._room_c - self.largest_drops_c @ x])

        def margin_slopes(x: Floats) -> Floats:
            return np.array([self._linearised(x)[1][-1], -self.largest_drops_c])

        # Whether it converged or not, `recipe` judges what it found.
        found = minimize(
            cost,
            speeds.clip(self._slowest, 1),
            method="SLSQP",
            jac=True,
            bounds=[(self._slowest, 1)] * len(speeds),
            constraints={"type": "ineq", "fun": margins, "jac": margin_slopes},
            options={"ftol": 5e-3, "maxiter": 25},
        )
        return found.x

    def recipe(self, speeds: Floats) -> Recipe:
        coldest_c = self._first_c - self._room_c
        profile = Profile(self._knots_s, self._profile(speeds).temperature_c.clip(coldest_c))
        end = self._end(profile)
        reached = self.miss(end) <= REACHED_WITHIN
        return Recipe(profile, end, reached, bool(self._spare_yield(end) > -YIELD_SLACK_PERCENT))

    def miss(self, end: State) -> float:
        return float(np.linalg.norm(end.aspect_ratios / self._target - 1))

    def _profile(self, speeds: Floats) -> Profile:
        drops_c = np.cumulative_sum(speeds * self.largest_drops_c, axis=-1, include_initial=True)
        return Profile(self._knots_s, self._first_c - drops_c)

    def _end(self, profile: Profile) -> State:
        ends_s = self._knots_s[[0, -1]]
        return simulate(self._substance, self._start, profile, ends_s, TOLERANCE).at(-1)

    def _spare_yield(self, end: State) -> Floats:
        """In percent of the concentration."""
        return 100 * (1 - end.concentration_g_per_kg / self._limits.most_dissolved_g_per_kg)

    def _outcomes(self, speeds: Floats) -> Floats:
        end = self._end(self._profile(speeds))
        misses = (end.aspect_ratios / self._target - 1) / REACHED_WITHIN
        return np.vstack([misses.T, self._spare_yield(end)])
