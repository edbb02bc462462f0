"""Scans that do not show the slurry. What sets them apart from a true change is that they pass."""

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import median_filter, percentile_filter

from chordwise.chords.signals import without_narrow_peaks
from chordwise.core.arrays import Bools, Floats

EMPTY, CLEAR = "empty scan", "clear solution"
LIFTED, DISTURBED = "probe out of the slurry", "bubbles or another passing disturbance"

FEWEST_SCANS = 5
# Clear solution gives 10 to 140 chords a scan, and a slurry thousands.
CLEAR_CHORDS, CLEAR_SHARE = 200, 0.2
WET_WINDOW_CHORDS = 500
LIFT_FALL, LIFT_S = 3, 20
SLOWEST_TO_TELL_S = 120  # between scans further apart, a slurry can dissolve
UNTOUCHED_SHARE, SHORTER = 0.75, 0.6
BANDS = 10
JUMP_NOISES, LEAST_JUMP = 4, 0.08
COUNT_WEIGHT = 0.2  # so that the count alone, which flutters, must jump by half
LONGEST_BURST_S, LONGEST_BURST_SCANS = 600, 12
RETURNED_SHARE = 0.4


def screen(counts: Floats, chord_um: Floats, interval_s: float) -> NDArray[np.object_]:
    """Why each scan, in order of time, is not to be used; an empty text for those that are."""
    reasons = np.full(len(counts), "", object)
    seen = np.flatnonzero(counts.any(axis=1))
    if len(seen) >= FEWEST_SCANS:
        reasons[seen] = _reasons(counts[seen], chord_um, interval_s)
    reasons[~counts.any(axis=1)] = EMPTY
    return reasons


def stretches(marked: Bools) -> list[tuple[int, int]]:
    """The start and the stop of each unbroken stretch of marks."""
    edges = np.flatnonzero(np.diff(marked, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def _reasons(counts: Floats, chord_um: Floats, interval_s: float) -> NDArray[np.object_]:
    # Counts less a background can be negative. Their sum is right only if those are kept.
    plain = np.minimum(counts, without_narrow_peaks(counts.clip(0)))
    totals = counts.sum(axis=1).clip(1e-9)
    mean_um = plain.clip(0) @ chord_um / plain.clip(0).sum(axis=1).clip(1e-9)
    lag = max(2, round(LIFT_S / interval_s))
    longest = max(LONGEST_BURST_SCANS, round(LONGEST_BURST_S / interval_s))
    slurry_level = median_filter(totals, 3, mode="mirror").max()
    sparse = totals < min(CLEAR_CHORDS, CLEAR_SHARE * slurry_level)
    reasons = np.where(sparse, CLEAR, "").astype(object)

    reasons[: _before_immersion(totals, lag)] = CLEAR
    for start, stop in _islands(reasons == "", totals, longest):
        reasons[start:stop] = CLEAR if totals[start:stop].max() < 2 * CLEAR_CHORDS else DISTURBED
    rest = np.flatnonzero(reasons != DISTURBED)
    for start, stop, returns in _lifts(totals[rest], lag):
        lifted = rest[start:stop]
        if sparse[lifted].mean() > 0.5:
            is_lift = returns or interval_s <= SLOWEST_TO_TELL_S
        else:  # dilution and the loss of fines lower the count too, but shorten no chords
            is_lift = returns or np.median(mean_um[lifted]) < SHORTER * mean_um[rest[start - 1]]
        if is_lift:
            reasons[lifted] = LIFTED

    starts = np.unique(np.linspace(0, counts.shape[1], BANDS, endpoint=False).astype(int))
    bands = np.add.reduceat(plain, starts, axis=1).clip(1e-9)
    in_all = bands.sum(axis=1, keepdims=True)
    log_mean = np.log(mean_um.clip(chord_um[0]))[:, None]
    looks = np.hstack([np.sqrt(bands / in_all), COUNT_WEIGHT * np.log(in_all), log_mean])
    for start, stop in stretches(reasons != CLEAR):
        rest = start + np.flatnonzero(reasons[start:stop] == "")
        if len(rest) >= FEWEST_SCANS:
            reasons[rest[_bursts(looks[rest], mean_um[rest], longest)]] = DISTURBED
    return reasons


def _before_immersion(totals: Floats, lag: int) -> int:
    """How many scans at the start have a low and level count, which then leaps tenfold."""
    first = int(np.argmax(totals > WET_WINDOW_CHORDS))
    if not first:
        return 0
    level = np.median(totals[:first])
    leaps = totals[first : first + lag].max() > 10 * level
    return first if leaps and totals[: max(first - lag, 1)].max() < 2 * level else 0


def _islands(filled: Bools, totals: Floats, longest: int) -> list[tuple[int, int]]:
    """Stretches amid clear solution that stay faint, or that come and go at once."""
    found, spans = [], stretches(filled)
    most = max((stop - start for start, stop in spans), default=0)
    for start, stop in spans:
        inside = totals[start:stop]
        if stop == len(totals) or (inside.max() == totals.max() and stop - start == most):
            continue
        sudden = min(inside[:2].max(), inside[-2:].max()) > UNTOUCHED_SHARE * np.median(inside)
        brief = start > 0 and stop - start <= min(longest, most / 2)
        if inside.max() < 2 * CLEAR_CHORDS or (sudden and brief):
            found.append((start, stop))
    return found


def _lifts(totals: Floats, lag: int) -> list[tuple[int, int, bool]]:
    """Where the count falls at once, and stays down to the end or until it returns at once."""
    level = median_filter(totals, 5, mode="nearest", origin=2)  # of each scan and four before it
    earlier = np.maximum(np.arange(len(totals)) - lag, 0)
    falls = (totals < level[earlier] / LIFT_FALL) & (level[earlier] > CLEAR_CHORDS)
    falls &= totals[earlier] > UNTOUCHED_SHARE * level[earlier]
    found, stop = [], 0
    for fall in np.flatnonzero(falls).tolist():
        if fall < stop + bool(stop):
            continue
        before = level[earlier[fall]]
        risen = totals[fall:] > before / LIFT_FALL
        stop = fall + int(risen.argmax()) if risen.any() else len(totals)
        start = earlier[fall] + 1
        start += int(np.argmax(totals[start : fall + 1] < UNTOUCHED_SHARE * before))
        if stop == len(totals):
            low = max(LIFT_FALL * np.median(totals[fall:]), CLEAR_CHORDS)
            found += [(start, stop, False)] * bool(totals[fall] < low)
            continue
        after = totals[stop : stop + lag + 1]
        back = after >= UNTOUCHED_SHARE * after.max()
        settled = after.max() > UNTOUCHED_SHARE * np.median(totals[stop : stop + 4 * lag + 1])
        if settled and after.max() > LIFT_FALL * totals[max(stop - lag, fall)]:
            stop += int(back.argmax())
            found.append((start, stop, True))
    return found


def _bursts(looks: Floats, mean_um: Floats, longest: int) -> Bools:
    """Scans after a jump, until the chords are back to what they were."""
    steps = np.linalg.norm(np.diff(looks, axis=0), axis=1)
    noise = percentile_filter(steps, 40, size=min(31, len(steps)), mode="reflect")
    least = np.maximum(JUMP_NOISES * noise, LEAST_JUMP)
    marked, resumed = np.zeros(len(looks), bool), 0
    for before in np.flatnonzero(steps > least).tolist():
        if before < resumed:
            continue
        # Scans that are few before a jump may be the disturbance themselves.
        reach = min(longest, max(3, 2 * before + 2))
        away = np.linalg.norm(looks[before + 1 : before + 2 + reach] - looks[before], axis=1)
        depth = np.maximum.accumulate(away)
        back = away < np.maximum(RETURNED_SHARE * depth, 2 * noise[before])
        length = int(back.argmax())
        if not length or away[:2].max() < depth[length] / 2:
            continue
        leading = steps[max(resumed, before - 3) : before]
        if len(leading) and depth[length] < JUMP_NOISES * np.median(leading):
            continue  # the turn of a fast cycle
        # Nuclei can come at once and then dissolve again, but they do not vanish at once.
        finer = mean_um[before + 1 : before + 1 + length].mean() < mean_um[before]
        if finer and steps[before + 1 : before + 1 + length][-2:].max() < depth[length] / 2:
            continue
        while length + 1 < len(away) and away[length] > away[length + 1] + noise[before]:
            length += 1  # the last bubbles
        resumed = before + 1 + length
        marked[before + 1 : resumed] = True
    return marked
