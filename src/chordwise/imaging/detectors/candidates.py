"""What a detector makes of one frame: outlines that may be particles, and the evidence for each.

Candidates may be rival readings of the same pixels. `selection` decides between them, once it has
seen the whole sample.
"""

from dataclasses import dataclass
from enum import IntEnum

import cv2
import numpy as np
from numpy.typing import NDArray

from chordwise.core.arrays import Floats
from chordwise.geometry import curves
from chordwise.geometry.outlines import area_and_centroid
from chordwise.imaging.detectors.tracing import Edge

VERTICES = 128
SPECK_SHARE = 0.5  # of the area limit; anything smaller is not even listed

Records = NDArray[np.void]


class Kind(IntEnum):
    WHOLE = 0  # the boundary of one region
    PIECED = 1  # convex arcs, joined by straight lines
    ROUND = 2  # the circle through a part of a rim
    NEEDLE = 3  # a straight ridge, followed to its ends
    GIVEN = 4  # from a label mask


EVIDENCE = np.dtype(
    [
        ("kind", "u1"),
        ("centre_px", "f4", 2),
        ("box_px", "f4", 4),  # left, top, right, bottom
        ("area_px", "f4"),
        ("hull_area_px", "f4"),
        ("hull_perimeter_px", "f4"),
        ("contrast_grey", "f4"),
        ("blur_px", "f4"),
        ("notch_px", "f4"),
        ("seen_share", "f4"),
        ("traced_share", "f4"),
        ("hidden_turn", "f4"),
        ("misfit_px", "f4"),
        ("clutter_grey", "f4"),
        ("coarse", "?"),
    ]
)
OVERLAPS = np.dtype([("first", "i4"), ("second", "i4"), ("area_px", "f4")])


@dataclass(frozen=True)
class Candidate:
    kind: Kind
    edge: Edge
    misfit_px: float = 0.0  # of a ROUND one's rim from its circle
    coarse: bool = False  # found in the frame at half size


@dataclass(frozen=True)
class Findings:
    threshold_grey: float
    candidates: list[Candidate]


def tabulated(
    candidates: list[Candidate], origin_px: complex, min_area_px: float
) -> tuple[Floats, Records, Records]:
    """Outlines (candidate, VERTICES, 2), EVIDENCE, and the OVERLAPS of their convex hulls."""
    outlines, hulls, rows = [], [], []
    for candidate in candidates:
        edge = candidate.edge
        outline = curves.as_xy(_vertices(edge.points) + origin_px)
        area_px, centre = area_and_centroid(outline)
        if area_px < SPECK_SHARE * min_area_px:
            continue
        hull = cv2.convexHull(outline)
        outlines.append(outline)
        hulls.append(hull)
        x, y = outline.T
        rows.append(
            (
                candidate.kind,
                centre,
                (x.min(), y.min(), x.max(), y.max()),
                area_px,
                cv2.contourArea(hull),
                cv2.arcLength(hull, closed=True),
                edge.contrast_grey,
                edge.blur_px,
                edge.notch_px,
                edge.seen.mean(),
                edge.traced.mean(),
                edge.hidden_turn,
                candidate.misfit_px,
                edge.clutter_grey,
                candidate.coarse,
            )
        )
    evidence = np.array(rows, EVIDENCE)
    stacked = np.array(outlines, np.float32).reshape(-1, VERTICES, 2)
    return stacked, evidence, _overlaps(hulls, evidence["box_px"])


def _vertices(outline: curves.Points) -> curves.Points:
    """VERTICES points, closer together at bends: even spacing would cut the tips off needles."""
    steps = curves.steps(outline)
    bends = curves.bends(curves.smoothed(outline, 1.5)) ** 2
    shares = 2 * steps / max(steps.sum(), 1e-12) + bends / max(bends.sum(), 1e-12)
    return curves.resampled(outline, VERTICES, shares)


def _overlaps(hulls: list[np.ndarray], boxes_px: Floats) -> Records:
    begins_before = (boxes_px[:, None, :2] < boxes_px[:, 2:]).all(axis=-1)
    pairs = np.argwhere(np.triu(begins_before & begins_before.T, 1)).tolist()
    shared = ((a, b, cv2.intersectConvexConvex(hulls[a], hulls[b])[0]) for a, b in pairs)
    return np.array([row for row in shared if row[2] > 0], OVERLAPS)
