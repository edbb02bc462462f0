"""Sizes and intervals for every scan of a run."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import xarray as xr

from chordwise.chords.bayes.diagnostics import FEWEST_CHORDS, fits_poorly, reaches_the_top
from chordwise.chords.bayes.model import ChordModel
from chordwise.chords.bayes.scan_fits import RunModel, ScanFits
from chordwise.chords.bayes.settings import SeriesSettings
from chordwise.chords.bayes.stretches import Stretch, stretches
from chordwise.chords.bayes.timeline import averaged_scans, case_positions, nearest_case
from chordwise.chords.stuck import without_stuck
from chordwise.core.arrays import labelled
from chordwise.core.caveats import with_warnings
from chordwise.core.distribution import (
    PERCENTILE_NAMES,
    bin_edges,
    describe_statistic,
    normalised,
    size_coordinates,
)
from chordwise.fitting.intervals import limit_name
from chordwise.readers.chords.statistics import vendor_figures

TOO_FEW_CHORDS = 20  # to give any size
FLAGS = ("too few chords", "poor fit", "mass at the top of the range", "few chords")  # worst first

_FIGURES = {
    **{name: describe_statistic(name) for name in (*PERCENTILE_NAMES, "d32_um", "d43_um", "span")},
    **{
        limit_name(name, end): ("um", f"95 % limit of {name}")
        for name in PERCENTILE_NAMES
        for end in ("low", "high")
    },
    "aspect_ratio": ("1", "mean width / length, by number"),
    "mean_length_um": ("um", "mean length, by number"),
    "mean_width_um": ("um", "mean width, by number"),
    "mean_length_error": ("1", "its relative standard error that neighbouring scans share"),
    "mean_width_error": ("1", "its relative standard error that neighbouring scans share"),
    "fit_error": ("1", "L2 norm of the residual / L2 norm of the data"),
    "effective_chords": ("1", "Poisson counts with the same scatter"),
}


def fit_each_scan(
    cld: xr.Dataset,
    prior: xr.Dataset,
    matrices: xr.Dataset,
    final: xr.Dataset,
    settings: SeriesSettings,
    progress: Callable[[int, int], None] | None = None,
    threads: int = 1,
) -> xr.Dataset:
    """`final` is the run's bayes result, which has the probe's response."""
    edges_um = bin_edges(cld, "chord")
    unstuck = without_stuck(cld["counts"].values, edges_um)
    counts = averaged_scans(unstuck.counts, settings.average_scans)
    model = ChordModel(prior, matrices, counts.sum(axis=0), float(final["longest_known_um"]))
    positions, _ = case_positions(cld, prior)  # `final` has the warnings about clocks
    places = (
        np.full(len(counts), float(nearest_case(model, None))) if positions is None else positions
    )
    run, active = RunModel(model, final), np.flatnonzero(counts.any(axis=1))
    figures = {name: np.full(len(counts), np.nan) for name in _FIGURES}
    number, volume = np.full((2, len(counts), len(model.size_um)), np.nan, np.float32)
    flags = np.full(len(counts), "empty scan", object)

    def fit(stretch: Stretch) -> ScanFits:
        return run.fit(counts[stretch.scans], stretch, places[stretch.scans])

    parts = list(stretches(counts, active))
    with ThreadPoolExecutor(threads) as pool:
        for (scans, _), found in zip(parts, pool.map(fit, parts), strict=True):
            shares, chords = normalised(counts[scans]), found.figures["effective_chords"]
            poor = fits_poorly(shares, found.fitted, chords, len(active))
            sized = poor | (chords >= TOO_FEW_CHORDS)
            at_the_top = reaches_the_top(model.size_um, found.volume, edges_um, shares)
            flags[scans] = np.select([~sized, poor, at_the_top, chords < FEWEST_CHORDS], FLAGS, "")
            number[scans[sized]], volume[scans[sized]] = found.number[sized], found.volume[sized]
            for name, values in found.figures.items():
                figures[name][scans[sized]] = values[sized]
            if progress:
                progress(int(scans[-1]) + 1, len(counts))
    messages = [
        f"{flag.capitalize()} in {count:,} of {len(flags):,} scans: see trend.csv."
        for flag in FLAGS
        if (count := np.sum(flags == flag))
    ]
    for scan in np.flatnonzero(np.isfinite(unstuck.chord_um)):
        flags[scan] = " | ".join(filter(None, [flags[scan], "stuck particle"]))

    variables = {name: labelled("scan", figures[name], *_FIGURES[name]) for name in _FIGURES}
    variables |= {
        "number_fraction": labelled(("scan", "size"), number, "1", "share of the particles"),
        "volume_fraction": labelled(("scan", "size"), volume, "1", "share of the volume"),
        "scan_warning": labelled("scan", flags.astype(str), "1", "what is amiss with the scan"),
        **vendor_figures(cld),
    }
    coordinates = {
        "scan": labelled("scan", np.arange(1, len(counts) + 1), "1", "place in the file"),
        "time": cld["time"].variable,
        "time_s": cld["time_s"].variable,
        **size_coordinates(model.edges_um),
    }
    trend = xr.Dataset(variables, coordinates, {"method": "bayes", **prior.attrs})
    return with_warnings(trend, messages)
