"""The default detector: each region is read whole, and failing that as its parts."""

from dataclasses import replace
from statistics import median
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from chordwise.core.arrays import Bools, Floats, Ints
from chordwise.geometry import curves
from chordwise.geometry.curves import Points
from chordwise.geometry.outlines import perimeter
from chordwise.imaging.detectors.arcs import convex_arcs
from chordwise.imaging.detectors.candidates import SPECK_SHARE, Candidate, Findings, Kind
from chordwise.imaging.detectors.contrast_map import SCALE, ContrastMap, boundaries, contrast_map_of
from chordwise.imaging.detectors.grouping import convex_groups
from chordwise.imaging.detectors.needles import Bar, bar_of, followed
from chordwise.imaging.detectors.rounds import completed_circle, rim_circles
from chordwise.imaging.detectors.tracing import edge_signal, trace_edge
from chordwise.imaging.settings import DetectionSettings, Polarity

_NEARLY_CONVEX = 0.88  # area / hull area
_PLAIN_CONTRAST = 12  # times the threshold
_CRISP = 3.2  # a region with no edge of this clarity hides no part in focus
_FRAGMENT_SHARE = 0.8  # of the length of the needle that it lies on
# Shares of a boundary that are clear edges: to search it for parts, and to trace it whole.
_SEARCHED_SHARE, _TRACED_SHARE = 0.15, 0.4
_COARSE_SPECK_PX = 200  # in half-size pixels
_FINE_FOCUS_PX, _CLEAR_SHARE = 1.6, 0.7  # a blur, and a share of the highest contrast
_BURNT_IN_PX = 0.6  # a scale bar is sharper than any lens, and says nothing of the focus
_SOFT_PX = 3.5  # a wider blur outruns the profile that is read at full size


def find_objects(pixels: NDArray[Any], polarity: Polarity, settings: DetectionSettings) -> Findings:
    signal = edge_signal(pixels, polarity)
    # Compression or a noiseless source can leave a frame with no noise to go by.
    least_grey = max(
        float(np.ptp(signal[::8, ::8])) / 256, 1e-12 if pixels.dtype.kind == "f" else 1
    )
    speck_px = SPECK_SHARE * settings.area_limit_px
    contrast_map = contrast_map_of(signal, settings.threshold_grey, least_grey)
    settled: np.ndarray = np.zeros(contrast_map.excess.shape, np.uint8)
    found = _Search(signal, contrast_map, speck_px, settled).run()
    if _finely_focused(found):
        return Findings(contrast_map.threshold_grey, found)

    # At half size, a large particle with a soft or mottled edge looks like a small, clean one.
    halved = contrast_map_of(contrast_map.smooth, settings.threshold_grey, least_grey)
    settled = cv2.dilate(settled, np.ones((5, 5), np.uint8))[::SCALE, ::SCALE].copy()
    coarse = _Search(contrast_map.smooth, halved, max(speck_px, _COARSE_SPECK_PX), settled).run()
    return Findings(contrast_map.threshold_grey, found + [_enlarged(c, signal) for c in coarse])


def _finely_focused(found: list[Candidate]) -> bool:
    """Whether the clearer regions are so sharp that any soft one would be out of focus."""
    edges = [c.edge for c in found if c.kind == Kind.WHOLE and c.edge.blur_px > _BURNT_IN_PX]
    if not edges:
        return False
    clear_grey = _CLEAR_SHARE * max(edge.contrast_grey for edge in edges)
    return median(e.blur_px for e in edges if e.contrast_grey >= clear_grey) < _FINE_FOCUS_PX


def _enlarged(candidate: Candidate, signal: Floats) -> Candidate:
    """A candidate from the half-size frame. If its edge is sharp, full size places it better."""
    half = candidate.edge
    edge = replace(
        half,
        points=SCALE * half.points,
        blur_px=SCALE * half.blur_px,
        notch_px=SCALE * half.notch_px,
    )
    if edge.blur_px < _SOFT_PX and candidate.kind != Kind.ROUND:
        edge = trace_edge(signal, edge.points)
        edge = replace(edge, hidden_turn=max(edge.hidden_turn, half.hidden_turn))
    return Candidate(candidate.kind, edge, SCALE * candidate.misfit_px, coarse=True)


class _Search:
    """Gathers candidates. Once one is plainly a single particle, it is marked in `settled`."""

    def __init__(
        self, signal: Floats, contrast_map: ContrastMap, speck_px: float, settled: np.ndarray
    ) -> None:
        self._found: list[Candidate] = []
        self._signal, self._contrast_map, self._speck_px = signal, contrast_map, speck_px
        self._least_radius_px = (speck_px / np.pi) ** 0.5
        self._fewest_points = min(10, max(round(1.5 * self._least_radius_px), 3))
        self._settled = settled

    def run(self) -> list[Candidate]:
        outer, holes = boundaries(self._contrast_map, self._fewest_points)
        doubtful, unsure_wholes = self._wholes(outer)
        self._rounds(doubtful)
        self._pieces([*doubtful, *holes], unsure_wholes)
        return self._found

    def _wholes(self, contours: list[Ints]) -> tuple[list[Ints], list[Candidate]]:
        """Trace each region. Returns those that may be several particles or a part of one."""
        doubtful, unsure = [], []
        for contour in sorted(contours, key=len, reverse=True):
            clarity = self._clarity(contour)
            clear = np.count_nonzero(clarity > 1)
            if clear < max(self._fewest_points, _SEARCHED_SHARE * len(contour)):
                continue
            is_ghost = bool(np.count_nonzero(clarity > _CRISP) < self._fewest_points)
            area = cv2.contourArea(contour)
            outer_area_px = SCALE**2 * (area + len(contour) / 2)
            if clear > _TRACED_SHARE * len(contour) and outer_area_px > self._speck_px:
                whole = self._whole(contour, area, is_ghost)
                if is_ghost or self._is_plain(whole):
                    self._add(whole)
                    continue
                unsure.append(whole)
            if not is_ghost:
                doubtful.append(contour)
        return doubtful, unsure

    def _rounds(self, contours: list[Ints]) -> None:
        for contour in contours:
            for circle in rim_circles(self._contrast_map, contour, 1.2 * self._least_radius_px):
                if candidate := completed_circle(self._signal, circle):
                    self._add(candidate)

    def _pieces(self, contours: list[Ints], wholes: list[Candidate]) -> None:
        """Convex groups of arcs, and the needles that they or the regions are fragments of."""
        arcs = [
            arc
            for contour in contours
            if np.count_nonzero(self._clarity(contour) > _CRISP) >= self._fewest_points
            for arc in convex_arcs(self._contrast_map, contour)
        ]
        seeds: list[tuple[Points, Candidate | None]] = [(w.edge.points, w) for w in wholes]
        for hull in convex_groups(arcs):
            if cv2.contourArea(curves.as_xy(hull)) > self._speck_px:
                seeds.append((hull, None))
        bars: list[Bar] = []
        for rough, whole in sorted(seeds, key=lambda seed: -_girth_px(seed[0])):
            settled = self._is_settled(rough)
            bar, is_new = (None, False) if settled else self._needle_under(rough, bars)
            fragment = bar is not None and bar.share_covered(rough) < _FRAGMENT_SHARE
            if whole and fragment:
                self._add(replace(whole, edge=replace(whole.edge, hidden_turn=2 * np.pi)))
            elif whole or not (settled or fragment):
                self._add(whole or self._traced(Kind.PIECED, rough))
            if bar and is_new and not self._is_settled(bar.outline()):
                bars.append(bar)
                self._add(self._traced(Kind.NEEDLE, bar.outline()))

    def _whole(self, contour: Ints, area: float, is_ghost: bool) -> Candidate:
        hull = curves.hull_of(contour)
        if area > _NEARLY_CONVEX * cv2.contourArea(hull):
            # From the hull, so that a dull patch on the rim does not become a notch.
            whole = self._traced(Kind.WHOLE, SCALE * curves.as_points(hull))
            if is_ghost or whole.edge.seen.all():
                return whole
        return self._traced(Kind.WHOLE, SCALE * curves.as_points(contour))

    def _needle_under(self, rough: Points, bars: list[Bar]) -> tuple[Bar | None, bool]:
        seed = bar_of(rough)
        if seed is None:
            return None, False
        known = next((bar for bar in bars if bar.holds(seed)), None)
        return known or followed(self._contrast_map, seed), known is None

    def _traced(self, kind: Kind, rough: Points) -> Candidate:
        return Candidate(kind, trace_edge(self._signal, rough))

    def _add(self, candidate: Candidate) -> None:
        self._found.append(candidate)
        if self._is_plain(candidate):
            hull = curves.hull_of(_half_size(candidate.edge.points))
            cv2.fillConvexPoly(self._settled, hull, 1)
            cv2.polylines(self._settled, [hull], isClosed=True, color=1, thickness=3)

    def _is_plain(self, candidate: Candidate) -> bool:
        edge = candidate.edge
        if edge.contrast_grey < _PLAIN_CONTRAST * self._contrast_map.threshold_grey:
            return False
        seen_share = int(np.count_nonzero(edge.seen)) / len(edge.seen)
        if candidate.kind == Kind.ROUND:
            return candidate.misfit_px < 0.3 and seen_share > 0.72
        least_seen = 0.97 if candidate.kind == Kind.WHOLE else 0.85
        return edge.notch_px < 1.25 and edge.hidden_turn < 0.3 and seen_share > least_seen

    def _is_settled(self, rough: Points) -> bool:
        points = _half_size(curves.resampled(rough, 24))
        inside = np.minimum(np.maximum(points, 0), np.array(self._settled.shape[::-1]) - 1)
        return int(np.count_nonzero(self._open(inside))) < 0.3 * len(inside)

    def _clarity(self, contour: Ints) -> Floats:
        return self._contrast_map.clarity(contour) * self._open(contour)

    def _open(self, points: Ints) -> Bools:
        return self._settled[points[:, 1], points[:, 0]] == 0


def _half_size(points: Points) -> Ints:
    return np.rint(curves.as_xy(points) / SCALE).astype(np.int32)


def _girth_px(outline: Points) -> float:
    return perimeter(curves.hull_of(curves.as_xy(outline)))
