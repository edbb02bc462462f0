"""The part of a frame that shows the slurry: the user's choice, less banners and dark corners."""

from pathlib import Path
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from chordwise.core.errors import InputError
from chordwise.geometry import curves

Region = tuple[int, int, int, int]  # left, top, width, height

_REMEDY = "Give [left, top, width, height] in pixels, counted from 0 at the top left, or []"
_THINNEST_BANNER_PX = 6
_WIDEST_BANNER_SHARE = 0.25
_SAMPLES = 160  # along a row
_UNLIT_SHARE = 0.3  # of the grey in the middle of the frame
_LEAST_FIELD_SHARE = 0.4  # a radius, over the frame's shorter side. A smaller disc is a particle
_RIM_SLACK, _CLEAR_OF_RIM = 0.03, 0.95  # of the radius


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
    if field := _round_field(pixels):
        left, top, right, bottom = _largest_box_in(*field, (left, top, right, bottom))
    if right <= left or bottom <= top:
        cause = f"({columns} by {rows} pixels) has no picture inside detection.region_px"
        raise InputError(source, cause, _REMEDY)
    return left, top, right - left, bottom - top


def _round_field(pixels: NDArray[Any]) -> tuple[complex, float] | None:
    """Centre and radius of the lit disc, if a field stop leaves the frame's corners unlit."""
    step = max(pixels.shape[1] // _SAMPLES, 1)
    small = cv2.blur(pixels[::step, ::step].astype(np.float32), (3, 3))
    rows, columns = small.shape
    grey = np.median(small[rows // 4 : rows - rows // 4, columns // 4 : columns - columns // 4])
    if grey <= 0 or np.median(small[[0, 0, -1, -1], [0, -1, 0, -1]]) > 2 * _UNLIT_SHARE * grey:
        return None
    lit = (small > _UNLIT_SHARE * grey).view(np.uint8)
    contours, _ = cv2.findContours(lit, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_NONE)
    outline = max(contours, key=cv2.contourArea)
    # The hull bridges the bays that dark particles make in the rim.
    hull, whole = (
        curves.as_points(xy[((xy > 0) & (xy < [columns - 1, rows - 1])).all(axis=1)])
        for xy in (np.asarray(cv2.convexHull(outline))[:, 0], np.asarray(outline)[:, 0])
    )
    if len(hull) < 12:
        return None
    centre, radius = curves.fitted_circle(hull)
    on_rim = np.abs(np.abs(whole - centre) - radius) < _RIM_SLACK * radius
    is_round = on_rim.sum() >= max(len(whole) / 2, radius)  # most of it, and a radian of arc
    if not is_round or radius < _LEAST_FIELD_SHARE * min(rows, columns):
        return None
    return step * centre, _CLEAR_OF_RIM * step * radius


def _largest_box_in(centre: complex, radius_px: float, box: tuple[int, ...]) -> list[int]:
    """Left, top, right and bottom. In a rectangle, the chance of a particle being cut is exact."""
    reach = radius_px * np.exp(1j * np.linspace(0, np.pi / 2, 91))
    first, last = (curves.as_xy(centre + sign * reach).clip(box[:2], box[2:]) for sign in (-1, 1))
    best = (last - first).prod(axis=1).argmax()
    return [*map(int, first[best]), *map(int, last[best])]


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
