"""The recipe and feedback control, tried on a simulated batch that does not grow as fitted."""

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


def try_closed_loop(
    kinetics: xr.Dataset, recipe: xr.Dataset, settings: MorphologySettings
) -> xr.Dataset:
    batch = planned_batch(kinetics, settings)
    factors = by_side(settings.closed_loop_growth_factors or {"width": 1, "length": 1})
    vessel = replace(batch, substance=batch.substance.faster(factors))
    rng = np.random.default_rng(0)

    def content(profile: Profile, time_s: float) -> State:
        return vessel.history(profile, np.array([0, time_s])).at(-1)

    def concentration(profile: Profile, time_s: float) -> float:
        return float(content(profile, time_s).concentration_g_per_kg)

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
        profiles[HELD] = hold_supersaturation(batch, set_point, interval_s, concentration)
        profiles["linear"] = batch.linear_cooling
    trial = course(vessel, profiles).assign(
        growth_factor=labelled("side", factors, "1", "simulated over fitted growth"),
        interval_min=labelled((), interval_s / 60, "min", "between the measurements"),
        noise_percent=labelled((), settings.closed_loop_noise_percent, "%", "of the mean sizes"),
        set_point=labelled((), set_point or np.nan, "1", "of the supersaturation control"),
        side=kinetics["side"].variable,
    )
    doubts = [
        doubt
        for name in ("closed loop", HELD)
        if name in profiles
        for doubt in excursions(trial.sel(cooling=name), kinetics, f"The {name}")
    ]
    return with_warnings(trial, doubts)


def _interval_s(settings: MorphologySettings, batch_s: float) -> float:
    interval_s = 60 * (settings.closed_loop_interval_min or 0) or batch_s / USUAL_MEASUREMENTS
    if not FEWEST_MEASUREMENTS <= batch_s / interval_s <= MOST_MEASUREMENTS:
        cause = f"the loop takes {FEWEST_MEASUREMENTS} to {MOST_MEASUREMENTS} measurements"
        remedy = f"Choose an interval that suits a batch of {batch_s / 60:.0f} minutes"
        raise refusal("closed_loop_interval_min", cause, remedy)
    return interval_s
