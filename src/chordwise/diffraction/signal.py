"""The mean intensity on each detector with its noise, and the record of a fit to it."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from chordwise.core.arrays import Bools, Floats, labelled, relative_misfit
from chordwise.core.errors import InputError

# Relative errors. Repeats cannot show what is the same in all of them, such as a detector's gain.
REPEATS_FLOOR, SINGLE_MEASUREMENT_ERROR = 0.015, 0.03
FEWEST_DETECTORS = 8
CHANGE_BETWEEN_REPEATS = 0.15


@dataclass(frozen=True)
class Signal:
    """Only the detectors that are `lit`, with a mean above zero, are in the other arrays."""

    lit: Bools
    intensity: Floats  # the largest is 1
    error: Floats  # relative standard error
    warnings: tuple[str, ...]


def mean_signal(scattering: xr.Dataset) -> Signal:
    repeats = scattering["intensity"].values
    lit = repeats.mean(axis=0) > 0
    if lit.sum() < FEWEST_DETECTORS:
        raise InputError(
            scattering.attrs.get("source", "the scattering data"),
            f"only {lit.sum()} detectors have an intensity above zero",
            f"At least {FEWEST_DETECTORS} are needed: check the background, or add more sample",
        )
    repeats, messages = repeats[:, lit], []
    if not lit.all():
        messages.append(
            f"Detectors without signal: {(~lit).sum()} of {len(lit)} read zero or less and were "
            "left out. Check the background measurement."
        )
    # The concentration may change between repeats without any change in the sizes.
    levels = np.median(repeats / repeats.mean(axis=0), axis=1, keepdims=True)
    repeats = repeats / np.where(levels > 0, levels, 1)
    intensity = repeats.mean(axis=0)
    if intensity.min() <= 0:
        repeats = scattering["intensity"].values[:, lit]
        intensity = repeats.mean(axis=0)
    error = np.full(len(intensity), SINGLE_MEASUREMENT_ERROR)
    if len(repeats) > 1:
        spread = repeats.std(axis=0, ddof=1) / intensity
        # A few repeats often agree by chance, so none is trusted beyond the typical detector.
        standard_error = np.maximum(spread, np.median(spread)) / np.sqrt(len(repeats))
        error = np.hypot(standard_error, REPEATS_FLOOR)
        if np.median(spread) > CHANGE_BETWEEN_REPEATS:
            messages.append(
                f"Diffraction repeats differ: by {np.median(spread):.0%} on a typical detector. "
                "The result is for their mean; check that the sample was stable."
            )
    return Signal(lit, intensity / intensity.max(), error, tuple(messages))


def with_scattering_fit(
    result: xr.Dataset, spheres: xr.Dataset, signal: Signal, fitted: Floats
) -> xr.Dataset:
    """The result with the measured and fitted intensities, and their relative L2 distance."""
    error = relative_misfit(fitted, signal.intensity)
    return result.assign_coords(
        {name: spheres[name][signal.lit] for name in ("angle_deg", "q_per_um")}
    ).assign(
        measured_intensity=labelled("detector", signal.intensity, "1", "mean of the repeats"),
        fitted_intensity=labelled("detector", fitted, "1", "fitted intensity"),
        scattering_fit_error=labelled((), error, "1", "L2 norm of the residual / that of the data"),
    )
