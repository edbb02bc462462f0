"""Ready-made and predicted habits. A rod's axis is x, and lying flat it is seen along z."""

from itertools import permutations, product

import numpy as np
import xarray as xr

from chordwise.core.arrays import Floats
from chordwise.geometry.polyhedra import Crystal, Family, Stretched
from chordwise.geometry.settings import refusal

HABIT_VARIABLES = ("faces", "normal", "relative_distance")  # all that `faceted` needs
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


def faceted(habit: xr.Dataset) -> tuple[Crystal, Floats]:
    """The polyhedron of a habit from `predict_habit`, and its relative sizes."""
    normals = np.split(habit["normal"].values, habit["faces"].values.cumsum()[:-1])
    families = zip(habit["form"].values.tolist(), map(Family, normals), strict=True)
    return Crystal(dict(families)), 2 * habit["relative_distance"].values


def stretched(habit: xr.Dataset) -> Stretched:
    """Such a habit at any width and length, which only faces along its length can keep apart."""
    crystal, slender = Stretched(*faceted(habit)), np.array([1.0, 10.0])
    if abs(np.ptp(crystal.vertices_um(slender), axis=0)[1::-1] / slender - 1).max() > 0.15:
        cause = "this habit has no faces along its length, so it cannot grow longer and not wider"
        raise refusal("forms", cause, "Add the forms of its sides, or use a built-in shape")
    return crystal


def stretch_warnings(habit: xr.Dataset | None) -> list[str]:
    """For a result that rests on `stretched`."""
    message = (
        "The habit is only predicted: which way the crystals are long, and how thick they are, was "
        "taken from BFDH, which knows nothing of the solvent. Compare its drawing with them, and "
        "give crystal.forms and crystal.relative_growth_rates."
    )
    return [message] if habit is not None and habit.attrs["basis"] == "BFDH" else []


ROD = square_prism(0)
KDP = square_prism(KDP_CAP_SLOPE_DEG)
BOX = Crystal({axis: Family(np.outer([1, -1], np.eye(3)[i])) for i, axis in enumerate("xyz")})
POTASH_ALUM = Crystal(
    {"{111}": cubic_family(1, 1, 1), "{100}": cubic_family(1, 0, 0), "{110}": cubic_family(1, 1, 0)}
)
# Those whose faces a length and a width determine, by their names in config.yaml.
PRISMS = {"rod": ROD, "kdp": KDP}


def named_crystal(name: str, habit: xr.Dataset | None) -> Crystal:
    """One of PRISMS, or else the habit, by its width and length."""
    return PRISMS[name] if name in PRISMS or habit is None else stretched(habit)
