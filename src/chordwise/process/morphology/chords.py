"""The chords that a probe would measure on simulated crystals."""

import numpy as np
from scipy.spatial.transform import Rotation

from chordwise.chords.kernels.hit_weighted import RELATIVE_CHORDS, polygon_hits_longer
from chordwise.core.arrays import Floats
from chordwise.core.distribution import normalised
from chordwise.geometry.outlines import convex_hull
from chordwise.geometry.polyhedra import Crystal
from chordwise.process.morphology.balance import State

VIEWS = 48
GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))


def chord_shares(crystal: Crystal, state: State, edges_um: Floats, tumbling: bool) -> Floats:
    """The share of the chords in each channel of a probe that splits and misses none."""
    views = np.eye(3)[None]
    if tumbling:
        # Lines of sight on a spiral over a half sphere, which keep the long axis on x.
        steps = np.arange(VIEWS)
        angles = np.column_stack([GOLDEN_ANGLE * steps, np.arcsin((steps + 0.5) / VIEWS)])
        views = Rotation.from_euler("xy", angles).as_matrix()
    longer = np.zeros(len(edges_um))
    for sizes_um, number in zip(state.sizes_um, state.number_per_kg, strict=True):
        vertices_um = crystal.vertices_um(sizes_um)
        span_um = 2 * np.linalg.norm(vertices_um, axis=1).max()
        hits = sum(polygon_hits_longer(convex_hull(vertices_um / span_um @ v[:2].T)) for v in views)
        longer += number * span_um * np.interp(edges_um / span_um, RELATIVE_CHORDS, hits)
    return normalised(-np.diff(longer))
