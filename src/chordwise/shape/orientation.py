"""Whether the particles lie flat or tumble, and whether they are plates, from their silhouettes.

Any tumbling population casts the silhouettes of some flat one, so the evidence is indirect.
Tumbling gives a long tail of short, round silhouettes, which a flat population needs further
families to copy. And tilted facets scatter the outlines, which level ones do not.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
import xarray as xr

from chordwise.geometry.solids import Solid
from chordwise.shape.habit import USUAL_THICKNESS, choose_solid, outline_misses
from chordwise.shape.mixture import MOST_FAMILIES
from chordwise.shape.settings import ShapeModelSettings
from chordwise.shape.silhouettes import law_behind
from chordwise.shape.time_windows import window_size

MOST_OBJECTS, MOST_WINDOWS = 600, 3
DECISIVE_LOG_ODDS = 5.0
# Real outlines are irregular for other reasons than tilt, so they never count for more than this.
MOST_OUTLINE_LOG_ODDS = 6.0
ROUND_RATIO = 0.88  # particles that all look this round look the same however they lie
THICKNESS_STEP, THICKNESS_LIMITS = 1.5, (0.03, 0.7)
# Standard errors of ln(thickness).
GIVEN_THICKNESS_ERROR, LEAST_THICKNESS_ERROR, UNKNOWN_THICKNESS_ERROR = 0.1, 0.15, 0.7


@dataclass(frozen=True)
class Pose:
    """A solid with its orientation, and the evidence for it."""

    solid: Solid
    log_evidence: float = 0.0
    thickness_error: float = 0.0


def likely_poses(
    shapes: xr.Dataset | None,
    tumbling: bool | None,
    settings: ShapeModelSettings,
    series: bool,
    known: Solid | None = None,
) -> list[Pose]:
    """The likeliest first, then those not ruled out. With `tumbling` None, it is left open."""

    def chosen(tumbles: bool) -> Solid:
        return (
            replace(known, tumbling=tumbles) if known else choose_solid(shapes, tumbles, settings)
        )

    if shapes is None or np.quantile(shapes["aspect_ratio"].values, 0.1) > ROUND_RATIO:
        tumbling = bool(tumbling)
    if shapes is None or tumbling is False:
        return [_as_set(chosen(bool(tumbling)), settings)]
    windows = _windows(shapes, series)
    poses, families = [], [MOST_FAMILIES] * len(windows)
    if tumbling is None:
        flat = chosen(False)
        laws = [law_behind(window, flat) for window in windows]
        # Tumbling has to explain the silhouettes with no more families than lying flat does.
        families = [len(law.members) for law in laws]
        poses.append(replace(_as_set(flat, settings), log_evidence=sum(law.score for law in laws)))

    def weighed(solid: Solid, most: list[int] = families) -> Pose:
        score = sum(law_behind(w, solid, n).score for w, n in zip(windows, most, strict=True))
        return replace(_as_set(solid, settings), log_evidence=score)

    # The finer points of a tumbling habit are costly, so a plain one is tried first.
    plain = replace(poses[0].solid if poses else Solid(), tumbling=True)
    plain = Solid(tumbling=True) if plain.habit == "outline" else plain
    trials = [plain]
    if settings.habit == "auto" and plain.habit != "plate" and "width_profile" in shapes:
        trials.append(Solid("plate", True, thickness_ratio=USUAL_THICKNESS))
    for solid in trials:
        if poses and weighed(solid).log_evidence < poses[0].log_evidence - _hopeless(windows):
            continue
        if solid is plain:
            solid = chosen(True)
        pose = weighed(solid)
        if solid.habit == "plate" and not settings.thickness_ratio:
            pose = _best_thickness(pose, weighed)
        poses.append(pose)
    poses = _with_outlines(poses, windows)
    poses.sort(key=lambda pose: -pose.log_evidence)
    return [p for p in poses if p.log_evidence > poses[0].log_evidence - DECISIVE_LOG_ODDS]


def _hopeless(windows: list[xr.Dataset]) -> float:
    """A loss in log evidence that no finer habit makes good."""
    return 4 * DECISIVE_LOG_ODDS + 0.1 * sum(window.sizes["object"] for window in windows)


def _as_set(solid: Solid, settings: ShapeModelSettings) -> Pose:
    error = GIVEN_THICKNESS_ERROR if settings.thickness_ratio else UNKNOWN_THICKNESS_ERROR
    return Pose(solid, thickness_error=error * (solid.habit == "plate"))


def _windows(shapes: xr.Dataset, series: bool) -> list[xr.Dataset]:
    """Groups of objects within which the population holds still."""
    count = shapes.sizes["object"]
    if not (series and "time" in shapes) or count < 2 * window_size(count):
        return [shapes.isel(object=slice(None, None, -(-count // MOST_OBJECTS)))]
    order, size = np.argsort(shapes["time"].values, kind="stable"), window_size(0)
    firsts = np.linspace(0, count - size, min(MOST_WINDOWS, count // size)).astype(int)
    return [shapes.isel(object=order[first : first + size]) for first in firsts]


def _best_thickness(start: Pose, weighed: Callable[[Solid], Pose]) -> Pose:
    """Climb in steps, and take the top and the width of a parabola through the last three."""

    @cache
    def evidence(steps: int) -> float:
        thickness = start.solid.thickness_ratio * THICKNESS_STEP**steps
        if not THICKNESS_LIMITS[0] <= thickness <= THICKNESS_LIMITS[1]:
            return -np.inf
        return weighed(replace(start.solid, thickness_ratio=thickness)).log_evidence

    best = 0
    while (better := max((best, best - 1, best + 1), key=evidence)) != best:
        best = better
    below, top, above = map(evidence, (best - 1, best, best + 1))
    offset, error = 0.0, UNKNOWN_THICKNESS_ERROR
    if np.isfinite(bend := 2 * top - below - above) and bend > 0:
        offset = (above - below) / (2 * bend)
        error = min(np.hypot(np.log(THICKNESS_STEP) / np.sqrt(bend), LEAST_THICKNESS_ERROR), error)
    thickness = round(float(start.solid.thickness_ratio * THICKNESS_STEP ** (best + offset)), 3)
    # One more parameter has to earn its place.
    return Pose(replace(start.solid, thickness_ratio=thickness), top - DECISIVE_LOG_ODDS / 2, error)


def _with_outlines(poses: list[Pose], windows: list[xr.Dataset]) -> list[Pose]:
    """Mark each pose down by how clearly it misses the outlines more than the best does."""
    if len(poses) == 1 or "width_profile" not in windows[0]:
        return poses
    objects = xr.concat(
        [w[["aspect_ratio", "width_profile", "length_um"]] for w in windows], "object"
    )
    misses = np.array([outline_misses(objects, pose.solid) for pose in poses])
    extra = misses - misses[misses.mean(axis=1).argmin()]
    errors = extra.mean(axis=1) * np.sqrt(extra.shape[1]) / (extra.std(axis=1) + 1e-12)
    losses = np.minimum(errors**2 / 2, MOST_OUTLINE_LOG_ODDS)
    return [replace(p, log_evidence=p.log_evidence - x) for p, x in zip(poses, losses, strict=True)]
