"""Growth rates of the mean length and width, with their intervals."""

from dataclasses import astuple, dataclass

import numpy as np
import xarray as xr
from scipy.ndimage import median_filter, uniform_filter1d
from scipy.special import stdtrit

from chordwise.chords.signals import MAD_TO_SD
from chordwise.core.arrays import Floats, Ints, Variable, labelled
from chordwise.process.trends.broken_lines import Slopes, fit_slopes

SIDES = ("length", "width")
MOST_BLOCKS = 300  # of scans: beyond this, a run is followed in their means
NOISE_POINTS = 61
USUAL_NOISE, LEAST_NOISE, FEWEST_FOR_NOISE = 0.02, 1e-3, 8
# Errors that neighbouring scans share, as shares of the size, and the scans that share them.
WANDERS, WANDER_SCANS = (0.005, 0.01, 0.02, 0.04), 5
USUAL_WANDER = 0.02
LEAST_SCALE_ERROR = 0.02


@dataclass(frozen=True)
class Sharing:
    """What is known to make the errors of neighbouring scans alike."""

    averaged: int = 1  # scans in each one's moving mean
    frames_s: float = 0.0  # the time over which they take their shape from the same frames
    frames_error: float = 0.0  # what chance in those frames does to a size, as a share of it


def growth_rates(
    trend: xr.Dataset,
    window_scans: int | None = None,
    sharing: Sharing = Sharing(),
) -> dict[str, Variable]:
    """The slopes of a trend's mean length and width, for each scan that has a size and a time."""
    rates, time_s = dict[str, Variable](), trend["time_s"].values
    for side in SIDES:
        size_um = trend[f"mean_{side}_um"].values
        known = np.flatnonzero(np.isfinite(time_s) & (size_um > 0))
        known = known[np.argsort(time_s[known], kind="stable")]
        found = np.full((4, len(time_s)), np.nan)
        if len(np.unique(time_s[known])) > 1:
            error = trend.get(f"mean_{side}_error")
            stated = None if error is None else np.nan_to_num(error.values[known])
            found[:, known] = _rates(time_s[known], size_um[known], stated, window_scans, sharing)
        rates |= rate_variables(side, *found[:3])
        rates[f"growth_{side}_window_s"] = labelled("scan", found[3], "s", "time behind the rate")
    return rates


def rate_variables(side: str, rate: Floats, low: Floats, high: Floats) -> dict[str, Variable]:
    return {
        f"growth_{side}_um_s": labelled("scan", rate, "um/s", f"growth of the mean {side}"),
        f"growth_{side}_low_um_s": labelled("scan", low, "um/s", "its lower 95 % limit"),
        f"growth_{side}_high_um_s": labelled("scan", high, "um/s", "its upper 95 % limit"),
    }


def growth_rate(time_s: Floats, size_um: Floats, window: int) -> Floats:
    """The least-squares slope around each scan, in um/s. Those with no size or time are left out.

    The window keeps its length at the ends of the run, where it is no longer centred.
    """
    rate = np.full(len(time_s), np.nan)
    known = np.flatnonzero(np.isfinite(time_s) & np.isfinite(size_um))
    for scan, around in zip(known, _windows(len(known), window), strict=True):
        offset_s = time_s[known[around]] - time_s[known[around]].mean()
        if offset_s.any():
            rate[scan] = offset_s @ size_um[known[around]] / (offset_s @ offset_s)
    return rate


def _windows(count: int, window: int) -> list[slice]:
    firsts = (max(0, min(place - window // 2, count - window)) for place in range(count))
    return [slice(first, first + window) for first in firsts]


def _rates(
    time_s: Floats,
    size_um: Floats,
    stated: Floats | None,
    window_scans: int | None,
    sharing: Sharing,
) -> Floats:
    """(4, scan): the rate, its limits and its window."""
    averaged = sharing.averaged
    # Averaged scans say no more than the single ones would, with all their noise.
    noise_um = np.sqrt(averaged) * _noise_um(time_s, size_um, averaged)
    shared_s = max(sharing.frames_s, WANDER_SCANS * float(np.median(np.diff(np.unique(time_s)))))
    if window_scans:
        wander_um = max(sharing.frames_error, WANDERS[0]) * size_um
        found = _in_fixed_windows(time_s, size_um, noise_um, window_scans, wander_um, shared_s)
    else:
        most_wander = USUAL_WANDER if stated is None else float(np.median(stated))
        least = sharing.frames_error
        wanders = [least, *(w for w in WANDERS if 1.2 * least < w <= max(1.5 * most_wander, 0.01))]
        found = _in_straight_stretches(time_s, size_um, noise_um, averaged, shared_s, wanders)
    # What makes every size too large makes the rate too large as well.
    scaling = 1.96 * np.maximum(LEAST_SCALE_ERROR, 0 if stated is None else stated) * found.best
    below, above = (
        np.hypot(found.best - found.low, scaling),
        np.hypot(found.high - found.best, scaling),
    )
    return np.array([found.best, found.best - below, found.best + above, found.window])


def _in_straight_stretches(
    time_s: Floats,
    size_um: Floats,
    noise_um: Floats,
    averaged: int,
    shared_s: float,
    wanders: list[float],
) -> Slopes:
    block = _blocks(time_s, averaged)
    members = np.bincount(block)
    at_s, mean_um, variance = (
        np.bincount(block, v) / members for v in (time_s, size_um, noise_um**2)
    )
    variance /= members
    if members.mean() > 2 and len(members) >= FEWEST_FOR_NOISE:
        variance = np.maximum(variance, _noise_um(at_s, mean_um, 1, least=0) ** 2)
    apart = np.sqrt(3) * abs(at_s[:, None] - at_s) / shared_s
    typical_um = median_filter(mean_um, 5, mode="nearest")
    shared = (1 + apart) * np.exp(-apart) * np.outer(typical_um, typical_um)
    covariances = [np.diag(variance) + wander**2 * shared for wander in wanders]
    found = fit_slopes(at_s, mean_um, covariances, 0.15 + 1 / np.sqrt(len(at_s)))
    return Slopes(*(np.interp(time_s, at_s, values) for values in astuple(_or_level(found))))


def _or_level(found: Slopes) -> Slopes:
    """Allow for holds: beforehand, a rate of exactly zero is as likely as all others together."""
    error = np.where(found.best > 0, found.best - found.low, found.high - found.best) / 1.96
    error = np.maximum(error, (found.high - found.low) / 10)
    others = np.maximum(2 * np.percentile(abs(found.best), 90), 10 * error)
    odds = others * np.exp(-((found.best / error) ** 2) / 2) / (np.sqrt(2 * np.pi) * error)
    level = odds / (1 + odds)
    low = np.where(level > 0.025, np.minimum(found.low, 0), found.low)
    high = np.where(level > 0.025, np.maximum(found.high, 0), found.high)
    return Slopes((1 - level) * found.best, low, high, found.window)


def _blocks(time_s: Floats, fewest: int) -> Ints:
    """A number for each scan, shared by neighbours. No block reaches across a pause."""
    times_s, which = np.unique(time_s, return_inverse=True)
    size = max(min(fewest, len(times_s) // 2), -(-len(times_s) // MOST_BLOCKS))
    steps_s = np.diff(times_s)
    pauses = steps_s > max(4 * size * np.median(steps_s), np.sort(steps_s)[-MOST_BLOCKS // 10 :][0])
    block = np.arange(len(times_s)) // size + np.append(0, pauses.cumsum())
    return np.unique(block, return_inverse=True)[1][which]


def _in_fixed_windows(
    time_s: Floats,
    size_um: Floats,
    noise_um: Floats,
    window: int,
    wander_um: Floats,
    shared_s: float,
) -> Slopes:
    rate, windows = growth_rate(time_s, size_um, window), _windows(len(time_s), window)
    span_s = np.array([np.ptp(time_s[around]) for around in windows])
    spread_s2 = np.array([np.var(time_s[around]) for around in windows])
    spread_s2[spread_s2 == 0] = np.nan
    mean_variance = noise_um**2 / min(window, len(time_s))
    mean_variance += wander_um**2 * shared_s / (span_s + shared_s) / 2
    half = stdtrit(max(len(time_s) - 2, 2), 0.975) * np.sqrt(mean_variance / spread_s2)
    return Slopes(rate, rate - half, rate + half, span_s)


def _noise_um(time_s: Floats, size_um: Floats, lag: int, least: float = LEAST_NOISE) -> Floats:
    """Each point's scatter, from how far those near it lie off their neighbours' line."""
    typical_um = median_filter(size_um, 5, mode="nearest")
    before, here, after = slice(None, -2 * lag), slice(lag, -lag), slice(2 * lag, None)
    span_s = time_s[after] - time_s[before]
    share = np.divide(
        time_s[here] - time_s[before], span_s, np.full(len(span_s), 0.5), where=span_s > 0
    )
    off_um = size_um[here] - (1 - share) * size_um[before] - share * size_um[after]
    off = abs(off_um) / typical_um[here] / np.sqrt(1 + share**2 + (1 - share) ** 2)
    if len(off) < FEWEST_FOR_NOISE:
        return typical_um * np.sqrt(
            np.mean(np.append(off.clip(0, 3 * USUAL_NOISE), USUAL_NOISE) ** 2)
        )
    reach = min(NOISE_POINTS, len(off))
    off = np.minimum(off, 3 * MAD_TO_SD * median_filter(off, reach, mode="reflect"))
    relative = np.sqrt(uniform_filter1d(off**2, reach, mode="reflect").clip(0))
    return typical_um * np.pad(relative.clip(least), lag, "edge")
