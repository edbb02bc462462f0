"""Cooling that follows a set point of supersaturation (Ma, Liu and Wang 2016, section 6.1).

It needs the solubility and a measured concentration, and no kinetics.
"""

from collections.abc import Callable

import numpy as np
from scipy.special import softmax

from chordwise.process.morphology.balance import Profile
from chordwise.process.morphology.cooling import Batch

# The forecast's state: the concentration, its fall in the next interval, and that fall's rise.
ONWARD = np.array([[1.0, -1, 0], [0, 1, 1], [0, 0, 1]])
# Shares of the solute that the crystals may take up in one interval.
PACES = np.geomspace(1e-3, 0.5, 19)
QUICKENING = 3.0  # growing crystals take it up this many times faster by the time it is gone


class Forecast:
    """The next concentration, by a Kalman filter for each pace, weighted by how well it foretold.

    A set point can be as small as ten times a reading's noise, and cooling cannot be taken back,
    so the temperature must not follow each reading.
    """

    def __init__(self, span_g_per_kg: float, first_g_per_kg: float, noise_g_per_kg: float) -> None:
        spreads = span_g_per_kg * PACES[:, None] ** np.arange(3) * [1, 1, QUICKENING]
        self._states = np.tile([first_g_per_kg, 0, 0], (len(PACES), 1))
        self._covariances = spreads[:, None] ** 2 * np.eye(3)
        # While all the solute is taken up, the rise may change by its own size.
        self._straying = self._covariances * PACES[:, None, None] * [0, 0, 1]
        self._variance, self._log_odds = noise_g_per_kg**2, np.zeros(len(PACES))

    def after(self, reading_g_per_kg: float) -> float:
        links, misses = self._covariances[:, 0], reading_g_per_kg - self._states[:, 0]
        variances = links[:, 0] + self._variance
        self._log_odds -= (misses**2 / variances + np.log(variances)) / 2
        gains = links / variances[:, None]
        self._states = (self._states + gains * misses[:, None]) @ ONWARD.T
        left = self._covariances - gains[..., None] * links[:, None]
        self._covariances = ONWARD @ left @ ONWARD.T + self._straying
        return float(softmax(self._log_odds) @ self._states[:, 0])


def hold_supersaturation(
    batch: Batch,
    set_point: float,
    interval_s: float,
    measure: Callable[[Profile, float], float],
    noise_g_per_kg: float,
) -> Profile:
    """The cooling that results, within the batch's limits.

    `measure` gives the concentration at a time, up to which the vessel has followed a profile.
    """
    first_s, last_s = batch.knots_s[[0, -1]]
    time_s = np.linspace(first_s, last_s, round((last_s - first_s) / interval_s) + 1)
    scale_c = np.linspace(batch.limits.lowest_c, batch.first_c, 200)
    wanted_g_per_kg = (1 + set_point) * batch.substance.solubility(scale_c)
    profile = Profile(time_s, np.full(len(time_s), batch.first_c))
    forecast = Forecast(float(np.ptp(wanted_g_per_kg)), wanted_g_per_kg[-1], noise_g_per_kg)
    for step, now_s in enumerate(time_s[:-1]):
        # The solute goes on falling during the ramp, so the ramp aims at where it will be.
        next_c = np.interp(forecast.after(measure(profile, now_s)), wanted_g_per_kg, scale_c)
        now_c = profile.temperature_c[step]
        coldest_c = now_c - batch.limits.fastest_c_s * (time_s[step + 1] - now_s)
        profile.temperature_c[step + 1 :] = np.clip(next_c, coldest_c, now_c)
    return profile
