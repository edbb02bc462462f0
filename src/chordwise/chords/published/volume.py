"""The volume distribution (supplement section 3), and the method's finished result."""

import numpy as np
import xarray as xr

from chordwise.chords.measured import POOR_FIT_ERROR, poor_fit_warning, with_cld_fit
from chordwise.chords.published.settings import SmoothingSettings
from chordwise.chords.published.smoothing import smooth_by_rule
from chordwise.core.arrays import labelled
from chordwise.core.caveats import warnings_of, with_warnings
from chordwise.core.distribution import bin_edges, normalised, size_result

ELONGATED_BELOW = 0.7


def volume_result(smoothed: xr.Dataset, settings: SmoothingSettings) -> xr.Dataset:
    """Fit the transformed CLD with columns divided by r^2 L^3 (supplement Eqs. 8-15)."""
    matrix, number = smoothed["matrix"].values, smoothed["number"].values
    length_um, ratios = smoothed["size_um"].values, smoothed["bin_aspect_ratio"].values
    volume, lambda2 = smooth_by_rule(
        matrix / (ratios**2 * length_um**3),
        matrix @ normalised(number),
        length_um,
        np.ones(len(number)),
        settings,
    )
    result = size_result(
        smoothed.attrs["method"],
        bin_edges(smoothed),
        number,
        volume,
        float(np.average(ratios, weights=number)),
    )
    result = with_cld_fit(result, smoothed, matrix @ number * float(smoothed["counts"].sum()))
    kept = ["bin_aspect_ratio", "number_lambda2", "lambda1", "f2", "candidate_aspect_ratio"]
    result = result.assign({name: smoothed[name] for name in kept if name in smoothed}).assign(
        volume_lambda2=labelled((), lambda2, "1", "weight of the curvature, by volume"),
    )
    messages = warnings_of(smoothed)
    if result["fit_error"] > POOR_FIT_ERROR:
        messages.append(poor_fit_warning(float(result["fit_error"])))
    if np.average(ratios, weights=volume) < ELONGATED_BELOW or _frames_are_elongated(smoothed):
        messages.append(
            "The published methods read elongated particles short, often by a quarter or more."
        )
    return with_warnings(result, messages)


def _frames_are_elongated(smoothed: xr.Dataset) -> bool:
    """Method 1 can settle on a round shape although its search reached slender ones."""
    return bool(smoothed["candidate_aspect_ratio"].mean() < ELONGATED_BELOW)
