"""The pose and the face distances at which a polyhedron casts the outlines that were seen.

A library of its projections gives the starts, as in the camera-model method (Ma, Liu and Wang 2016,
section 3.3). Levenberg-Marquardt then refines them, for all crystals and starts at once.
"""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from scipy.spatial.transform import Rotation

from chordwise.core.arrays import Floats, Ints
from chordwise.facets.views import DIRECTIONS, Views
from chordwise.geometry.polyhedra import Crystal

LIBRARY_POSES = 768
# Blur rounds the corners, so the solid is a smaller polyhedron with a skin of this radius.
BLUR_RADIUS_PX = 2.0
MOST_BLUR_PX = 5.0  # a skin that is twice as thick is the crystal's own
HABIT_SPREAD = 1.0  # in ln units: it holds only the distances that the outlines leave open
REVIVED_DEPTH = 0.01
RIVAL_COST = 4.0  # a fit that is worse by less is as good, at 95 %
SETTLED_COST = 0.01  # a step that promises less is not tried
VALUES_AT_ONCE = 1_000_000


@dataclass(frozen=True)
class Model:
    crystal: Crystal
    habit: Floats  # the relative sizes that are expected
    rounding: float = 0.0  # how far the skin's radius may stray, as a share of the crystal's span


@dataclass(frozen=True)
class Fits:
    """One row for each crystal and start."""

    poses: Floats  # (row, 3, 3): from the crystal's axes to the left camera's
    cores_px: Floats  # (row, form): sizes without the skin
    radius_px: Floats  # of the skin
    cost: Floats  # chi squared

    def __getitem__(self, chosen: Ints | slice) -> "Fits":
        return Fits(*(values[chosen] for values in vars(self).values()))

    @property
    def distances_px(self) -> Floats:
        return self.cores_px / 2 + self.radius_px[:, None]


def joined(parts: list[Fits]) -> Fits:
    return Fits(*map(np.concatenate, zip(*(vars(part).values() for part in parts), strict=True)))


def search(model: Model, views: Views, starts: int, kept: int) -> Fits:
    """For each crystal in turn, the `kept` best fits that its `starts` lead to, the best first."""
    sizes = _library_sizes(model)
    library = _library()[:, None] @ model.crystal.corners(sizes) @ sizes[:, None, :, None]
    library = library.T.reshape(3, -1).astype(np.float32)
    at_once, found = max(VALUES_AT_ONCE // (starts * library.size // LIBRARY_POSES * 30), 1), []
    for first in range(0, len(views), at_once):
        some = views[first : first + at_once]
        poses, scales = zip(
            *(_screened(library, some[i : i + 1], starts) for i in range(len(some))), strict=True
        )
        chosen, scale, count = np.concatenate(poses), np.concatenate(scales), starts
        radius_px = np.full(len(scale), BLUR_RADIUS_PX)
        fits = Fits(_library()[chosen], scale[:, None] * sizes[chosen], radius_px, scale)
        for steps, left in ((4, max(starts // 4, kept)), (6, kept), (10, kept)):
            fits = refine(model, some[np.arange(len(some)).repeat(count)], fits, steps)
            ranks = fits.cost.reshape(-1, count).argsort(axis=1)[:, :left]
            fits, count = fits[(ranks + count * np.arange(len(some))[:, None]).ravel()], left
        found.append(fits)
    return joined(found)


def refine(model: Model, views: Views, start: Fits, steps: int, hold: float = 0.0) -> Fits:
    """Row by row. `hold` is the weight, in 1 / rad^2, that keeps each pose near its start."""
    fits = _revived(model, start)
    square = _normal_equations(model, views, fits, start.poses, hold)
    damping, busy = np.full(len(views), 1e-3), np.arange(len(views))
    for _ in range(steps):
        curvature, slope = square[busy, :-1, :-1], square[busy, :-1, -1:]
        damped = curvature * (1 + damping[busy, None, None] * np.eye(slope.shape[1]))
        step = -np.linalg.solve(damped, slope)[..., 0]
        promising = -(step * slope[..., 0]).sum(axis=1) > SETTLED_COST
        if not promising.any():
            break
        busy, step = busy[promising], step[promising]
        now = fits[busy]
        trial = Fits(
            now.poses @ Rotation.from_rotvec(step[:, :3]).as_matrix(),
            (now.cores_px + step[:, 3:-1]).clip(now.cores_px / 3, now.cores_px * 3),
            np.maximum(now.radius_px + step[:, -1], 0),
            now.cost,
        )
        tried = _normal_equations(model, views[busy], trial, start.poses[busy], hold)
        better = tried[:, -1, -1] < square[busy, -1, -1]
        rows = np.arange(len(views))
        rows[busy[better]] = len(views) + np.flatnonzero(better)
        fits, square[busy[better]] = joined([fits, trial])[rows], tried[better]
        damping[busy] = np.where(better, damping[busy] / 4, np.maximum(damping[busy] * 8, 1e-2))
    return replace(fits, cost=square[:, -1, -1])


def misfit_px(model: Model, views: Views, fits: Fits) -> Floats:
    """The root mean square gap between the outlines and those of the solid."""
    return np.sqrt((_linearised(model, views, fits)[0][..., -1] ** 2).mean(axis=1)) * views.error_px


def distance_errors_px(model: Model, views: Views, fits: Fits) -> Floats:
    """(row, form): standard errors, which are large for a form that shapes no outline."""
    forms = len(model.habit)
    slopes = np.column_stack([np.eye(forms) / 2, np.ones(forms)])
    return _errors_px(model, views, fits, slopes[None])


def unblurred(model: Model, fits: Fits) -> Fits:
    """With the skin that gives the true sizes.

    Blur rounds an outline's corners and leaves its sides in place. A skin also rounds the solid's
    edges, which cast those sides, so the fit makes up for that with faces that lie too far out.
    """
    blur_px = np.interp(fits.radius_px, np.array([0, 1, 2]) * MOST_BLUR_PX, [0, MOST_BLUR_PX, 0])
    advance = model.crystal.edge_advance(np.median(fits.cores_px, axis=0))
    return replace(fits, radius_px=fits.radius_px - blur_px * (1 - 1 / advance))


def sides_px(model: Model, fits: Fits) -> tuple[Floats, Floats]:
    """Each solid's own axes (row, side, 3), and its length, width and thickness along them."""
    axes, sides = zip(*map(model.crystal.own_axes, fits.cores_px), strict=True)
    return np.array(axes), np.array(sides) + 2 * fits.radius_px[:, None]


def side_errors_px(model: Model, views: Views, fits: Fits, axes: Floats) -> Floats:
    """(row, side): standard errors of the extents along these axes.

    They can be small where those of the forms are not, as for opposite faces with no fixed centre.
    """
    cores_px, rows = _revived(model, fits).cores_px, np.arange(len(views))[:, None]
    reaches = np.einsum("rsx,rcxf->rscf", axes, model.crystal.corners(cores_px))
    order = np.einsum("rscf,rf->rsc", reaches, cores_px).argsort(axis=2)
    far, near = (reaches[rows, np.arange(3), order[..., end]] for end in (-1, 0))
    return _errors_px(model, views, fits, np.dstack([far - near, np.full((len(views), 3), 2)]))


def rival_cost(views: Views, fits: Fits) -> Floats:
    """The cost below which another fit explains the outlines as well as this one."""
    return fits.cost + RIVAL_COST * _surplus(views, fits)


def depths_px(crystal: Crystal, cores_px: Floats) -> Floats:
    """(row, form): how much each form cuts off the crystal that the others would make."""
    without = crystal.touching(cores_px[:, None] * (1 + 9 * np.eye(cores_px.shape[1])))
    return (np.diagonal(without, axis1=1, axis2=2) - cores_px) / 2


def camera_corrections(model: Model, views: Views, fits: Fits) -> tuple[Floats, Floats]:
    """Degrees to add to the stereo angle and to turn the right outlines by, and their errors."""
    columns, corners = _linearised(model, views, fits)
    ways = views.directions * (np.arange(2 * DIRECTIONS) >= DIRECTIONS)[:, None]
    sight = np.linalg.svd(ways[0, DIRECTIONS:])[2][-1]
    sight *= np.sign(np.cross(ways[0, DIRECTIONS], ways[0, DIRECTIONS + 1]) @ sight)
    torques = np.cross(ways, corners @ fits.poses.swapaxes(1, 2))
    extra = views.centred(torques @ np.transpose([[0, -1, 0], sight]))
    both = np.concatenate([extra / views.error_px[:, None, None], columns[..., -1:]], axis=2)
    # Only what the crystal's own pose and sizes cannot take up says anything about the cameras.
    both -= columns[..., :-1] @ (np.linalg.pinv(columns[..., :-1], 1e-6) @ both)
    square = (both.swapaxes(1, 2) @ both / _surplus(views, fits)[:, None, None]).sum(axis=0)
    covariance = np.linalg.inv(square[:2, :2] + np.eye(2))
    return np.degrees(-covariance @ square[:2, 2]), np.degrees(np.sqrt(np.diag(covariance)))


@cache
def _library() -> Floats:
    return Rotation.random(LIBRARY_POSES, np.random.default_rng(0)).as_matrix()


def _library_sizes(model: Model) -> Floats:
    """(pose, form). The habit may lack forms, so every other entry is an ellipsoid with all."""
    crystal = model.crystal
    spread = np.cov(crystal.vertices_um(model.habit).T)
    normals = crystal.normals[np.unique(crystal.family_of_face, return_index=True)[1]]
    tangent = np.sqrt(np.einsum("fx,xy,fy->f", normals, spread, normals))
    return np.tile([crystal.touching(model.habit), tangent], (LIBRARY_POSES // 2, 1))


def _screened(library: Floats, one: Views, count: int) -> tuple[Ints, Floats]:
    """The library's poses that look most like one crystal, and their scales."""
    reaches = one.directions[0].astype(np.float32) @ library
    reaches = one.centred(reaches.reshape(1, len(reaches), -1, LIBRARY_POSES).max(axis=2))[0]
    overlap, power = one.reach_px[0] @ reaches, (reaches**2).sum(axis=0)
    best = np.argsort(-overlap / np.sqrt(power))[:count]
    return best, (overlap / power)[best]


def _errors_px(model: Model, views: Views, fits: Fits, slopes: Floats) -> Floats:
    """Of lengths with these slopes (row, length, unknown) in the cores and the skin's radius."""
    square = _normal_equations(model, views, _revived(model, fits), fits.poses, 0)
    covariance = np.linalg.inv(square[:, :-1, :-1])[:, 3:, 3:]
    return np.sqrt((slopes @ covariance * slopes).sum(axis=2) * _surplus(views, fits)[:, None])


def _surplus(views: Views, fits: Fits) -> Floats:
    """The misfit's variance over the expected one, if it is the larger."""
    return np.maximum(fits.cost / (2 * views.shifts.shape[2]), 1)


def _revived(model: Model, fits: Fits) -> Fits:
    """With a small facet for each form that has grown out, or no outline could bring it back."""
    touching = model.crystal.touching(fits.cores_px)
    gone = touching < fits.cores_px * (1 - 1e-9)
    return replace(fits, cores_px=touching * (1 - REVIVED_DEPTH * gone))


def _linearised(model: Model, views: Views, fits: Fits) -> tuple[Floats, Floats]:
    """(row, direction, unknown): each gap's slopes and then the gap itself, over its error.

    With them comes the corner that reaches furthest in each direction, in the crystal's axes.
    """
    forms, rows = model.crystal.corners(fits.cores_px), np.arange(len(views))[:, None]
    corners = (forms @ fits.cores_px[:, None, :, None])[..., 0]
    ways = views.directions @ fits.poses
    furthest = (ways @ corners.swapaxes(1, 2)).argmax(axis=2)
    corners = corners[rows, furthest]
    columns = np.ones((*furthest.shape, len(model.habit) + 5))
    for axis, one, other in ((0, 1, 2), (1, 2, 0), (2, 0, 1)):  # np.cross is slower
        columns[..., axis] = (
            corners[..., one] * ways[..., other] - corners[..., other] * ways[..., one]
        )
    columns[..., 3:-2] = np.einsum("rdx,rdxf->rdf", ways, forms[rows, furthest])
    columns[..., -1] = np.einsum("rdx,rdx->rd", ways, corners) - views.reach_px
    columns[..., -1] += fits.radius_px[:, None]
    return views.centred(columns) / views.error_px[:, None, None], corners


def _normal_equations(model: Model, views: Views, fits: Fits, held: Floats, hold: float) -> Floats:
    """The products of `_linearised`'s columns, with the priors. The last one is the cost."""
    columns, forms = _linearised(model, views, fits)[0], len(model.habit)
    priors = np.zeros((len(views), forms + 4, forms + 5))
    weight = np.sqrt(hold + 1)  # a little always, as a ball has no pose
    priors[:, :3, :3] = weight * np.eye(3)
    if hold:
        turns = held.swapaxes(1, 2) @ fits.poses
        priors[:, :3, -1] = weight * (turns - turns.swapaxes(1, 2))[:, [2, 0, 1], [1, 2, 0]] / 2
    any_scale = (np.eye(forms) - 1 / forms) / HABIT_SPREAD
    priors[:, 3:-1, 3:-2] = any_scale / fits.cores_px[:, None]
    priors[:, 3:-1, -1] = np.log(fits.cores_px / model.habit) @ any_scale
    spread_px = BLUR_RADIUS_PX / 2 + model.rounding * views.span_px
    priors[:, -1, -2] = 1 / spread_px
    priors[:, -1, -1] = (fits.radius_px - BLUR_RADIUS_PX) / spread_px
    return columns.swapaxes(1, 2) @ columns + priors.swapaxes(1, 2) @ priors
