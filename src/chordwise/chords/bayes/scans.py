"""Sizes and intervals for every scan of a run. Each fit starts from the one before."""

from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr

from chordwise.chords.bayes.diagnostics import FEWEST_CHORDS, fits_poorly, reaches_the_top
from chordwise.chords.bayes.model import ChordModel, ShapeKernel
from chordwise.chords.bayes.posterior import Draws, draw
from chordwise.chords.bayes.result import restored_hypotheses
from chordwise.chords.bayes.settings import SeriesSettings
from chordwise.chords.bayes.timeline import averaged_scans, case_at, case_positions
from chordwise.core.arrays import Floats, labelled, relative_misfit
from chordwise.core.caveats import with_warnings
from chordwise.core.distribution import (
    PERCENTILE_NAMES,
    bin_edges,
    describe_statistic,
    normalised,
    size_coordinates,
)
from chordwise.fitting.intervals import envelope, limit_name
from chordwise.fitting.spline_fit import Fit, Spline, State, fit_counts, fit_from_cold
from chordwise.readers.chords.statistics import vendor_figures

DRAWS = 200
TOO_FEW_CHORDS = 20  # to give any size
# A warm start cannot grow a mode where it holds nothing, so it is dropped now and then, and
# whenever the scatter that it leaves unexplained jumps.
FRESH_EVERY, SCATTER_JUMP = 25, 1.8
WARM_TOLERANCE = 0.5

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
    "fit_error": ("1", "L2 norm of the residual / L2 norm of the data"),
    "effective_chords": ("1", "Poisson counts with the same scatter"),
}


class Tracker:
    """Fits one scan after another."""

    def __init__(self, spline: Spline) -> None:
        self._spline, self._since_fresh, self._dispersion = spline, 0, 0.0
        self._state: State | None = None

    def fit(self, matrix: Floats, counts: Floats) -> Fit:
        total, shares = counts.sum(), normalised(counts)
        fit = None
        if self._state and self._since_fresh < FRESH_EVERY:
            fit = fit_counts(self._spline, matrix, shares, self._state, True, WARM_TOLERANCE)
        if fit is None or total / fit.state.chords > SCATTER_JUMP * self._dispersion:
            fit = fit_from_cold(self._spline, matrix, shares)
            self._since_fresh, self._dispersion = 0, total / fit.state.chords
        self._state, self._since_fresh = fit.state, self._since_fresh + 1
        return fit


def fit_each_scan(
    cld: xr.Dataset,
    prior: xr.Dataset,
    matrices: xr.Dataset,
    final: xr.Dataset,
    settings: SeriesSettings,
    progress: Callable[[int, int], None] | None = None,
) -> xr.Dataset:
    """`final` is the run's bayes result, which has the probe's optics and the last scan's sizes."""
    counts = averaged_scans(cld["counts"].values, settings.average_scans)
    model = ChordModel(prior, matrices, cld["counts"].values.sum(axis=0))
    positions, _ = case_positions(cld, prior)  # `final` has the warnings about clocks
    hypotheses = restored_hypotheses(final)
    trackers = [Tracker(model.spline) for _ in hypotheses]
    figures = {name: np.full(len(counts), np.nan) for name in _FIGURES}
    number, volume = np.full((2, len(counts), len(model.size_um)), np.nan, np.float32)
    chord_edges_um = bin_edges(cld, "chord")
    flags = np.where(counts.any(axis=1), "", "empty scan").astype(object)
    for scan in np.flatnonzero(counts.any(axis=1)):
        now = case_at(model, None if positions is None else positions[scan])
        cases = [hypothesis.case(model, now) for hypothesis in hypotheses]
        fits = [
            t.fit(c.matrix(r.optics), counts[scan])
            for t, c, r in zip(trackers, cases, hypotheses, strict=True)
        ]
        shares = normalised(counts[scan])
        poor = fits_poorly(shares, fits[0].fitted, fits[0].state.chords)
        if fits[0].state.chords < TOO_FEW_CHORDS and not poor:
            flags[scan] = "too few chords"
            continue
        narrowed = model.for_scan(counts[scan])
        draws = [
            draw(narrowed, c, r.optics, f, DRAWS)
            for c, r, f in zip(cases, hypotheses, fits, strict=True)
        ]
        number[scan], volume[scan] = normalised(draws[0].number[0]), normalised(draws[0].volume[0])
        for name, value in _scan_figures(model, cases[0], fits[0], draws, shares).items():
            figures[name][scan] = value
        if poor:
            flags[scan] = "poor fit"
        elif reaches_the_top(model.size_um, volume[scan], chord_edges_um, shares):
            flags[scan] = "mass at the top of the range"
        elif fits[0].state.chords < FEWEST_CHORDS:
            flags[scan] = "few chords"
        if progress:
            progress(int(scan) + 1, len(counts))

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
    messages = []
    for flag in ("poor fit", "mass at the top of the range", "few chords", "too few chords"):
        if count := np.sum(flags == flag):
            messages.append(
                f"{flag.capitalize()} in {count:,} of {len(flags):,} scans: see trend.csv."
            )
    return with_warnings(trend, messages)


def _scan_figures(
    model: ChordModel, case: ShapeKernel, fit: Fit, draws: list[Draws], shares: Floats
) -> dict[str, Any]:
    statistics = [one.statistics(model.edges_um) for one in draws]
    figures = {name: values[0] for name, values in statistics[0].items()}
    _, lows, highs = envelope(
        [np.column_stack([s[name] for name in PERCENTILE_NAMES]) for s in statistics]
    )
    for name, low, high in zip(PERCENTILE_NAMES, lows, highs, strict=True):
        figures[limit_name(name, "low")], figures[limit_name(name, "high")] = low, high
    number = normalised(draws[0].number[0])
    return figures | {
        "aspect_ratio": number @ case.ratio,
        "mean_length_um": number @ model.size_um,
        "mean_width_um": number @ (model.size_um * case.ratio),
        "fit_error": relative_misfit(fit.fitted, shares),
        "effective_chords": fit.state.chords,
    }
