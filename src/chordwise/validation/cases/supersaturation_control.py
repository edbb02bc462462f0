"""A set point of supersaturation, followed in a vessel simulated crystal by crystal."""

import numpy as np

from chordwise.core.arrays import Floats
from chordwise.process.morphology.balance import Profile
from chordwise.process.morphology.cooling import optimise_cooling
from chordwise.process.morphology.supersaturation import hold_supersaturation
from chordwise.reports.figures import canvas
from chordwise.simulation.crystalliser import NOISE_G_PER_KG, Crystalliser
from chordwise.validation.cases.shape_control import (
    FIRST_C,
    KNOTS_S,
    LIMITS,
    TARGET,
    batch,
    seeded_vessel,
)
from chordwise.validation.checks import Outcome, at_least, at_most, near

SET_POINT, OTHER_SET_POINTS, INTERVAL_S, DRAWS = 0.012, (0.008, 0.02, 0.03), 60.0, 3
TIME_S = np.arange(INTERVAL_S, KNOTS_S[-1] + 1, INTERVAL_S)
SETTLED_S, HELD = 300.0, "Supersaturation control"
SPEEDS = {"as modelled": (1.0, 1.0), "growth 30 % slower": (0.7, 0.7)}

DESCRIPTION = (
    "The batch of shape_control, cooled so that its supersaturation stays at 0.012, which takes "
    "most of the two hours. The controller knows no kinetics. It reads the "
    "concentration each minute with 0.3 g/kg of noise, as in the other simulated batches. That is "
    "8 % of the set point, and the worst of three draws has to be held closer than that. It is "
    "judged from the fifth minute until the lowest temperature is reached. Three things flatter "
    "it: the solubility is exact, the readings have no bias, and the vessel's temperature follows "
    "without lag. An error of 0.1 % in either of the first two moves this supersaturation by 8 %. "
    "At a constant supersaturation, length and width grow in a ratio that the growth laws give."
)


def run() -> Outcome:
    checks, table = [], [["Cooling", "Highest supersaturation", "Aspect ratio", "Yield"]]
    figure, plots = canvas.new_figure(2)
    reading_percent = 100 * NOISE_G_PER_KG / (SET_POINT * Crystalliser.solubility_g_per_kg(FIRST_C))
    by_laws = 100.75 / 12.21 * SET_POINT ** (1.74 - 1.48)
    for name, speed in SPEEDS.items():
        worst = max(_judged(SET_POINT, speed, draw)[0] for draw in range(DRAWS))
        exact, ratio = _judged(SET_POINT, speed, noise_g_per_kg=0)
        checks += [
            at_most(f"{name}: rms miss of the set point, %", worst, reading_percent),
            at_most(f"{name}, exact readings: rms miss of the set point, %", exact, 1),
            near(f"{name}, exact readings: growth in length / in width", ratio, by_laws, 0.01),
        ]
    others = ", ".join(f"{s:g} by {_judged(s, (1, 1))[0]:.1f} %" for s in OTHER_SET_POINTS)
    profiles = {
        HELD: _controlled(SET_POINT, (1, 1)),
        "Optimised": optimise_cooling(batch()).profile,
        "Linear": batch().linear_cooling,
    }
    peaks, colours = {}, (canvas.PINK, canvas.BLUE, canvas.GREY)
    for (label, profile), colour in zip(profiles.items(), colours, strict=True):
        drive, _, (ratio, share) = _followed(profile, (1, 1))
        peaks[label] = drive.max()
        table.append([label, f"{drive.max():.3f}", f"{ratio:.3f}", f"{share:.0%}"])
        for axes, values in zip(plots, (profile.at(TIME_S), drive), strict=True):
            axes.plot(TIME_S / 60, values, color=colour, label=label)
    checks += [
        at_least(f"{label} cooling: highest supersaturation / the control's", peak / peaks[HELD], 1)
        for label, peak in list(peaks.items())[1:]
    ]
    plots[0].set(xlabel="Time (min)", ylabel="Temperature (°C)")
    plots[1].set(xlabel="Time (min)", ylabel="Supersaturation")
    plots[0].legend()
    caption = (
        f"Only the optimised cooling aims at a shape: an aspect ratio of {TARGET[0]:g}. With one "
        f"draw of the same noise, other set points are missed: {others} (rms)."
    )
    panel = canvas.Panel("control.png", "Three coolings", caption, figure, table=table)
    return Outcome(DESCRIPTION, tuple(checks), (panel,))


def _judged(
    set_point: float,
    speed: tuple[float, float],
    draw: int = 0,
    noise_g_per_kg: float = NOISE_G_PER_KG,
) -> tuple[float, float]:
    """While the set point can be held: its rms miss in percent, and length over width grown."""
    profile = _controlled(set_point, speed, draw, noise_g_per_kg)
    drive, sizes_um, _ = _followed(profile, speed)
    held = (TIME_S >= SETTLED_S) & (profile.at(TIME_S) > LIMITS.lowest_c)
    length_um, width_um = np.ptp(sizes_um[held], axis=0)
    return 100 * np.sqrt(np.mean((drive[held] / set_point - 1) ** 2)), length_um / width_um


def _controlled(
    set_point: float,
    speed: tuple[float, float],
    draw: int = 0,
    noise_g_per_kg: float = NOISE_G_PER_KG,
) -> Profile:
    vessel, rng = seeded_vessel(speed), np.random.default_rng(draw)

    def measure(profile: Profile, time_s: float) -> float:
        vessel.run_until(time_s, profile.at)
        return rng.normal(vessel.concentration_g_per_kg, noise_g_per_kg)

    return hold_supersaturation(batch(), set_point, INTERVAL_S, measure, noise_g_per_kg)


def _followed(profile: Profile, speed: tuple[float, float]) -> tuple[Floats, Floats, list[float]]:
    """Supersaturation and mean sizes at each time, and the last aspect ratio and yield."""
    vessel, drive, sizes_um = seeded_vessel(speed), [], []
    first = vessel.concentration_g_per_kg
    for time_s in TIME_S:
        vessel.run_until(time_s, profile.at)
        drive.append(
            vessel.concentration_g_per_kg / vessel.solubility_g_per_kg(vessel.temperature_c)
        )
        sizes_um.append(vessel.sizes_um.mean(axis=1))
    possible = first - vessel.solubility_g_per_kg(batch().limits.lowest_c)
    share = (first - vessel.concentration_g_per_kg) / possible
    return np.array(drive) - 1, np.array(sizes_um), [vessel.aspect_ratio, share]
