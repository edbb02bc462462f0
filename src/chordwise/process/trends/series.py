"""The trend of a run that has chords."""

from collections.abc import Callable

import xarray as xr

from chordwise.chords.bayes.scans import fit_each_scan
from chordwise.chords.bayes.settings import SeriesSettings
from chordwise.process.trends.growth import growth_rates


def follow_run(
    cld: xr.Dataset,
    prior: xr.Dataset,
    matrices: xr.Dataset,
    final: xr.Dataset,
    settings: SeriesSettings,
    progress: Callable[[int, int], None] | None = None,
) -> xr.Dataset:
    """Sizes, intervals and growth rates for every scan of a run.

    Parameters
    ----------
    cld : xarray.Dataset
        `counts(scan, channel)`, as `read_cld` returns it.
    prior : xarray.Dataset
        The shapes at each length, from `shape_prior`.
    matrices : xarray.Dataset
        Their chords, from `chord_matrices`.
    final : xarray.Dataset
        The run's result from `estimate`, which holds the probe's response.
    settings : SeriesSettings
        Averaging, and the window of the growth rates.
    progress : callable, optional
        Called with the scans done and their total.

    Returns
    -------
    xarray.Dataset
        Along `scan`: sizes in um, growth in um/s, and distributions.
    """
    trend = fit_each_scan(cld, prior, matrices, final, settings, progress)
    return trend.assign(growth_rates(trend, settings.growth_window_scans))
