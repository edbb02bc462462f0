"""Label masks from another segmenter, in place of a detector."""

import cv2
import numpy as np

from chordwise.core.arrays import Ints
from chordwise.geometry import curves
from chordwise.imaging.detectors.candidates import Candidate, Findings, Kind
from chordwise.imaging.detectors.tracing import Edge, edge_signal, trace_edge

_PADDING_PX = 6


def mask_objects(labels: Ints) -> Findings:
    """One object per label. In a mask of only two values, each connected region is one."""
    border = np.concatenate([labels[0], labels[-1], labels[:, 0], labels[:, -1]])
    values, counts = np.unique(border, return_counts=True)
    # Fiji often saves black objects on white.
    background = values[counts.argmax()] if 2 * counts.max() > len(border) else 0
    rows, columns = np.nonzero(labels != background)
    if not len(rows):
        return Findings(np.nan, [])
    names = labels[rows, columns]
    if names.min() == names.max():
        names = cv2.connectedComponents((labels != background).view(np.uint8))[1][rows, columns]
    order = np.argsort(names, kind="stable")
    starts = np.flatnonzero(np.diff(names[order])) + 1
    pixels = np.split(np.column_stack([columns, rows])[order], starts)
    return Findings(np.nan, [Candidate(Kind.GIVEN, _edge(xy)) for xy in pixels])


def _edge(xy: Ints) -> Edge:
    """The sub-pixel edge of these pixels. A label in several pieces is a particle partly hidden."""
    origin = xy.min(axis=0) - _PADDING_PX
    local = (xy - origin).astype(np.int32)
    patch = np.zeros(local.max(axis=0)[::-1] + _PADDING_PX + 1, np.uint8)
    patch[local[:, 1], local[:, 0]] = 1
    contours, _ = cv2.findContours(patch, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_NONE)
    largest = max(len(contour) for contour in contours)
    # Stray pixels of a label are no part of its outline.
    pieces = [contour for contour in contours if len(contour) > 0.1 * largest]
    rough = pieces[0] if len(pieces) == 1 else curves.hull_of(np.concatenate(pieces))
    cv2.fillPoly(patch, [rough], 1)
    edge = trace_edge(edge_signal(patch, "bright"), curves.as_points(rough))
    return Edge(edge.points + complex(*origin), edge.seen, edge.traced)
