"""A run's scans: their averaging, and their place among the prior's moments."""

from dataclasses import replace

import numpy as np
import xarray as xr

from chordwise.chords.bayes.model import ChordModel, ShapeKernel
from chordwise.core.arrays import Floats
from chordwise.shape.time_windows import clock_warnings, seconds

# Frames and scans that share less of the shorter one's span are taken for a clock mismatch.
LEAST_OVERLAP = 0.5
LARGEST_UNCOVERED = 0.1


def averaged_scans(counts: Floats, window: int) -> Floats:
    """A centred moving average, narrower at the ends so that it never lags. Empty stays empty."""
    if window == 1:
        return counts
    averaged = np.zeros(counts.shape)
    for index in np.flatnonzero(counts.any(axis=1)).tolist():
        reach = min(window // 2, index, len(counts) - 1 - index)
        weights = np.ones(2 * reach + 1)
        if len(weights) > window:  # an even window takes half of each end scan
            weights[[0, -1]] = 0.5
        averaged[index] = weights @ counts[index - reach : index + reach + 1] / weights.sum()
    return averaged


def case_positions(cld: xr.Dataset, prior: xr.Dataset) -> tuple[Floats | None, list[str]]:
    """Each scan's fractional index among the prior's cases, and warnings about the clocks.

    Scans before or after the frames lie outside the cases' range. None means that
    the scans cannot be placed among the frames.
    """
    if "case_time" not in prior:
        return np.zeros(cld.sizes["scan"]), []
    knots_s, scans_s = seconds(prior["case_time"].values), seconds(cld["time"].values)
    active, messages = cld["counts"].values.any(axis=1), clock_warnings(prior)
    if np.isnan(scans_s).any():
        elapsed_s = cld["time_s"].values
        order = np.arange(len(scans_s)) if np.isnan(elapsed_s).any() else elapsed_s
        scans_s = np.interp(order, [order[active].min(), order[active].max()], knots_s[[0, -1]])
        messages.append(
            "The scans have no clock times, so those with chords were spread over the frames'"
            " period."
        )
    active_s = scans_s[active]
    shared_s = min(knots_s[-1], active_s.max()) - max(knots_s[0], active_s.min())
    if shared_s < LEAST_OVERLAP * min(np.ptp(knots_s), np.ptp(active_s)):
        message = (
            "The clocks of frames and scans do not match, so one shape was used throughout. "
            f"The frames (times from {prior.attrs['time_source']}) end "
            f"{knots_s[-1] - active_s.max():+,.0f} s from the last scan: if they ended together, "
            f"add {active_s.max() - knots_s[-1]:.0f} to frames.clock_offset_s."
        )
        return None, [*messages, message]
    if shared_s < (1 - LARGEST_UNCOVERED) * np.ptp(active_s):
        messages.append(
            f"The frames cover only {shared_s / np.ptp(active_s):.0%} of the run. Outside that "
            "period the nearest frames' shape was assumed: if it went on changing, those sizes can "
            "be off by more than their intervals. If frames should cover it all, check "
            "frames.clock_offset_s."
        )
    outside_s = scans_s - scans_s.clip(knots_s[0], knots_s[-1])
    inside = np.interp(scans_s, knots_s, np.arange(len(knots_s)))
    return inside + outside_s / np.diff(knots_s).mean(), messages


def nearest_case(model: ChordModel, position: float | None) -> int:
    if position is None:
        return len(model.cases) // 2
    return int(np.clip(round(position), 0, len(model.cases) - 1))


def unseen_drift(model: ChordModel, cases_outside: Floats) -> Floats:
    """The error in ln(aspect ratio), if the shape went on changing as it did during the frames."""
    return np.minimum(abs(cases_outside) * model.shape_drift, 0.5)


def case_at(model: ChordModel, position: float | None) -> ShapeKernel:
    """The shape at a fractional index; with None, that of the middle of the run."""
    if position is None:
        return model.cases[nearest_case(model, None)]
    inside = min(max(position, 0), len(model.cases) - 1)
    if inside != position:
        end = model.cases[round(inside)]
        unseen = np.full(len(end.ratio), unseen_drift(model, np.array(position - inside)))
        return replace(end, shape_error=np.vstack([end.shape_error, unseen]))
    before = int(position)
    if before == position:
        return model.cases[before]
    return model.cases[before].toward(model.cases[before + 1], position - before)
