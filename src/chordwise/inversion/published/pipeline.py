"""A published method from prior to result in one call, for use outside the workflow."""

import xarray as xr

from chordwise.inversion.published.fit import fit_number
from chordwise.inversion.published.matrix import build_matrices
from chordwise.inversion.published.smoothing import smooth_number
from chordwise.inversion.published.volume import volume_result
from chordwise.inversion.settings import SmoothingSettings


def solve_in_windows(
    prior: xr.Dataset, windows: xr.Dataset, smoothing: SmoothingSettings
) -> xr.Dataset:
    fit = fit_number(build_matrices(prior, windows))
    return volume_result(smooth_number(fit, smoothing), smoothing)
