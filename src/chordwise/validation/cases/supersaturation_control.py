"""A set point of supersaturation, followed in a vessel simulated crystal by crystal."""

import numpy as np

from chordwise.core.arrays import Floats
from chordwise.process.morphology.balance import Profile
from chordwise.process.morphology.cooling import optimise_cooling
from chordwise.process.morphology.supersaturation import hold_supersaturation
from chordwise.reports.figures import canvas
from chordwise.validation.cases.shape_control import KNOTS_S, TARGET, batch, seeded_vessel
from chordwise.validation.checks import Outcome, at_least, at_most, near

SET_POINT, INTERVAL_S, NOISE_G_PER_KG = 0.012, 60.0, 0.1
TIME_S = np.arange(INTERVAL_S, KNOTS_S[-1] + 1, INTERVAL_S)
SETTLED_S, HELD = 300.0, "Supersaturation control"
SPEEDS = {"as modelled": (1.0, 1.0), "growth 30 % slower": (0.7, 0.7)}

DESCRIPTION = (
    "The batch of shape_control, cooled so that its supersaturation stays at 0.012. The controller "
    "knows the solubility, and reads the concentration each minute with 0.1 g/kg of noise. It is "
    "judged from the fifth minute until the lowest temperature is reached. At a constant "
    "supersaturation, length and width grow in a ratio that the growth laws give directly."
)


def run() -> Outcome:
    checks, table = [], [["Cooling", "Highest supersaturation", "Aspect ratio", "Yield"]]
    figure, plots = canvas.new_figure(2)
    for name, speed in SPEEDS.items():
        profile = _controlled(speed)
        drive, sizes_um, _ = _followed(profile, speed)
        held = (TIME_S >= SETTLED_S) & (profile.at(TIME_S) > batch().limits.lowest_c)
        miss = np.sqrt(np.mean((drive[held] / SET_POINT - 1) ** 2))
        length_um, width_um = np.ptp(sizes_um[held], axis=0)
        by_laws = 100.75 / 12.21 * SET_POINT ** (1.74 - 1.48)
        checks += [
            at_most(f"{name}: rms miss of the set point, %", 100 * miss, 5),
            near(f"{name}: growth in length / in width", length_um / width_um, by_laws, 0.01),
        ]
    profiles = {
        HELD: _controlled((1, 1)),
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
    caption = f"Only the optimised cooling aims at a shape: an aspect ratio of {TARGET[0]:g}."
    panel = canvas.Panel("control.png", "Three coolings", caption, figure, table=table)
    return Outcome(DESCRIPTION, tuple(checks), (panel,))


def _controlled(speed: tuple[float, float]) -> Profile:
    vessel, rng = seeded_vessel(speed), np.random.default_rng(0)

    def measure(profile: Profile, time_s: float) -> float:
        vessel.run_until(time_s, profile.at)
        return rng.normal(vessel.concentration_g_per_kg, NOISE_G_PER_KG)

    return hold_supersaturation(batch(), SET_POINT, INTERVAL_S, measure)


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
