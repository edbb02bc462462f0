"""What a detector makes of one frame: outlines that may be particles, and the evidence for each.

`selection` decides which are measured, once it has seen the whole sample.
"""

from dataclasses import dataclass, field
from enum import IntEnum

import cv2
import numpy as np
from numpy.typing import NDArray

from chordwise.core.arrays import Bools, Floats
from chordwise.geometry import curves
from chordwise.geometry.outlines import area_and_centroid
from chordwise.imaging.detectors.rounds import Circle
from chordwise.imaging.detectors.tracing import Edge

VERTICES = 128
SPECK_SHARE = 0.5  # of the area limit; anything smaller is not even listed

Records = NDArray[np.void]


class Kind(IntEnum):
    WHOLE = 0  # traced, and completed where a neighbour hides it
    ROUND = 1  # the circle through a part of a rim
    GIVEN = 2  # from a label mask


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
        ("clutter_grey", "f4"),
        ("circle_px", "f4", 3),  # x, y and radius
        ("rim_share", "f4"),
        ("score", "f4"),
        ("relative_blur", "f4"),
    ]
)


@dataclass(frozen=True)
class Candidate:
    kind: Kind
    edge: Edge
    score: float = np.nan  # that it is one whole particle, if a network has judged it
    relative_blur: float = 0.0  # that network's estimate, as a share of the size
    circle: Circle = field(default_factory=Circle)


@dataclass(frozen=True)
class Findings:
    threshold_grey: float
    candidates: list[Candidate]
    unexplained_px: float = 0.0  # area in focus that no candidate accounts for


def tabulated(
    candidates: list[Candidate], origin_px: complex, min_area_px: float
) -> tuple[Floats, Records]:
    """Outlines (candidate, VERTICES, 2) and their EVIDENCE."""
    outlines, rows = [], []
    for candidate in candidates:
        edge = candidate.edge
        outline = curves.as_xy(_vertices(edge.points) + origin_px)
        area_px, centre = area_and_centroid(outline)
        if area_px < SPECK_SHARE * min_area_px:
            continue
        hull = cv2.convexHull(outline)
        outlines.append(outline)
        x, y = outline.T
        centre_of_circle = candidate.circle.centre + origin_px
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
                edge.clutter_grey,
                (centre_of_circle.real, centre_of_circle.imag, candidate.circle.radius_px),
                candidate.circle.rim_share,
                candidate.score,
                candidate.relative_blur,
            )
        )
    return np.array(outlines, np.float32).reshape(-1, VERTICES, 2), np.array(rows, EVIDENCE)


def make_round(evidence: Records, which: Bools) -> None:
    """Let these candidates be their circles."""
    circles = evidence[which]
    centres_px, radii_px = circles["circle_px"][:, :2], circles["circle_px"][:, 2:]
    circles["kind"], circles["centre_px"] = Kind.ROUND, centres_px
    circles["box_px"] = np.hstack([centres_px - radii_px, centres_px + radii_px])
    circles["area_px"] = circles["hull_area_px"] = np.pi * radii_px[:, 0] ** 2
    circles["hull_perimeter_px"] = 2 * np.pi * radii_px[:, 0]
    circles["notch_px"] = circles["hidden_turn"] = 0
    evidence[which] = circles


def _vertices(outline: curves.Points) -> curves.Points:
    """VERTICES points, closer together at bends: even spacing would cut the tips off needles."""
    steps = curves.steps(outline)
    bends = curves.bends(curves.smoothed(outline, 1.5)) ** 2
    shares = 2 * steps / max(steps.sum(), 1e-12) + bends / max(bends.sum(), 1e-12)
    return curves.resampled(outline, VERTICES, shares)
