"""Ready-made habits. A long axis is x, and a crystal that lies flat is seen along z."""

from itertools import permutations, product

import numpy as np

from chordwise.geometry.polyhedra import Crystal, Family

KDP_CAP_SLOPE_DEG = 43.0  # of the {101} faces to the prism's cross-section, to the nearest degree


def cubic_family(*indices: int) -> Family:
    """All the faces {hkl} of a crystal with the full symmetry of a cube."""
    signs = np.array(list(product((1, -1), repeat=3)))
    normals = np.vstack([signs * order for order in permutations(indices)])
    return Family(np.unique(normals, axis=0).astype(float))


def square_prism(cap_slope_deg: float) -> Crystal:
    """Its sizes are its width, and its length from tip to tip. A slope of 0 gives flat ends."""
    sides = np.array([[0.0, 1, 0], [0, 0, 1], [0, -1, 0], [0, 0, -1]])
    slope = np.radians(cap_slope_deg)
    caps = np.vstack([sides * np.sin(slope) + [end * np.cos(slope), 0, 0] for end in (1, -1)])
    ends = Family(np.unique(caps, axis=0), 2 / np.cos(slope))
    return Crystal({"width": Family(sides), "length": ends})


ROD = square_prism(0)
KDP = square_prism(KDP_CAP_SLOPE_DEG)
POTASH_ALUM = Crystal(
    {"{111}": cubic_family(1, 1, 1), "{100}": cubic_family(1, 0, 0), "{110}": cubic_family(1, 1, 0)}
)
# Those whose faces a length and a width determine, by their names in config.yaml.
PRISMS = {"rod": ROD, "kdp": KDP}
