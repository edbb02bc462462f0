"""The recipe and the closed loop, tried on a simulated batch that does not grow as fitted."""

from dataclasses import replace

import numpy as np
import xarray as xr

from chordwise.core.arrays import Floats, labelled
from chordwise.core.caveats import with_warnings
from chordwise.process.morphology.balance import Profile
from chordwise.process.morphology.controller import run_closed_loop
from chordwise.process.morphology.cooling import optimise_cooling
from chordwise.process.morphology.course import course, excursions
from chordwise.process.morphology.planning import by_side, planned_batch
from chordwise.process.morphology.settings import MorphologySettings, refusal

FEWEST_MEASUREMENTS, USUAL_MEASUREMENTS, MOST_MEASUREMENTS = 2, 60, 240


def try_closed_loop(
    kinetics: xr.Dataset, recipe: xr.Dataset, settings: MorphologySettings
) -> xr.Dataset:
    batch, factors = planned_batch(kinetics, settings), by_side(settings.closed_loop_growth_factors)
    vessel = replace(batch, substance=batch.substance.faster(factors))
    rng = np.random.default_rng(0)

    def measure(profile: Profile, time_s: float) -> Floats:
        true_um = vessel.history(profile, np.array([0, time_s])).at(-1).mean_sizes_um
        return true_um * rng.lognormal(0, settings.closed_loop_noise_percent / 100, len(true_um))

    interval_s = _interval_s(settings, float(batch.knots_s[-1]))
    planned_c = recipe["temperature_c"].sel(cooling="recipe").values
    profiles = {
        "recipe": Profile(60 * recipe["time_min"].values, planned_c),
        "closed loop": run_closed_loop(batch, interval_s, measure),
        "hindsight": optimise_cooling(vessel).profile,
    }
    trial = course(vessel, profiles).assign(
        growth_factor=labelled("side", factors, "1", "simulated over fitted growth"),
        interval_min=labelled((), interval_s / 60, "min", "between the measurements"),
        noise_percent=labelled((), settings.closed_loop_noise_percent, "%", "of the mean sizes"),
        side=kinetics["side"].variable,
    )
    doubts = excursions(trial.sel(cooling="closed loop"), kinetics, "The closed loop")
    return with_warnings(trial, doubts)


def _interval_s(settings: MorphologySettings, batch_s: float) -> float:
    interval_s = 60 * (settings.closed_loop_interval_min or 0) or batch_s / USUAL_MEASUREMENTS
    if not FEWEST_MEASUREMENTS <= batch_s / interval_s <= MOST_MEASUREMENTS:
        cause = f"the loop takes {FEWEST_MEASUREMENTS} to {MOST_MEASUREMENTS} measurements"
        remedy = f"Choose an interval that suits a batch of {batch_s / 60:.0f} minutes"
        raise refusal("closed_loop_interval_min", cause, remedy)
    return interval_s
