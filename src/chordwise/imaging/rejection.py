"""Why an object is not measured."""

import math

from chordwise.imaging.geometry import area_and_centroid
from chordwise.imaging.outlines import Edge
from chordwise.imaging.settings import DetectionSettings

CUT = "touches the frame edge"
SMALL = "too small"
FAINT = "too faint"
BLURRED = "out of focus"
OVERLAP = "overlapping or not convex"

EDGE_MARGIN_PX = 2.0  # from the centres of the outermost pixels
_NOISE_NOTCH_PX = 1.25  # pixel noise alone dents an outline this much


def rejection_of(
    edge: Edge, shape_px: tuple[int, int], threshold_grey: float, settings: DetectionSettings
) -> str:
    """The first reason that applies, or "" for an object that can be measured."""
    outline = edge.outline_px
    last_pixel = (shape_px[1] - 1, shape_px[0] - 1)
    if min(outline.min(), (last_pixel - outline).min()) < EDGE_MARGIN_PX:
        return CUT
    if edge.contrast_grey < 1.5 * threshold_grey:
        return FAINT
    if edge.blur_px > settings.max_blur_px:
        return BLURRED
    area_px, _ = area_and_centroid(outline)
    if area_px < settings.min_area_px:
        return SMALL
    # Against the width alone, long rods would be held to a stricter test than beads.
    diameter_px = math.sqrt(4 * area_px / math.pi)
    if edge.notch_px > max(_NOISE_NOTCH_PX, settings.max_concavity * diameter_px):
        return OVERLAP
    return ""
