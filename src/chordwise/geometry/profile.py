"""A silhouette's habit: how its width runs from the centre to a tip."""

import numpy as np

from chordwise.core.arrays import Floats

# Shares of the half-length. They crowd toward the tip, where habits differ, but stop short of it,
# where blur rounds every habit alike.
STATIONS = np.array([0.0, 0.2, 0.35, 0.5, 0.6, 0.7, 0.78, 0.85, 0.9, 0.95, 0.975])


def width_profile(hull: Floats) -> Floats:
    """The width at each station over the smallest Feret diameter, both halves averaged."""
    points = hull[:, 0] + 1j * hull[:, 1]
    sides = np.roll(points, -1) - points
    sides = sides[sides != 0]
    turned = points * (abs(sides) / sides)[:, None]
    points = turned[np.ptp(turned.imag, axis=1).argmin()]
    along = 2 * (points.real - points.real.min()) / np.ptp(points.real) - 1
    widths = section_widths(along, points.imag, np.append(STATIONS, -STATIONS))
    return widths.reshape(2, -1).mean(axis=0) / np.ptp(points.imag)


def section_widths(along: Floats, across: Floats, stations: Floats) -> Floats:
    """How wide convex polygons (..., vertex) are where `along` equals each of (..., station)."""
    start, step = along[..., None, :], (np.roll(along, -1, axis=-1) - along)[..., None, :]
    rise = (np.roll(across, -1, axis=-1) - across)[..., None, :]
    with np.errstate(divide="ignore", invalid="ignore"):
        way = (stations[..., None] - start) / step
        cut = across[..., None, :] + way * rise
    crossed = (way > -1e-9) & (way < 1 + 1e-9)
    widths = np.where(crossed, cut, -np.inf).max(-1) - np.where(crossed, cut, np.inf).min(-1)
    return np.maximum(widths, 0)
