"""The closed loop: each measurement corrects the model, and the cooling is planned anew."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from chordwise.core.arrays import Floats
from chordwise.process.morphology.balance import Profile, State
from chordwise.process.morphology.cooling import (
    REACHED_WITHIN,
    Batch,
    Recipe,
    cool_in_two_steps,
    cool_with_reserve,
)
from chordwise.process.morphology.slopes import solve_least_squares, with_slopes

# Standard errors in ln units: of a measured mean size, and of a family's modelled growth rate.
MEASURING_ERROR, RATE_ERROR = 0.02, 0.3
# Early sizes say little about the rates, and cooling cannot be taken back. So the loop holds back
# for this share of the batch.
WATCHING_SHARE = 1 / 3


class Controller:
    """`profile` is the cooling so far and the plan for the rest, and `recipe` the latest plan.

    Replanning from the measured sizes alone would repeat the model's mistake in every plan, so the
    measurements are used to learn how much faster or slower each family of faces really grows.
    """

    def __init__(self, batch: Batch) -> None:
        self._batch = batch
        self._times_s: list[float] = [batch.knots_s[0]]
        self._measured_um: list[Floats] = []
        self.log_speeds = np.zeros(len(batch.substance.crystal.names))
        self.recipe = cool_with_reserve(batch)
        self.profile = self.recipe.profile

    def update(self, time_s: float, mean_sizes_um: Floats) -> None:
        """Take in the number-mean size of each family, measured while `profile` was followed."""
        knots_s = self.profile.time_s
        if not (self._times_s[-1] < time_s < knots_s[-1] and (mean_sizes_um > 0).all()):
            raise ValueError(
                "a measurement needs positive sizes, and a later time within the batch"
            )
        self._times_s.append(time_s)
        self._measured_um.append(mean_sizes_um)
        reach = np.full(len(self.log_speeds), 5 * RATE_ERROR)
        self.log_speeds = solve_least_squares(
            lambda x: with_slopes(self._residuals, x), self.log_speeds, (-reach, reach)
        ).x
        rest = replace(
            self._corrected(self.log_speeds),
            start=self._history(self.log_speeds).at(-1),
            knots_s=np.append(time_s, knots_s[knots_s > time_s]),
            first_c=float(self.profile.at(time_s)),
        )
        self.recipe, past = self._plan(rest), knots_s < time_s
        self.profile = Profile(
            np.append(knots_s[past], rest.knots_s),
            np.append(self.profile.temperature_c[past], self.recipe.profile.temperature_c),
        )

    def _plan(self, rest: Batch) -> Recipe:
        """Only a large step shows the rates well, so it comes while there is time to correct it."""
        if np.ptp(rest.knots_s) >= (1 - WATCHING_SHARE) * np.ptp(self._batch.knots_s):
            return cool_with_reserve(rest)
        stepped = cool_in_two_steps(rest)
        if stepped.reached:
            return stepped
        held = cool_with_reserve(rest)
        # Out of reach, the reserve is spent only for a clear gain.
        return stepped if rest.miss(stepped.end) < rest.miss(held.end) - REACHED_WITHIN else held

    def _corrected(self, log_speeds: Floats) -> Batch:
        return replace(self._batch, substance=self._batch.substance.faster(np.exp(log_speeds)))

    def _history(self, log_speeds: Floats) -> State:
        return self._corrected(log_speeds).history(self.profile, np.array(self._times_s))

    def _residuals(self, log_speeds: Floats) -> Floats:
        modelled_um = self._history(log_speeds).mean_sizes_um[1:].swapaxes(0, 1)
        errors = np.log(modelled_um / self._measured_um).reshape(len(log_speeds), -1)
        return np.hstack([errors / MEASURING_ERROR, log_speeds / RATE_ERROR]).T


def run_closed_loop(
    batch: Batch, interval_s: float, measure: Callable[[Profile, float], Floats]
) -> Profile:
    """The cooling that results if the batch is measured in the middle of each interval.

    `measure` gives the mean sizes at a time, up to which the vessel has followed a profile.
    """
    controller = Controller(batch)
    for time_s in np.arange(batch.knots_s[0] + interval_s / 2, batch.knots_s[-1], interval_s):
        controller.update(time_s, measure(controller.profile, time_s))
    return controller.profile
