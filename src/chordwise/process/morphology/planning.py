"""The batch that a recipe is made for, from the fitted kinetics and the settings."""

from dataclasses import replace

import numpy as np
import xarray as xr

from chordwise.core.arrays import Floats
from chordwise.process.morphology.balance import State, Substance
from chordwise.process.morphology.cooling import RAMPS, Batch, Limits
from chordwise.process.morphology.kinetics import restored_model
from chordwise.process.morphology.laws import Additive, Nucleation
from chordwise.process.morphology.runs import SOLUBILITY_REACH_C
from chordwise.process.morphology.settings import BySide, MorphologySettings, refusal

LEAST_COOLING_C = 0.5
NUCLEUS_LENGTH_UM = 1.0


def starting_run(kinetics: xr.Dataset, settings: MorphologySettings) -> xr.Dataset:
    return kinetics.sel(run=settings.start_like_sample or kinetics["run"].values[0])


def planned_batch(kinetics: xr.Dataset, settings: MorphologySettings) -> Batch:
    """It starts as one of the fitted runs did. Limits not given are those of the runs."""
    like = starting_run(kinetics, settings)
    substance, start = contents(like, settings, like["unknowns"].values)
    first_c, first_g_per_kg = float(like["temperature_c"][0]), float(start.concentration_g_per_kg)
    lowest_c, fastest_c_s = _cooling_limits(kinetics, settings, first_c)
    possible_g_per_kg = first_g_per_kg - float(substance.solubility(np.array(lowest_c)))
    if possible_g_per_kg <= 0:
        cause = f"the solution of {like['run'].item()} is not supersaturated at {lowest_c:g} C"
        raise refusal("lowest_temperature_c", cause, "Lower it")
    most_g_per_kg = first_g_per_kg - settings.min_yield_share * possible_g_per_kg
    end_s = 60 * settings.batch_time_min if settings.batch_time_min else float(like["time_s"][-1])
    knots_s, target = np.linspace(0, end_s, RAMPS + 1), np.array([settings.target_aspect_ratio])
    limits = Limits(lowest_c, fastest_c_s, most_g_per_kg)
    return Batch(substance, start, knots_s, first_c, target, limits)


def contents(
    run: xr.Dataset, settings: MorphologySettings, unknowns: Floats
) -> tuple[Substance, State]:
    """The run's substance and start, with the additive and the nucleation of the settings."""
    model, seeds_um = restored_model(run, settings), run["seeds_um"].values
    substance, start = model.substance(unknowns), model.start(unknowns, seeds_um)
    if settings.additive_mg_per_kg:
        constants = settings.additive_adsorption_kg_per_mg, settings.additive_effectiveness
        additive = Additive(settings.additive_mg_per_kg, *map(by_side, constants))
        substance = replace(substance, additive=additive)
    rate, order = settings.nucleation_per_kg_s, settings.nucleation_order
    if rate and order and (density_kg_m3 := settings.crystal_density_kg_m3):
        nucleus_um = NUCLEUS_LENGTH_UM * seeds_um.mean(axis=0) / seeds_um[:, -1].mean()
        nucleation = Nucleation(rate, order, nucleus_um, settings.nucleation_solids_order)
        # The fit gives the seeds' mass. Beside nuclei, their true number matters too.
        number = start.number_per_kg * substance.density_kg_m3 / density_kg_m3
        start = replace(start, number_per_kg=number)
        substance = replace(substance, density_kg_m3=density_kg_m3, nucleation=nucleation)
    return substance, start


def by_side(values: BySide | None) -> Floats:
    values = values or {}
    return np.array([values["width"], values["length"]])


def _cooling_limits(
    kinetics: xr.Dataset, settings: MorphologySettings, first_c: float
) -> tuple[float, float]:
    temperature_c, time_s = kinetics["temperature_c"].values, kinetics["time_s"].values
    lowest_c = settings.lowest_temperature_c
    lowest_c = round(float(temperature_c.min()), 1) if lowest_c is None else lowest_c
    if lowest_c > first_c - LEAST_COOLING_C:
        cause = f"{lowest_c:g} C leaves no cooling, since the recipe starts at {first_c:.1f} C"
        raise refusal("lowest_temperature_c", cause, "Lower it")
    if lowest_c < min(settings.solubility_g_per_kg or {}) - SOLUBILITY_REACH_C:
        cause = f"the solubility is not given down to {lowest_c:g} C"
        raise refusal("lowest_temperature_c", cause, "Raise it, or add to the solubility")
    if settings.max_cooling_c_per_min:
        return lowest_c, settings.max_cooling_c_per_min / 60
    # Over a ramp's length, so that the thermometer's noise does not pass for fast cooling.
    span = temperature_c.shape[1] // RAMPS
    rates_c_s = (temperature_c[:, :-span] - temperature_c[:, span:]) / time_s[:, [span]]
    if np.ptp(temperature_c, axis=1).max() < LEAST_COOLING_C or rates_c_s.max() <= 0:
        raise refusal("max_cooling_c_per_min", "none of the runs was cooled", "Give the limit")
    return lowest_c, float(f"{60 * rates_c_s.max():.2g}") / 60
