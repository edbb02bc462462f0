"""The workflow's stages chained in memory, for one sample with no campaign."""

import xarray as xr

from chordwise.campaign.settings import Settings
from chordwise.forward.chord_matrix import chord_matrices
from chordwise.inversion.bayes.estimator import estimate
from chordwise.inversion.images import sizes_from_images
from chordwise.inversion.measured import representative_cld
from chordwise.inversion.published.pipeline import solve_in_windows
from chordwise.inversion.published.window import search_windows
from chordwise.priors.published import method1_prior, method2_prior
from chordwise.priors.shape_prior import shape_prior


def estimate_sizes(
    method: str,
    cld: xr.Dataset,
    shapes: xr.Dataset | None,
    aspect_ratio: float | None,
    settings: Settings,
    tumbling: bool = False,
) -> xr.Dataset:
    """One method's result for a steady sample. `methods_for` says which methods the data allows."""
    if method == "bayes":
        prior = shape_prior(shapes, aspect_ratio, settings.shape_model, tumbling)
        return estimate(cld, prior, chord_matrices(cld, prior), settings.probe)
    if method == "images" and shapes is not None:
        return sizes_from_images(shapes, tumbling)
    if method == "method2" and shapes is not None:
        prior = method2_prior(shapes, settings.method2)
    else:
        prior = method1_prior(shapes, aspect_ratio, settings.method1)
    windows = search_windows(representative_cld(cld, series=False), prior, settings.window)
    return solve_in_windows(prior, windows, settings.smoothing)
