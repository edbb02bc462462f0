"""Optimised cooling and the closed loop, tried on a vessel simulated crystal by crystal."""

import numpy as np

from chordwise.core.arrays import Floats
from chordwise.process.morphology.balance import Profile, seeded, size_classes
from chordwise.process.morphology.controller import run_closed_loop
from chordwise.process.morphology.cooling import RAMPS, Batch, Limits, optimise_cooling
from chordwise.process.morphology.substances import KDP
from chordwise.reports.figures import canvas
from chordwise.simulation.crystalliser import SEEDS, Crystalliser
from chordwise.validation.checks import Outcome, at_least, at_most, near

FIRST_C, SEEDS_G_PER_KG, TARGET = 35.0, 2.0, np.array([0.385])
KNOTS_S = np.linspace(0, 7200, RAMPS + 1)
LIMITS = Limits(lowest_c=25, fastest_c_s=1 / 60, most_dissolved_g_per_kg=272.5)  # a yield of 85 %
MEASURING_INTERVAL_S, MEASURING_NOISE = 600.0, 0.01
# True over modelled growth, of length and of width, and the noise on the measurements.
MISMATCHES = {
    "length grows 20 % faster": ((1.2, 1.0), MEASURING_NOISE),
    "length grows 20 % slower": ((0.8, 1.0), MEASURING_NOISE),
    "both grow 20 % faster, no noise": ((1.2, 1.2), 0.0),
}

DESCRIPTION = (
    "A two-hour batch of KDP (second-hand constants) cools from 35 °C to no less than 25 °C, at no "
    "more than 1 °C/min, for a yield of at least 85 % and a mean aspect ratio of 0.385. Every "
    "profile is run on a simulated vessel that shares no code with the optimiser's model. The "
    "closed loop is given the mean length and width every 10 minutes, with 1 % of noise. An "
    "error in both growth rates moves the shape by hardly more than that noise does, so that case "
    "is run without it."
)


def run() -> Outcome:
    optimised, linear = optimise_cooling(batch()).profile, batch().linear_cooling
    checks = [
        near("optimised cooling: aspect ratio", open_loop(optimised), TARGET[0], 0.02),
        at_least("linear cooling: miss, %", abs(miss_percent(open_loop(linear))), 2),
    ]
    figure, (axes,) = canvas.new_figure()
    profiles = {"Linear": linear, "Optimised": optimised}
    for name, (speed, noise) in MISMATCHES.items():
        ratio, profiles[f"Closed loop, {name}"] = closed_loop(speed, noise)
        half = abs(miss_percent(open_loop(optimised, speed))) / 2
        quantity = f"{name}: closed loop's miss against half of the open loop's, %"
        checks.append(at_most(quantity, abs(miss_percent(ratio)), half))
    colours = (canvas.GREY, canvas.BLUE, canvas.ORANGE, canvas.GREEN, canvas.PINK)
    for (label, profile), colour in zip(profiles.items(), colours, strict=True):
        axes.plot(profile.time_s / 60, profile.temperature_c, color=colour, label=label)
    axes.set(xlabel="Time (min)", ylabel="Temperature (°C)")
    figure.legend(loc="outside right upper")
    caption = "Fast cooling raises the supersaturation, at which KDP grows more slender."
    panel = canvas.Panel("cooling.png", "Cooling profiles", caption, figure)
    return Outcome(DESCRIPTION, tuple(checks), (panel,))


def batch() -> Batch:
    vessel = seeded_vessel()
    classes_um = size_classes(vessel.sizes_um[::-1].T, np.ones(vessel.sizes_um.shape[1]))
    start = seeded(KDP, classes_um, SEEDS_G_PER_KG, vessel.concentration_g_per_kg)
    return Batch(KDP, start, KNOTS_S, FIRST_C, TARGET, LIMITS)


def open_loop(profile: Profile, speed: tuple[float, float] = (1, 1)) -> float:
    """The aspect ratio at the end."""
    vessel = seeded_vessel(speed)
    vessel.run_until(KNOTS_S[-1], profile.at)
    return vessel.aspect_ratio


def closed_loop(
    speed: tuple[float, float],
    noise: float = MEASURING_NOISE,
    draw: int = 0,
    interval_s: float = MEASURING_INTERVAL_S,
) -> tuple[float, Profile]:
    """The aspect ratio at the end, and the cooling that led to it."""
    vessel, rng = seeded_vessel(speed), np.random.default_rng(draw)

    def measure(profile: Profile, time_s: float) -> Floats:
        vessel.run_until(time_s, profile.at)
        return vessel.sizes_um.mean(axis=1)[::-1] * rng.lognormal(0, noise, 2)

    profile = run_closed_loop(batch(), interval_s, measure)
    vessel.run_until(KNOTS_S[-1], profile.at)
    return vessel.aspect_ratio, profile


def miss_percent(ratio: float) -> float:
    return 100 * (ratio / TARGET[0] - 1)


def seeded_vessel(speed: tuple[float, float] = (1, 1)) -> Crystalliser:
    return Crystalliser(SEEDS, SEEDS_G_PER_KG, FIRST_C, np.random.default_rng(1), speed)
