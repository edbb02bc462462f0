"""The recipe and feedback control, tried on a simulated batch that does not grow as fitted."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import xarray as xr

from chordwise.core.arrays import Floats, labelled
from chordwise.core.caveats import with_warnings
from chordwise.process.morphology.balance import Profile, State
from chordwise.process.morphology.controller import run_closed_loop
from chordwise.process.morphology.cooling import optimise_cooling
from chordwise.process.morphology.course import course, excursions
from chordwise.process.morphology.planning import by_side, planned_batch
from chordwise.process.morphology.settings import MorphologySettings, refusal
from chordwise.process.morphology.supersaturation import hold_supersaturation

HELD = "supersaturation control"
FEWEST_MEASUREMENTS, USUAL_MEASUREMENTS, MOST_MEASUREMENTS = 2, 60, 240
LARGEST_MISS = 0.25  # of the set point


def try_closed_loop(
    kinetics: xr.Dataset, recipe: xr.Dataset, settings: MorphologySettings
) -> xr.Dataset:
    batch = planned_batch(kinetics, settings)
    factors = by_side(settings.closed_loop_growth_factors or {"width": 1, "length": 1})
    vessel = replace(batch, substance=batch.substance.faster(factors))
    rng, noise_percent = np.random.default_rng(0), settings.supersaturation_noise_percent
    noise_g_per_kg = noise_percent / 100 * float(batch.start.concentration_g_per_kg)

    def content(profile: Profile, time_s: float) -> State:
        return vessel.history(profile, np.array([0, time_s])).at(-1)

    def concentration(profile: Profile, time_s: float) -> float:
        now = content(profile, time_s) if time_s else vessel.start
        return rng.normal(float(now.concentration_g_per_kg), noise_g_per_kg)

    def measure(profile: Profile, time_s: float) -> Floats:
        true_um = content(profile, time_s).mean_sizes_um
        return true_um * rng.lognormal(0, settings.closed_loop_noise_percent / 100, len(true_um))

    interval_s = _interval_s(settings, float(batch.knots_s[-1]))
    planned_c = recipe["temperature_c"].sel(cooling="recipe").values
    profiles = {"recipe": Profile(60 * recipe["time_min"].values, planned_c)}
    if settings.closed_loop_growth_factors:
        profiles["closed loop"] = run_closed_loop(batch, interval_s, measure)
        profiles["hindsight"] = optimise_cooling(vessel).profile
    if set_point := settings.supersaturation_set_point:
        profiles[HELD] = hold_supersaturation(
            batch, set_point, interval_s, concentration, noise_g_per_kg
        )
        profiles["linear"] = batch.linear_cooling
    trial = course(vessel, profiles).assign(
        growth_factor=labelled("side", factors, "1", "simulated over fitted growth"),
        interval_min=labelled((), interval_s / 60, "min", "between the measurements"),
        noise_percent=labelled((), settings.closed_loop_noise_percent, "%", "of the mean sizes"),
        set_point=labelled((), set_point or np.nan, "1", "of the supersaturation control"),
        concentration_noise_percent=labelled((), noise_percent, "%", "of that control's readings"),
        side=kinetics["side"].variable,
    )
    doubts = [
        doubt
        for name in ("closed loop", HELD)
        if name in profiles
        for doubt in excursions(trial.sel(cooling=name), kinetics, f"The {name}")
    ]
    return with_warnings(trial, [*doubts, *(_missed_set_point(trial) if set_point else ())])


def _missed_set_point(trial: xr.Dataset) -> Iterator[str]:
    held, set_point = trial.sel(cooling=HELD), float(trial["set_point"])
    # Once the lowest temperature is reached, the supersaturation can only fall.
    cooling = held["temperature_c"] > trial["lowest_temperature_c"] + 1e-6
    typical = float(held["supersaturation"][cooling].median())
    if abs(typical / set_point - 1) > LARGEST_MISS:
        yield (
            f"The set point is out of reach: the supersaturation is typically {typical:.2g}, not "
            f"{set_point:g}. It is (c - c*) / c*, so 5 % is written 0.05. Check it against the "
            "limits of cooling and the noise."
        )


def _interval_s(settings: MorphologySettings, batch_s: float) -> float:
    interval_s = 60 * (settings.closed_loop_interval_min or 0) or batch_s / USUAL_MEASUREMENTS
    if not FEWEST_MEASUREMENTS <= batch_s / interval_s <= MOST_MEASUREMENTS:
        cause = f"the loop takes {FEWEST_MEASUREMENTS} to {MOST_MEASUREMENTS} measurements"
        remedy = f"Choose an interval that suits a batch of {batch_s / 60:.0f} minutes"
        raise refusal("closed_loop_interval_min", cause, remedy)
    return interval_s
