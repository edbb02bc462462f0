"""The part of a frame that shows the slurry: the user's choice, less any burnt-in banner."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chordwise.core.errors import InputError

Region = tuple[int, int, int, int]  # left, top, width, height

_REMEDY = "Give [left, top, width, height] in pixels, counted from 0 at the top left, or []"
_THINNEST_BANNER_PX = 6
_WIDEST_BANNER_SHARE = 0.25
_SAMPLES = 160  # along a row


def check_region(region_px: tuple[int, ...]) -> None:
    if region_px and (len(region_px) != 4 or min(region_px) < 0 or min(region_px[2:]) < 16):
        cause = f"{list(region_px)} is not a region of at least 16 by 16 pixels"
        raise InputError("config.yaml", cause, _REMEDY, place="detection.region_px")


def usable_region(pixels: NDArray[Any], region_px: tuple[int, ...], source: Path) -> Region:
    rows, columns = pixels.shape
    top, bottom = _banner_px(pixels), rows - _banner_px(pixels[::-1])
    between = pixels[top:bottom].T
    left, right = _banner_px(between), columns - _banner_px(between[::-1])
    if region_px:
        x, y, width, height = region_px
        left, top, right, bottom = (
            max(left, x),
            max(top, y),
            min(right, x + width),
            min(bottom, y + height),
        )
        if right <= left or bottom <= top:
            cause = f"({columns} by {rows} pixels) has no picture inside detection.region_px"
            raise InputError(source, cause, _REMEDY)
    return left, top, right - left, bottom - top


def _banner_px(pixels: NDArray[Any]) -> int:
    """How many of the first rows are a band of one grey, lettering apart, with a straight edge."""
    depth = int(_WIDEST_BANNER_SHARE * len(pixels))
    if depth < 2 * _THINNEST_BANNER_PX:
        return 0
    sampled = pixels[:depth, :: max(pixels.shape[1] // _SAMPLES, 1)]
    tolerance = float(np.ptp(sampled[::4])) / 80  # JPEG leaves ripples around the lettering
    grey = float(np.sort(sampled[0])[sampled.shape[1] // 2])
    if np.mean(np.abs(sampled[:2] - grey) <= tolerance) < 0.7:
        return 0
    departures = np.abs(sampled - grey)
    plain = (departures <= tolerance).mean(axis=1)
    ends = np.flatnonzero(plain < 0.3)
    if not len(ends) or ends[0] < _THINNEST_BANNER_PX:
        return 0
    # Light that fades into black or white does so over many rows, and never along a straight line.
    end = int(ends[0])
    is_step = np.median(departures[min(end + 1, depth - 1)]) > 4 * tolerance
    return end + 1 if is_step and plain[end - 3] > 0.7 else 0
