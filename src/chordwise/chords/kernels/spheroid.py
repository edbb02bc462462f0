"""Chords of oblate and prolate spheroids. Their silhouettes are ellipses, whatever the tilt."""

import numpy as np

from chordwise.chords.kernels.hit_weighted import hits_longer
from chordwise.chords.kernels.li_wilkinson import share_longer
from chordwise.core.arrays import Floats
from chordwise.geometry.solids import Solid, seen_length

TILTS = 48


def share_shorter(chord_over_diameter: Floats, elongation: float) -> Floats:
    """The kernel k of Brivadis and Sacchelli, Eq. 13: all orientations weighted equally.

    The diameter is that across the axis of revolution, and `elongation`, their eta, is the axis
    over the diameter: below 1 for a plate, above 1 for a needle.
    """
    tilts, _, weights = Solid(tumbling=True).attitudes(TILTS)
    seen_axis = elongation * seen_length(1 / elongation, tilts)
    longer, shorter = np.maximum(seen_axis, 1), np.minimum(seen_axis, 1)
    return 1 - share_longer(chord_over_diameter[..., None] / longer, shorter / longer) @ weights


def plate_hits_longer(ratio: float, tumbling: bool) -> Floats:
    """`hits_longer` for an oblate spheroid of unit diameter, and of thickness `ratio`."""
    if not tumbling:
        return hits_longer(Solid(), 1.0)
    tilts, _, weights = Solid(tumbling=True).attitudes(TILTS)
    seen_widths = ratio * seen_length(1 / ratio, tilts)
    return weights @ np.array([hits_longer(Solid(), width) for width in seen_widths])
