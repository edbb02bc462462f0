"""A measured run, made ready for the fit: its trend and its process table on one time axis."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import xarray as xr
from scipy.interpolate import make_lsq_spline

from chordwise.chords.bayes.timeline import case_positions
from chordwise.core.arrays import Floats, labelled
from chordwise.core.caveats import warnings_of, with_warnings
from chordwise.core.errors import InputError
from chordwise.process.morphology.balance import size_classes
from chordwise.process.morphology.laws import solubility_through
from chordwise.process.trends.conditions import log_seconds

SIDES = ("width", "length")
# Neighbouring scans share their frames, so thousands of them say no more than a dozen means.
BLOCKS, FEWEST_READINGS = 12, 4
MOMENTS, TEMPERATURE_KNOTS = 241, 61
SOLUBILITY_REACH_C = 1.0
FINES_BELOW_DV10, NOTABLE_FINES = 1 / 3, 0.1
LEAST_VOLUME_GAIN = 1.2
PLAUSIBLE_SUPERSATURATION = (-0.02, 4.0)


def require_followed_shape(cld: xr.Dataset, prior: xr.Dataset, source: Path) -> None:
    """With one shape for the whole run, the width would only seem to have been measured."""
    if "case_time" not in prior or case_positions(cld, prior)[0] is None:
        cause = "kinetics need widths, and this sample's shape was not followed through the run"
        remedy = "Give it frames from the whole run, timed by the scans' clock, or no process table"
        raise InputError(source, cause, remedy)


def measured_run(
    trend: xr.Dataset,
    process: xr.Dataset,
    solubility_g_per_kg: Mapping[float, float],
    clock_offset_s: float = 0.0,
) -> xr.Dataset:
    """Time starts at the first usable scan, whose crystals are the seeds."""
    source = process.attrs["source"]
    rows_s, messages = log_seconds(trend, process, clock_offset_s)
    scans_s = trend["time_s"].values
    logged = np.isfinite(process["temperature_c"].values)
    usable = np.isin(trend["scan_warning"].values, ("", "poor fit"))
    usable &= (rows_s[logged][0] <= scans_s) & (scans_s <= rows_s[logged][-1])
    scans = np.flatnonzero(usable)[np.argsort(scans_s[usable])]
    if len(np.unique(scans_s[scans])) < FEWEST_READINGS:
        cause = (
            f"its temperatures cover only {len(scans)} usable scans: they run from "
            f"{rows_s[logged][0]:,.0f} to {rows_s[logged][-1]:,.0f} s after the first scan"
        )
        raise InputError(source, cause, "Check that it is this run's table, and its clock")
    if left_out := int((~usable).sum()):
        messages.append(
            f"Scans left out of the fit: {left_out:,} of {len(usable):,} are not used, have too "
            "few chords or lie outside the process table's period."
        )
    rows_s, scans_s = rows_s - scans_s[scans[0]], scans_s[scans] - scans_s[scans[0]]
    moments_s = np.linspace(0, scans_s[-1], MOMENTS)
    knots_s, knots_c = _smoothed(
        rows_s[logged], process["temperature_c"].values[logged], scans_s[-1]
    )
    check_range(source, knots_c, solubility_g_per_kg)

    solute = process["concentration_g_per_kg"].values
    read = np.isfinite(solute) & (rows_s >= 0) & (rows_s <= scans_s[-1])
    if read.sum() < FEWEST_READINGS:
        cause = f"only {read.sum()} of its concentrations were taken during the scans"
        raise InputError(source, cause, f"Give at least {FEWEST_READINGS}")
    saturated = solubility_through(solubility_g_per_kg)(np.interp(rows_s[read], knots_s, knots_c))
    sizes_um, seeds_um, fines = _without_fines(trend.isel(scan=scans))
    if fines > NOTABLE_FINES:
        messages.append(
            f"Fines left out of the fit: {fines:.0%} of the crystals by number. If they are nuclei "
            "or fragments, the model lacks them; if the frames show none, set shape_model.habit "
            "to prism."
        )
    by_scan, by_row = _block_means(len(scans)), _block_means(int(read.sum()))
    scan_weights, row_weights = (
        means @ _interpolation(time_s, moments_s)
        for means, time_s in ((by_scan, scans_s), (by_row, rows_s[read]))
    )
    run = xr.Dataset(
        {
            "knot_s": labelled("knot", knots_s, "s", "time since the first usable scan"),
            "temperature_c": labelled("knot", knots_c, "degC", "smoothed temperature"),
            "seeds_um": labelled(("seed", "side"), seeds_um, "um", "equally numerous classes"),
            "size_um": labelled(("scans", "side"), by_scan @ sizes_um, "um", "mean, by number"),
            "scans_weight": labelled(("scans", "moment"), scan_weights, "1", "a mean's moments"),
            "concentration_g_per_kg": labelled("rows", by_row @ solute[read], "g/kg", "measured"),
            "solubility_g_per_kg": labelled("rows", by_row @ saturated, "g/kg", "as given"),
            "rows_weight": labelled(("rows", "moment"), row_weights, "1", "a mean's moments"),
        },
        {
            "side": labelled("side", list(SIDES), "1", "size of a crystal"),
            "moment_s": labelled("moment", moments_s, "s", "times at which the model is read"),
        },
        {"source": source, "orientation": trend.attrs["orientation"]},
    )
    _check_growth(run)
    return with_warnings(run, [*warnings_of(trend, process), *messages])


def measured_supersaturation(run: xr.Dataset) -> Floats:
    return run["concentration_g_per_kg"].values / run["solubility_g_per_kg"].values - 1


def _without_fines(trend: xr.Dataset) -> tuple[Floats, Floats, float]:
    """Mean sizes (scan, side), the first scan's size classes, and the mean share left out.

    Fines take up next to no solute and are the least certain part of an inversion, yet they would
    pull the mean sizes away from those of the seeds as they grow.
    """
    lengths_um = trend["size_um"].values
    grown = lengths_um > FINES_BELOW_DV10 * trend["dv10_um"].values[:, None]
    number = trend["number_fraction"].values.astype(float) * grown
    # A ratio of means is weighted by length, so the fines hardly touch it.
    shapes = np.column_stack([trend[f"mean_{s}_um"] / trend["mean_length_um"] for s in SIDES])
    means_um = shapes * (number @ lengths_um / number.sum(axis=1))[:, None]
    seeds_um = size_classes(np.outer(lengths_um, shapes[0]), number[0])
    return means_um, seeds_um, 1 - number.sum(axis=1).mean()


def _smoothed(time_s: Floats, temperature_c: Floats, end_s: float) -> tuple[Floats, Floats]:
    """Knots from 0 to the end. A logger's noise would force the integrator into tiny steps."""
    time_s, first = np.unique(time_s, return_index=True)
    temperature_c, during = temperature_c[first], (time_s >= 0) & (time_s <= end_s)
    if during.sum() > 2 * TEMPERATURE_KNOTS:
        knots_s = np.quantile(time_s[during], np.linspace(0, 1, TEMPERATURE_KNOTS))
        line = make_lsq_spline(time_s[during], temperature_c[during], np.pad(knots_s, 1, "edge"), 1)
        time_s, temperature_c = knots_s, line(knots_s)
    knots_s = np.unique(np.append(time_s.clip(0, end_s), [0, end_s]))
    return knots_s, np.interp(knots_s, time_s, temperature_c)


def _block_means(count: int) -> Floats:
    """(block, reading): the matrix that averages neighbouring readings."""
    block = np.arange(count) * min(BLOCKS, count) // count
    members = block == np.arange(block[-1] + 1)[:, None]
    return members / members.sum(axis=1, keepdims=True)


def _interpolation(time_s: Floats, moments_s: Floats) -> Floats:
    return np.maximum(1 - abs(time_s[:, None] - moments_s) / moments_s[1], 0)


def check_range(source: str, temperature_c: Floats, solubility: Mapping[float, float]) -> None:
    low_c, high_c = temperature_c.min(), temperature_c.max()
    if max(min(solubility) - low_c, high_c - max(solubility)) > SOLUBILITY_REACH_C:
        cause = (
            f"the run goes from {low_c:.1f} to {high_c:.1f} C, but the solubility is given from "
            f"{min(solubility):g} to {max(solubility):g} C"
        )
        raise InputError(source, cause, "Add points to morphology.solubility_g_per_kg")


def _check_growth(run: xr.Dataset) -> None:
    source, solute = run.attrs["source"], run["concentration_g_per_kg"].values
    first_um, last_um = run["size_um"].values[[0, -1]]
    if np.prod((last_um / first_um) ** [2, 1]) < LEAST_VOLUME_GAIN or solute[-1] >= solute[0]:
        cause = (
            f"the run does not show growth from solution: the mean length goes from "
            f"{first_um[1]:.0f} to {last_um[1]:.0f} um, and the concentration from "
            f"{solute[0]:.4g} to {solute[-1]:.4g} g/kg"
        )
        raise InputError(source, cause, "Cut the table to a seeded period with no nucleation")
    typical = float(np.median(measured_supersaturation(run)))
    if not PLAUSIBLE_SUPERSATURATION[0] < typical < PLAUSIBLE_SUPERSATURATION[1]:
        cause = f"its concentrations are typically {1 + typical:.3g} times the solubility"
        raise InputError(source, cause, "Check their unit, and morphology.solubility_g_per_kg")
