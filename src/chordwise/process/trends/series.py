"""The trend of a run that has chords."""

from collections.abc import Callable

import numpy as np
import xarray as xr

from chordwise.chords.bayes.scans import fit_each_scan
from chordwise.chords.bayes.settings import SeriesSettings
from chordwise.chords.measured import headline_scans
from chordwise.core.arrays import labelled
from chordwise.process.trends.events import find_events
from chordwise.process.trends.growth import Sharing, growth_rates
from chordwise.process.trends.selection import select_scans
from chordwise.readers.chords.statistics import vendor_figures
from chordwise.shape.time_windows import seconds

USUAL_SHAPE_SPREAD = 0.25  # of ln(aspect ratio) between crystals


def follow_run(
    cld: xr.Dataset,
    prior: xr.Dataset,
    matrices: xr.Dataset,
    final: xr.Dataset,
    settings: SeriesSettings,
    progress: Callable[[int, int], None] | None = None,
    threads: int = 1,
) -> xr.Dataset:
    """Sizes, intervals and growth rates for every scan of a run.

    Parameters
    ----------
    cld : xarray.Dataset
        `counts(scan, channel)`, from `select_scans`.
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
    threads : int
        Stretches of scans fitted at once.

    Returns
    -------
    xarray.Dataset
        Along `scan`: sizes in um, growth in um/s, and distributions. Along `event`: the events.
    """
    cld = select_scans(cld, series=True)
    fitted = fit_each_scan(cld, prior, matrices, final, settings, progress, threads)
    trend = with_records(fitted, cld)
    rates = growth_rates(trend, settings.growth_window_scans, shared_scans(prior, settings))
    low, high = (rates[f"growth_length_{end}_um_s"][1] for end in ("low", "high"))
    sure_growth_per_s = np.nan_to_num(np.clip(0, low, high) / trend["mean_length_um"].values)
    return trend.assign(rates | find_events(cld, sure_growth_per_s))


def shared_scans(prior: xr.Dataset, settings: SeriesSettings) -> Sharing:
    if "case_time" not in prior:
        return Sharing(settings.average_scans)
    # A window of frames reaches from the case before to the case after.
    window_s = 2 * np.median(np.diff(seconds(prior["case_time"].values)))
    error = USUAL_SHAPE_SPREAD / np.sqrt(np.median(prior["objects"]))
    return Sharing(settings.average_scans, float(window_s), float(error))


def with_records(trend: xr.Dataset, cld: xr.Dataset) -> xr.Dataset:
    """With what the probe recorded in every scan, and the part that each one played."""
    reasons = cld["left_out"].values
    used, in_headline = reasons == "", np.isin(np.arange(len(reasons)), headline_scans(cld))
    flags = np.where(used, trend["scan_warning"].values, reasons)
    return trend.assign(vendor_figures(cld.assign(counts=cld["recorded_counts"]))).assign(
        scan_warning=trend["scan_warning"].copy(data=flags),
        used=labelled("scan", used, "1", "whether the scan feeds the results"),
        in_headline=labelled("scan", in_headline, "1", "whether the summary's sizes rest on it"),
    )
