"""A published method from prior to result in one call, for use outside the workflow."""

import xarray as xr

from chordwise.chords.published.fit import fit_number
from chordwise.chords.published.matrix import build_matrices
from chordwise.chords.published.settings import SmoothingSettings
from chordwise.chords.published.smoothing import smooth_number
from chordwise.chords.published.volume import volume_result


def solve_in_windows(
    prior: xr.Dataset, windows: xr.Dataset, smoothing: SmoothingSettings
) -> xr.Dataset:
    fit = fit_number(build_matrices(prior, windows))
    return volume_result(smooth_number(fit, smoothing), smoothing)
