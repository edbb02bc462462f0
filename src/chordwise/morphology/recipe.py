"""A cooling recipe from fitted kinetics, with what it is expected to give."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from chordwise.arrays import Floats, labelled
from chordwise.caveats import warnings_of, with_warnings
from chordwise.distribution import size_coordinates
from chordwise.morphology.balance import Profile, simulate, supersaturation
from chordwise.morphology.chords import chord_shares
from chordwise.morphology.cooling import RAMPS, Limits, linear_cooling, optimise_cooling
from chordwise.morphology.kinetics import STANDARD_ERRORS_95, restored_model
from chordwise.morphology.runs import SOLUBILITY_REACH_C
from chordwise.morphology.settings import MorphologySettings, refusal
from chordwise.morphology.slopes import with_slopes

MOMENTS_PER_RAMP = 10
CHORD_EDGES_UM = np.geomspace(1, 4000, 91)
LEAST_COOLING_C = 0.5
LARGEST_EXTRAPOLATION = 1.2


def design_recipe(kinetics: xr.Dataset, settings: MorphologySettings) -> xr.Dataset:
    """The batch starts as one of the fitted runs did. Limits not given are those of the runs."""
    name = settings.start_like_sample or str(kinetics["run"].values[0])
    like, model = kinetics.sel(run=name), restored_model(kinetics, settings)
    unknowns, seeds_um = like["unknowns"].values, like["seeds_um"].values
    substance, start = model.substance(unknowns), model.start(unknowns, seeds_um)
    first_c, first_g_per_kg = float(like["temperature_c"][0]), float(start.concentration_g_per_kg)
    lowest_c, fastest_c_s = _cooling_limits(kinetics, settings, first_c)
    possible_g_per_kg = first_g_per_kg - float(substance.solubility(np.array(lowest_c)))
    if possible_g_per_kg <= 0:
        cause = f"the solution of {name} is not supersaturated at {lowest_c:g} C"
        raise refusal("lowest_temperature_c", cause, "Lower it")
    most_g_per_kg = first_g_per_kg - settings.min_yield_share * possible_g_per_kg
    limits = Limits(lowest_c, fastest_c_s, most_g_per_kg)
    end_s = 60 * settings.batch_time_min if settings.batch_time_min else float(like["time_s"][-1])
    time_s = np.linspace(0, end_s, RAMPS * MOMENTS_PER_RAMP + 1)
    knots_s, target = time_s[::MOMENTS_PER_RAMP], np.array([settings.target_aspect_ratio])
    found = optimise_cooling(substance, start, knots_s, first_c, target, limits)
    linear = linear_cooling(knots_s, first_c, limits)

    def log_change(varied: Floats) -> Floats:
        """Against linear cooling, because a bias in the measured shape is common to both."""
        batch = model.substance(varied), model.start(varied, seeds_um)
        ends = (simulate(*batch, p, time_s[[0, -1]]).at(-1) for p in (found.profile, linear))
        return np.subtract(*(np.log(end.aspect_ratios.T) for end in ends))

    (centre,), (slope,) = with_slopes(log_change, unknowns)
    reach = STANDARD_ERRORS_95 * np.sqrt(slope @ like["covariance"].values @ slope)
    both = Profile(knots_s, np.array([found.profile.temperature_c, linear.temperature_c]))
    history, temperature_c = simulate(substance, start, both, time_s), both.at(time_s).T
    tumbling = kinetics.attrs["orientation"] == "random"
    chords = [
        chord_shares(model.crystal, history.at(-1).at(i), CHORD_EDGES_UM, tumbling) for i in (0, 1)
    ]
    yields = (first_g_per_kg - history.concentration_g_per_kg) / possible_g_per_kg
    dims = ("moment", "cooling")
    recipe = xr.Dataset(
        {
            "temperature_c": labelled(dims, temperature_c, "degC", "set point"),
            "supersaturation": labelled(
                dims, supersaturation(substance, history, temperature_c), "1", "(c - c*) / c*"
            ),
            "mean_width_um": labelled(dims, history.mean_sizes_um[..., 0], "um", "by number"),
            "mean_length_um": labelled(dims, history.mean_sizes_um[..., 1], "um", "by number"),
            "aspect_ratio": labelled(dims, history.aspect_ratios[..., 0], "1", "mean, by number"),
            "yield_share": labelled(dims, yields, "1", "of what the lowest temperature could give"),
            "chord_share": labelled(("cooling", "chord"), chords, "1", "predicted at the end"),
            **{
                f"change{end}": labelled((), np.expm1(centre + sign * reach), "1", meaning)
                for end, sign, meaning in (
                    ("", 0, "last aspect ratio / that of linear cooling - 1"),
                    ("_low", -1, "its 95 % limit"),
                    ("_high", 1, "its 95 % limit"),
                )
            },
            "target_aspect_ratio": labelled((), target[0], "1", "as asked"),
            "reached": labelled((), found.reached and found.yield_met, "1", "target and yield"),
            "lowest_temperature_c": labelled((), lowest_c, "degC", "limit"),
            "max_cooling_c_per_min": labelled((), 60 * fastest_c_s, "degC/min", "limit"),
        },
        {
            "time_min": labelled("moment", time_s / 60, "min", "time since seeding"),
            "cooling": labelled("cooling", ["recipe", "linear"], "1", "profile"),
            **size_coordinates(CHORD_EDGES_UM, "chord"),
        },
        {"start_like_sample": name, "crystal": settings.crystal},
    )
    doubts = _doubts(recipe.sel(cooling="recipe"), found.yield_met, kinetics)
    return with_warnings(recipe, [*doubts, *warnings_of(kinetics)])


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


def _doubts(recipe: xr.Dataset, yield_met: bool, kinetics: xr.Dataset) -> Iterator[str]:
    end = recipe.isel(moment=-1)
    share, ratio, target = (
        float(end[k]) for k in ("yield_share", "aspect_ratio", "target_aspect_ratio")
    )
    if not yield_met:
        yield (
            f"The yield is out of reach: the fastest cooling gives {share:.0%}, and is listed "
            "whatever its shape. Raise morphology.batch_time_min, or lower "
            "morphology.min_yield_share."
        )
    elif not recipe["reached"]:
        yield (
            f"The target shape is out of reach: the nearest to {target:g} is {ratio:.3f}, which "
            "this recipe gives. Faster cooling or a longer batch widens the range."
        )
    peak, seen = float(recipe["supersaturation"].max()), float(kinetics["supersaturation"].max())
    if peak > LARGEST_EXTRAPOLATION * seen:
        yield (
            f"The recipe goes beyond the runs: its supersaturation reaches {peak:.3f}, and theirs "
            f"{seen:.3f}. Growth there is extrapolated, and new crystals may nucleate."
        )
