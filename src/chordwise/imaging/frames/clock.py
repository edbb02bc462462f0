"""One clock for all of a sample's frames."""

from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from chordwise.core.errors import InputError
from chordwise.imaging.frames.contents import Page
from chordwise.imaging.frames.times import time_in_name
from chordwise.imaging.settings import FrameSettings

Times = NDArray[np.datetime64]


@dataclass(frozen=True, slots=True)
class TimedFile:
    path: Path
    named: datetime | None  # the time in its name
    pages: list[Page]


def frame_times(files: list[TimedFile], settings: FrameSettings) -> tuple[Times, str, list[str]]:
    """The time of every page on the probe's clock, where the times came from, and warnings."""
    first = _first_frame_time(settings)
    offsets_s = [_offsets_s(file.pages, settings.interval_s) for file in files]
    source, starts = _starts(files, offsets_s, settings)
    told = first or settings.interval_s
    if source == "file times" and told and (end_to_end := _end_to_end(offsets_s, settings)):
        # File times are the least trusted, so at most the first is kept.
        starts, offsets_s = [starts[0]] * len(starts), end_to_end
        source = "the settings" if first else source
    times = np.array(starts, "datetime64[us]") + _microseconds([s for f in offsets_s for s in f])
    if first:
        times += np.datetime64(first, "us") - times.min()
        source = source if source == "file times" else "the settings"
    undated = [file.path.name for file in files if file.named is None]
    warnings = []
    if 0 < len(undated) < len(files):
        warnings.append(
            f"Some frames have a time in their name but {undated[0]} has none, "
            f"so all times were taken from {source}."
        )
    return times + _microseconds([settings.clock_offset_s]), source, warnings


def _starts(
    files: list[TimedFile], offsets_s: list[list[float]], settings: FrameSettings
) -> tuple[str, list[datetime | None]]:
    """The first source that dates every frame: two sources may not share a clock."""
    sources = {
        "file names": [file.named for file in files for _ in file.pages],
        "metadata": [
            (file.pages[0] if settings.interval_s else page).stamp
            for file in files
            for page in file.pages
        ],
    }
    order = list(sources)
    if len(set(sources["metadata"]) - {None}) > len(files):
        order.reverse()  # the pages of a stack share one name, but here have their own times
    for name in order:
        if all(sources[name]):
            return name, sources[name]
    # A file was last changed when its last frame was written.
    return "file times", [
        start
        for file, offsets in zip(files, offsets_s, strict=True)
        for start in [datetime.fromtimestamp(file.path.stat().st_mtime - offsets[-1])]
        * len(offsets)
    ]


def _offsets_s(pages: list[Page], interval_s: float | None) -> list[float]:
    if interval_s:
        return [number * interval_s for number in range(len(pages))]
    return [page.offset_s or 0.0 for page in pages]


def _end_to_end(offsets_s: list[list[float]], settings: FrameSettings) -> list[list[float]]:
    """Each file taken to follow on from the last; nothing if the pace of one is unknown."""
    joined, start_s = [], 0.0
    for offsets in offsets_s:
        step_s = settings.interval_s or offsets[-1] / max(len(offsets) - 1, 1)
        if not step_s:
            return []
        joined.append([start_s + offset for offset in offsets])
        start_s += offsets[-1] + step_s
    return joined


def _first_frame_time(settings: FrameSettings) -> datetime | None:
    if not (text := (settings.first_frame_time or "").strip()):
        return None
    if time := time_in_name(text) or time_in_name(f"{text}:00"):
        return time
    cause, remedy = f"'{text}' is not a date with a time", "Write it as 2026-03-02 14:30:00"
    raise InputError("config.yaml", cause, remedy, place="frames.first_frame_time")


def _microseconds(seconds: list[float]) -> NDArray[np.timedelta64]:
    return np.round(np.array(seconds) * 1e6).astype("timedelta64[us]")
