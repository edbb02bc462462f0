"""The closed loop: each measurement corrects the model, and the cooling is planned anew."""

from dataclasses import replace
from functools import partial

import numpy as np

from chordwise.arrays import Floats
from chordwise.morphology.balance import Profile, State, Substance, simulate
from chordwise.morphology.cooling import TOLERANCE, Limits, optimise_cooling
from chordwise.morphology.slopes import solve_least_squares, with_slopes

# Standard errors in ln units: of a measured mean size, and of a family's modelled growth rate.
MEASURING_ERROR, RATE_ERROR = 0.02, 0.3


class Controller:
    """`profile` is the cooling so far and the plan for the rest, and `recipe` the latest plan.

    Replanning from the measured sizes alone would repeat the model's mistake in every plan, so the
    measurements are used to learn how much faster or slower each family of faces really grows.
    """

    def __init__(
        self,
        substance: Substance,
        start: State,
        knots_s: Floats,
        first_c: float,
        target: Floats,
        limits: Limits,
    ) -> None:
        self._substance, self._start = substance, start
        self._plan = partial(optimise_cooling, target=target, limits=limits, with_reserve=True)
        self._times_s: list[float] = [knots_s[0]]
        self._measured_um: list[Floats] = []
        self.log_speeds = np.zeros(len(substance.crystal.names))
        self.recipe = self._plan(substance, start, knots_s, first_c)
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
        now = self._history(self.log_speeds).at(-1)
        ahead_s, past = np.append(time_s, knots_s[knots_s > time_s]), knots_s < time_s
        corrected = self._corrected(self.log_speeds)
        self.recipe = self._plan(corrected, now, ahead_s, float(self.profile.at(time_s)))
        self.profile = Profile(
            np.append(knots_s[past], ahead_s),
            np.append(self.profile.temperature_c[past], self.recipe.profile.temperature_c),
        )

    def _corrected(self, log_speeds: Floats) -> Substance:
        growth = self._substance.growth
        faster = replace(growth, rate_um_s=growth.rate_um_s * np.exp(log_speeds))
        return replace(self._substance, growth=faster)

    def _history(self, log_speeds: Floats) -> State:
        times_s = np.array(self._times_s)
        return simulate(self._corrected(log_speeds), self._start, self.profile, times_s, TOLERANCE)

    def _residuals(self, log_speeds: Floats) -> Floats:
        modelled_um = self._history(log_speeds).mean_sizes_um[1:].swapaxes(0, 1)
        errors = np.log(modelled_um / self._measured_um).reshape(len(log_speeds), -1)
        return np.hstack([errors / MEASURING_ERROR, log_speeds / RATE_ERROR]).T
