"""The workflow's stages chained in memory, for one sample with no campaign."""

import xarray as xr

from chordwise.campaign.settings import Settings
from chordwise.inversion.images import sizes_from_images
from chordwise.inversion.measured import representative_cld
from chordwise.inversion.published.pipeline import solve_in_windows
from chordwise.inversion.published.window import search_windows
from chordwise.priors.published import method1_prior, method2_prior


def estimate_sizes(
    method: str,
    cld: xr.Dataset,
    shapes: xr.Dataset | None,
    aspect_ratio: float | None,
    settings: Settings,
) -> xr.Dataset:
    """One method's result. `methods_for` says which methods the data allows."""
    if method == "images" and shapes is not None:
        return sizes_from_images(shapes)
    if method == "method2" and shapes is not None:
        prior = method2_prior(shapes, settings.method2)
    else:
        prior = method1_prior(shapes, aspect_ratio, settings.method1)
    measured = representative_cld(cld, series=False)
    windows = search_windows(measured, prior, settings.window)
    return solve_in_windows(prior, windows, settings.smoothing)
