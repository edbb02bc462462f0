"""When crystals appear, when they are gone, and when they stop changing."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from chordwise.chords.screening import CLEAR, EMPTY, stretches
from chordwise.chords.signals import MAD_TO_SD, count_and_sizes, time_order
from chordwise.chords.steadiness import (
    FEWEST_LEVEL,
    has_levelled_off,
    scans_before_dissolving,
    steady_scans,
)
from chordwise.core.arrays import Floats, Variable, labelled

CLOUD_POINT, CLEAR_POINT, END_POINT = "cloud point", "clear point", "end point"
FEWEST_SCANS = 3  # of crystals or of clear solution, for either to count
NOTABLE_GROWTH = 0.05
BASELINE_SCATTERS, FADING_SCANS = 2.5, 10


def find_events(cld: xr.Dataset, sure_growth_per_s: Floats | None = None) -> dict[str, Variable]:
    """The events of a series from `select_scans`, in order of time, each with its scan.

    `sure_growth_per_s` is the length's relative growth, at the point of its interval nearest zero.
    """
    growth = np.zeros(cld.sizes["scan"]) if sure_growth_per_s is None else sure_growth_per_s
    order = time_order(cld)
    reasons, totals = cld["left_out"].values, cld["recorded_counts"].values.sum(axis=1)
    telling = np.isin(reasons[order], ("", CLEAR))
    # A probe may count nothing in clear solution, but if it stops all at once, that is a fault.
    for start, stop in stretches(reasons[order] == EMPTY):
        before = totals[order[max(start - FADING_SCANS, 0) : start]]
        faded = start and reasons[order[start - 1]] == "" and before[-1] < before.max() / 3
        telling[start:stop] = not start or faded or reasons[order[start - 1]] == CLEAR
    scans = order[telling]
    found = list(_events(cld.isel(scan=scans), totals[scans], growth[scans]))
    names, places = np.array([name for name, _ in found], str), [place for _, place in found]
    return {
        "event_name": labelled("event", names, "1", "what happened"),
        "event_scan": labelled("event", scans[places] + 1, "1", "the scan at which it did"),
    }


def _events(cld: xr.Dataset, totals: Floats, growth_per_s: Floats) -> Iterator[tuple[str, int]]:
    used = cld["left_out"].values == ""
    cloudy = used.copy()
    for start, stop in stretches(~used):
        cloudy[start:stop] = stop - start < FEWEST_SCANS and start > 0 and stop < len(used)
    spans = stretches(cloudy)
    edges = [0, *(edge for span in spans for edge in span), len(used)]
    for index, (start, stop) in enumerate(spans):
        if stop - start < FEWEST_SCANS:
            continue
        before, after = totals[edges[2 * index] : start], totals[stop : edges[2 * index + 3]]
        if len(before) >= FEWEST_SCANS:
            yield CLOUD_POINT, start - _above_baseline(before[::-1])
        scans = start + np.flatnonzero(used[start:stop])
        if len(after) >= FEWEST_SCANS:
            scans = scans[: scans_before_dissolving(totals[scans])]
        signals = count_and_sizes(cld["counts"].values[scans], cld["chord_um"].values)
        if has_levelled_off(signals, steady := steady_scans(signals)):
            level = scans[-steady:]
            # Needles can go on lengthening while their chords, which show the width, stay level.
            if abs(np.trapezoid(growth_per_s[level], cld["time_s"].values[level])) > NOTABLE_GROWTH:
                level = level[np.flatnonzero(growth_per_s[level])[-1] + 1 :]
            if len(level) >= FEWEST_LEVEL:
                yield END_POINT, int(level[0])
        if len(after) >= FEWEST_SCANS:
            yield CLEAR_POINT, stop + _above_baseline(after)


def _above_baseline(totals: Floats) -> int:
    """How many of the first scans of a clear stretch still count more than the rest of it."""
    baseline = np.median(totals)
    spread = max(MAD_TO_SD * np.median(abs(totals - baseline)), np.sqrt(baseline))
    return int(np.argmax(totals <= baseline + BASELINE_SCATTERS * spread))
