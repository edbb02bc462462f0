"""Closed curves as arrays of complex points, x + iy."""

from functools import cache
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from chordwise.core.arrays import Floats

Points = NDArray[np.complexfloating]

_SIDE_STRAY_PX = 1.0
_CORNER_TURN = 0.4  # radians


def as_points(xy: NDArray[np.number]) -> Points:
    return np.ascontiguousarray(xy, np.float64).view(np.complex128).ravel()


def as_xy(points: Points) -> Floats:
    return np.ascontiguousarray(points, np.complex64).view(np.float32).reshape(*points.shape, 2)


def following(values: NDArray[Any], step: int = 1) -> NDArray[Any]:
    """The values `step` places further round. np.roll takes ten times as long."""
    return np.concatenate([values[step:], values[:step]])


def smoothed(values: NDArray[Any], sigma_points: float) -> NDArray[Any]:
    weights = _gaussian(sigma_points)
    reach = len(weights) // 2
    wrapped = values.take(np.arange(-reach, len(values) + reach), mode="wrap")
    return np.convolve(wrapped, weights, "valid")


def hull_of(xy: NDArray[Any]) -> NDArray[Any]:
    """The convex hull, running the same way round as OpenCV's outer contours."""
    return cv2.convexHull(xy, clockwise=True)[:, 0]


def steadied(curve: Points) -> Points:
    """Each side replaced by a parabola, with the corners kept. Points are about 1.5 px apart.

    A Feret diameter rests on the worst of the noise, yet smoothing would blunt every tip.
    """
    curve = smoothed(curve, 0.6)
    corners = as_points(cv2.approxPolyDP(as_xy(curve), _SIDE_STRAY_PX, True)[:, 0])
    if len(corners) < 2:
        return curve
    at = np.sort(np.abs(curve - corners[:, None]).argmin(axis=1))
    sides = following(curve[at]) - curve[at]
    margins = np.where(np.abs(np.angle(sides * following(sides, -1).conj())) > _CORNER_TURN, 3, 0)
    curve = following(curve, at[0])
    starts = at - at[0] + margins
    ends = np.append(at[1:] - at[0], len(curve)) - following(margins)
    for start, end in zip(starts.tolist(), ends.tolist(), strict=True):
        if end - start > 5:
            basis = _parabolas(end - start)
            curve[start:end] = basis @ (curve[start:end] @ basis)
    return curve


def steps(curve: Points) -> Floats:
    return np.abs(following(curve) - curve)


def tangents(curve: Points) -> Points:
    chords = following(curve) - following(curve, -1)
    return chords / np.maximum(np.abs(chords), 1e-12)


def bends(curve: Points) -> Floats:
    """The angle through which the curve turns at each point."""
    directions = tangents(curve)
    return np.angle(following(directions) * directions.conj())


def resampled(curve: Points, count: int, shares: Floats | None = None) -> Points:
    """`count` points, evenly spaced, or dealt out to the sides in these shares."""
    closed = np.concatenate([curve, curve[:1]])
    along = np.zeros(len(closed))
    np.cumsum(steps(curve) if shares is None else shares, out=along[1:])
    return np.interp(np.arange(count) * (along[-1] / count), along, closed)


def sampled(image: Floats, starts: Points, directions: Points | complex, offsets: Floats) -> Floats:
    """(start, offset): the image along a line through each start."""
    lines = np.asarray(directions, np.complex64)[..., None] * offsets
    xy = as_xy(starts.astype(np.complex64)[:, None] + lines)
    return cv2.remap(image, xy, None, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)  # type: ignore[return-value]


def quantile(values: Floats, share: float) -> float:
    """np.quantile takes twenty times as long on so few values."""
    return float(np.sort(values)[int(share * len(values))])


@cache
def _gaussian(sigma_points: float) -> Floats:
    return np.ravel(cv2.getGaussianKernel(2 * int(3 * sigma_points) + 1, sigma_points)).astype(
        float
    )


@cache
def _parabolas(count: int) -> Floats:
    return np.linalg.qr(np.vander(np.linspace(-1, 1, count), 3)).Q


def fitted_circle(points: Points) -> tuple[complex, float]:
    """Centre and radius by linear least squares (Kasa 1976)."""
    mean = points.mean()
    z = points - mean
    squares = np.abs(z) ** 2
    a, b, c = squares.sum(), z @ z, z @ squares
    centre = (a * c - b * c.conjugate()) / max(a * a - abs(b) ** 2, 1e-9)
    return complex(mean + centre), float(np.abs(z - centre).mean())
