"""The moment-surface method (Hutton, Mitchell and Frawley), for many rows at once.

Each surface ln m_k is a plane along ln(scale), so it is tabulated over the form alone. The iso-line
of a moment is ln(scale) = (ln m_k - surface) / k, and the gap between two iso-lines changes
steadily with the width, so that they cross once at most.
"""

from dataclasses import dataclass

import numpy as np

from chordwise.core.arrays import Bools, Floats, Ints
from chordwise.process.moments.families import Family

GRID_POINTS, SKEW_POINTS = 200, 9
MOST_STEPS, LONGEST_STEP, SETTLED_STEP, DIFFERENCE_STEP = 60, 0.5, 1e-7, 1e-4


@dataclass(frozen=True)
class Point:
    """A distribution of a family for each row."""

    form: Floats
    log_scale: Floats


@dataclass(frozen=True)
class SurfaceFit:
    point: Point
    spread: Floats  # between the intersections; NaN if there is only one
    moment_error: Floats  # the largest relative error in a given moment
    outside: Bools  # the iso-lines do not meet on the surfaces


def iso_lines(family: Family, form: Floats, orders: Ints, log_moments: Floats) -> Floats:
    """The ln(scale) at which each form has each of the moments, as (row, order)."""
    return (log_moments - family.log_moments(form, orders)) / orders


def tabulated_intersection(family: Family, orders: Ints, log_moments: Floats) -> Point:
    """Where the first and last iso-lines cross, read off the tabulated surfaces.

    With three parameters they cross along a curve: this is its point nearest the other moments.
    """
    widths, *skews = np.log(family.limits)
    log_width = np.linspace(widths[0], widths[1], GRID_POINTS)
    gap = log_moments[:, -1] / orders[-1] - log_moments[:, 0] / orders[0]
    sheets = np.linspace(skews[0][:1], skews[0][1:], SKEW_POINTS) if skews else np.empty((1, 0))
    forms = []
    for skew in sheets:
        grid = np.column_stack([log_width, np.tile(skew, (GRID_POINTS, 1))])
        surfaces = family.log_moments(grid, orders) / orders
        crossing = np.interp(gap, surfaces[:, -1] - surfaces[:, 0], log_width)
        forms.append(np.column_stack([crossing, np.tile(skew, (len(gap), 1))]))
    lines = np.array([iso_lines(family, form, orders, log_moments) for form in forms])
    best = lines.var(axis=2).argmin(axis=0), np.arange(len(gap))
    return Point(np.array(forms)[best], lines[best].mean(axis=1))


def refined_intersection(family: Family, orders: Ints, log_moments: Floats) -> Point:
    """Where the exact iso-lines come closest, by Gauss-Newton steps from the tabulated point.

    SciPy's solvers take one row at a time, which costs some hundred times as much.
    """

    def gaps(form: Floats, rows: Ints) -> Floats:
        lines = iso_lines(family, form, orders, log_moments[rows])
        return lines - lines.mean(axis=1, keepdims=True)

    form = tabulated_intersection(family, orders, log_moments).form
    low, high = np.log(family.limits).T
    moving, identity = np.arange(len(form)), np.eye(len(low))
    for _ in range(MOST_STEPS):
        now = form[moving]
        gap = gaps(now, moving)
        nudged = [gaps(now + DIFFERENCE_STEP * unit, moving) - gap for unit in identity]
        slope = np.stack(nudged, axis=1) / DIFFERENCE_STEP
        downhill = -np.einsum("rpo,ro->rp", slope, gap)
        # A parameter that presses against the surface's edge stays there, and frees the other.
        free = ~(((now <= low) & (downhill < 0)) | ((now >= high) & (downhill > 0)))
        slope *= free[..., None]
        normal = np.einsum("rpo,rqo->rpq", slope, slope) * (1 + 1e-12 * identity) + 1e-40 * identity
        step = np.linalg.solve(normal, (downhill * free)[..., None])[..., 0]
        length = abs(step).max(axis=1, keepdims=True)
        form[moving] = np.clip(now + step / np.maximum(length / LONGEST_STEP, 1), low, high)
        moving = moving[length[:, 0] > SETTLED_STEP]
        if not len(moving):
            break
    return Point(form, iso_lines(family, form, orders, log_moments).mean(axis=1))


def intersecting_groups(family: Family, moments: int) -> list[list[int]]:
    """Neighbouring moments, and the outermost. For m2 to m4 these are the paper's three pairs."""
    size = len(family.limits) + 1
    groups = [list(range(first, first + size)) for first in range(moments - size + 1)]
    return [*groups, [*range(size - 1), moments - 1]] if len(groups) > 1 else groups


def fit_surfaces(family: Family, orders: Ints, log_moments: Floats) -> SurfaceFit:
    """The fit to ln(m_k / m_0), given as (row, order)."""
    point = refined_intersection(family, orders, log_moments)
    misses = orders * (iso_lines(family, point.form, orders, log_moments).T - point.log_scale).T
    low, high = np.log(family.limits).T
    outside = np.count_nonzero((point.form <= low) | (point.form >= high), axis=1) > 0
    spread = np.full(len(log_moments), np.nan)
    groups = intersecting_groups(family, len(orders))
    if len(groups) > 1:
        crossings = (refined_intersection(family, orders[g], log_moments[:, g]) for g in groups)
        figures = np.array([_log_mean_and_deviation(family, one) for one in crossings])
        spread = np.expm1(np.ptp(figures, axis=0).max(axis=0))
    return SurfaceFit(point, spread, abs(np.expm1(-misses.clip(-50))).max(axis=1), outside)


def _log_mean_and_deviation(family: Family, point: Point) -> tuple[Floats, Floats]:
    """Unlike parameters, these can be compared between families."""
    first, second = family.log_moments(point.form, np.array([1, 2])).T
    log_mean = point.log_scale + first
    return log_mean, log_mean + np.log(np.expm1(second - 2 * first)) / 2
