"""Cooling that follows a set point of supersaturation (Ma, Liu and Wang 2016, section 6.1).

It needs the solubility and a measured concentration, and no kinetics.
"""

from collections.abc import Callable

import numpy as np

from chordwise.process.morphology.balance import Profile
from chordwise.process.morphology.cooling import Batch

TREND_READINGS = 4
LEARNING = 0.4  # the share of each miss of the forecast that is added to the later ones


def hold_supersaturation(
    batch: Batch, set_point: float, interval_s: float, measure: Callable[[Profile, float], float]
) -> Profile:
    """The cooling that results, within the batch's limits.

    `measure` gives the concentration at a time, up to which the vessel has followed a profile.
    """
    first_s, last_s = batch.knots_s[[0, -1]]
    time_s = np.linspace(first_s, last_s, round((last_s - first_s) / interval_s) + 1)
    scale_c = np.linspace(batch.limits.lowest_c, batch.first_c, 200)
    wanted_g_per_kg = (1 + set_point) * batch.substance.solubility(scale_c)
    profile = Profile(time_s, np.full(len(time_s), batch.first_c))
    readings = [float(batch.start.concentration_g_per_kg)]
    ahead, bias = readings[0], 0.0
    for step, now_s in enumerate(time_s[:-1]):
        readings += [measure(profile, now_s)] if step else []
        bias += LEARNING * (readings[-1] - ahead)
        # The solute goes on falling during the ramp, so the ramp aims at where it will be.
        recent = readings[-TREND_READINGS:]
        line = np.polyfit(range(len(recent)), recent, min(step, 1))
        ahead = bias + float(np.polyval(line, len(recent)))
        now_c = profile.temperature_c[step]
        coldest_c = now_c - batch.limits.fastest_c_s * (time_s[step + 1] - now_s)
        next_c = np.interp(ahead, wanted_g_per_kg, scale_c)
        profile.temperature_c[step + 1 :] = np.clip(next_c, coldest_c, now_c)
    return profile
