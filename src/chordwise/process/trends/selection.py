"""The scans and the frames that a sample's results rest on."""

import json
from collections import Counter

import numpy as np
import xarray as xr

from chordwise.chords.screening import CLEAR, DISTURBED, EMPTY, LIFTED, screen, stretches
from chordwise.chords.signals import time_order
from chordwise.core.arrays import Floats, labelled
from chordwise.core.caveats import with_warnings
from chordwise.core.errors import InputError
from chordwise.process.trends.periods import SECOND, Period, RunClock, Span, within
from chordwise.process.trends.settings import ScanSettings

OUTSIDE, EXCLUDED, BACKGROUND = "outside start and end", "excluded", "background"
USUAL_INTERVAL_S = 30.0  # for scans that have no times
NOTABLE_BACKGROUND = 0.5


def select_scans(
    cld: xr.Dataset,
    series: bool,
    period: Period = Period(),  # noqa: B008 (frozen)
    settings: ScanSettings = ScanSettings(),  # noqa: B008
) -> xr.Dataset:
    """Keep the scans that were asked for and that show the slurry.

    Parameters
    ----------
    cld : xarray.Dataset
        `counts(scan, channel)`, as `read_cld` returns it.
    series : bool
        Whether the scans are points in time. Otherwise they are repeats.
    period : Period
        The part of the run to use, and the scans that show only a background.
    settings : ScanSettings
        Whether to look for scans that do not show the slurry.

    Returns
    -------
    xarray.Dataset
        Of repeats, only the scans to use. A series keeps every scan: one that is not to be used
        has no `counts` and a reason in `left_out`, and `recorded_counts` are those of the file.
    """
    if "left_out" in cld:
        return cld
    recorded, time_s = cld["counts"].values, cld["time_s"].values
    clock = RunClock.of(cld.attrs.get("source", "the scans"), cld["time"].values, time_s)
    window_s, messages = clock.window_s(period)
    excluded_s = clock.ranges_s("exclude", period.exclude)
    blank = within(time_s, clock.ranges_s("background", period.background))
    if period.background and not blank.any():
        cause = f"no scan lies in '{period.background}': {clock.extent}"
        raise clock.error("background", cause, "Name a time when the window saw no crystals")
    counts = recorded - recorded[blank].mean(axis=0) if blank.any() else recorded

    order, reasons = time_order(cld), np.full(len(counts), "", object)
    if settings.screen:
        reasons[order] = screen(counts[order], cld["chord_um"].values, scan_interval_s(time_s))
    reasons[blank & (reasons != CLEAR)] = BACKGROUND
    reasons[(reasons == "") & ~(counts > 0).any(axis=1) | ~recorded.any(axis=1)] = EMPTY
    reasons[within(time_s, excluded_s)] = EXCLUDED
    if period.start or period.end:
        reasons[~within(time_s, [window_s])] = OUTSIDE
    used = reasons == ""
    if not used.any():
        raise _nothing_left(clock, reasons)
    if not all(within(time_s, [span]).any() for span in excluded_s):
        messages.append(
            f"Time outside the run: a range of exclude, '{period.exclude}', holds no scan; "
            f"{clock.extent}."
        )
    if blank.any():
        messages.append(_background_note(recorded[blank], recorded[used]))
    messages += _left_out_warnings(reasons, series)

    asked = {"window_s": window_s, "excluded_s": excluded_s}
    cld = cld.assign_attrs(period=json.dumps(asked)) if period != Period() else cld
    chosen = cld.assign(counts=cld["counts"].copy(data=counts.clip(0) * used[:, None]))
    if not series:
        return with_warnings(chosen.isel(scan=np.flatnonzero(used)), messages)
    chosen = chosen.assign(
        recorded_counts=labelled(("scan", "channel"), recorded, "1", "counts as they were read"),
        left_out=labelled("scan", reasons.astype(str), "1", "why it is not used; empty if it is"),
    )
    return with_warnings(chosen, messages)


def select_frames(frames: xr.Dataset, period: Period, cld: xr.Dataset | None) -> xr.Dataset:
    """The frames of the period, which `select_scans` has placed if the sample has scans."""
    times, folder = frames["time"].values, frames.attrs["folder"]
    if not (period.start or period.end or period.exclude):
        return frames
    first = times[~np.isnat(times)].min()
    frames, time_s = frames.assign_attrs(first_frame_time=str(first)), (times - first) / SECOND
    clock, messages = RunClock(folder, first, 0.0, float(np.nanmax(time_s))), list[str]()
    if cld is None:
        window_s, messages = clock.window_s(period)
        excluded_s = clock.ranges_s("exclude", period.exclude)
    else:
        asked = json.loads(cld.attrs["period"])
        window_s, excluded_s = asked["window_s"], asked["excluded_s"]
        if np.isnat(zero := _zero(cld)):
            messages.append(
                "Clocks were not matched: the scans have no dates, so start, end and exclude took "
                "the first frame to be as old as the first scan."
            )
        else:
            time_s = (times - zero) / SECOND
    if frames.attrs["time_source"] == "file times":
        messages.append(
            "Frames were picked by file times, which copying can change. Put the time in the file "
            "names to be sure."
        )
    wanted = within(time_s, [window_s]) & ~within(time_s, excluded_s)
    if not wanted.any():
        cause = (
            f"no frame lies in the time that start, end and exclude leave. By the frames' "
            f"{frames.attrs['time_source']}, {clock.extent}"
        )
        remedy = "Widen that time, or set frames.clock_offset_s if the camera's clock differs"
        raise InputError(folder, cause, remedy)
    return with_warnings(frames.isel(frame=np.flatnonzero(wanted)), messages)


def objects_of_the_slurry(objects: xr.Dataset, cld: xr.Dataset | None) -> xr.Dataset:
    """Without what the camera saw while the probe was out, or in bubbles or clear solution."""
    if cld is None or "left_out" not in cld or objects.attrs["time_source"] == "file times":
        return objects
    frames_s = (objects["time"].values - _zero(cld)) / SECOND
    kept = ~within(frames_s, _spoilt_s(cld))[objects["frame_index"].values]
    # With nothing left it is the clocks that differ, and the estimator says so.
    if kept.all() or not np.any(objects["rejection"].values[kept] == ""):
        return objects
    return objects.isel(object=np.flatnonzero(kept))


def scan_interval_s(time_s: Floats) -> float:
    steps_s = np.diff(np.unique(time_s[np.isfinite(time_s)]))
    return float(np.median(steps_s)) if len(steps_s) else USUAL_INTERVAL_S


def _zero(cld: xr.Dataset) -> np.datetime64:
    return RunClock.of("", cld["time"].values, cld["time_s"].values).zero


def _spoilt_s(cld: xr.Dataset) -> list[Span]:
    order = time_order(cld)
    time_s = cld["time_s"].values[order]
    spoilt = np.isin(cld["left_out"].values[order], (CLEAR, LIFTED, DISTURBED))
    half_s = scan_interval_s(time_s) / 2
    return [
        (time_s[start] - half_s, time_s[stop - 1] + half_s) for start, stop in stretches(spoilt)
    ]


def _nothing_left(clock: RunClock, reasons: np.ndarray) -> InputError:
    found = Counter(reasons[reasons != OUTSIDE])
    if not found:
        cause = f"no scan lies between start and end: {clock.extent}"
        return clock.error("start", cause, "Choose times within the run")
    cause = f"no scan is left to use ({_listed(found)})"
    remedy = "Check start, end and exclude. To keep scans that were judged bad, set scans.screen"
    return InputError(clock.source, cause, f"{remedy} to false")


def _listed(found: Counter[str]) -> str:
    return ", ".join(f"{reason}: {count:,}" for reason, count in found.most_common())


def _left_out_warnings(reasons: np.ndarray, series: bool) -> list[str]:
    found = Counter(reasons[np.isin(reasons, (CLEAR, LIFTED, DISTURBED, EMPTY))])
    if not found:
        return []
    return [
        f"Scans left out: {found.total():,} of {np.sum(reasons != OUTSIDE):,} do not show the "
        f"slurry ({_listed(found)}).{' They are marked in trend.csv.' * series}"
    ]


def _background_note(blank: Floats, used: Floats) -> str:
    chords = blank.sum(axis=1).mean()
    share = chords / np.median(used.sum(axis=1))
    found = f"{chords:,.0f} chords a scan, which is {share:.0%} of a typical one"
    if share > NOTABLE_BACKGROUND:
        return f"Large background: {found}, were subtracted. Check that its range has no crystals."
    return f"Background subtracted: {found}."
