"""What a batch does under each of several coolings, as a labelled result."""

from collections.abc import Iterator, Mapping

import numpy as np
import xarray as xr

from chordwise.core.arrays import labelled
from chordwise.process.morphology.balance import Profile, simulate, supersaturation
from chordwise.process.morphology.cooling import RAMPS, Batch

MOMENTS_PER_RAMP = 10
LARGEST_EXTRAPOLATION = 1.2


def course(batch: Batch, profiles: Mapping[str, Profile]) -> xr.Dataset:
    substance, start, limits = batch.substance, batch.start, batch.limits
    time_s = np.linspace(0, batch.knots_s[-1], RAMPS * MOMENTS_PER_RAMP + 1)
    knots_s = np.unique(np.concatenate([profile.time_s for profile in profiles.values()]))
    together = Profile(knots_s, np.array([profile.at(knots_s) for profile in profiles.values()]))
    history, temperature_c = simulate(substance, start, together, time_s), together.at(time_s).T
    first_g_per_kg = start.concentration_g_per_kg
    possible_g_per_kg = first_g_per_kg - substance.solubility(np.array(limits.lowest_c))
    yields = (first_g_per_kg - history.concentration_g_per_kg).clip(0) / possible_g_per_kg
    nuclei = history.number_per_kg[len(start.sizes_um) :].sum(axis=0)
    dims = ("moment", "cooling")
    return xr.Dataset(
        {
            "temperature_c": labelled(dims, temperature_c, "degC", "set point"),
            "supersaturation": labelled(
                dims, supersaturation(substance, history, temperature_c), "1", "(c - c*) / c*"
            ),
            "mean_width_um": labelled(dims, history.mean_sizes_um[..., 0], "um", "by number"),
            "mean_length_um": labelled(dims, history.mean_sizes_um[..., 1], "um", "by number"),
            "aspect_ratio": labelled(dims, history.aspect_ratios[..., 0], "1", "mean, by number"),
            "yield_share": labelled(dims, yields, "1", "of what the lowest temperature could give"),
            "nuclei_share": labelled(
                dims, nuclei / history.number_per_kg.sum(axis=0), "1", "of the crystals, by number"
            ),
            "target_aspect_ratio": labelled((), batch.target[0], "1", "as asked"),
            "lowest_temperature_c": labelled((), limits.lowest_c, "degC", "limit"),
            "max_cooling_c_per_min": labelled((), 60 * limits.fastest_c_s, "degC/min", "limit"),
        },
        {
            "time_min": labelled("moment", time_s / 60, "min", "time since seeding"),
            "cooling": labelled("cooling", list(profiles), "1", "profile"),
        },
    )


def excursions(one: xr.Dataset, kinetics: xr.Dataset, name: str) -> Iterator[str]:
    peak, seen = float(one["supersaturation"].max()), float(kinetics["supersaturation"].max())
    if peak > LARGEST_EXTRAPOLATION * seen:
        yield (
            f"{name} goes beyond the runs: its supersaturation reaches {peak:.3f}, and theirs "
            f"{seen:.3f}. Growth there is extrapolated, and new crystals may nucleate."
        )
