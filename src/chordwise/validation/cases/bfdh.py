"""Predicted habits against ones that can be worked out with a pencil."""

import numpy as np

from chordwise.geometry.crystals import faceted
from chordwise.geometry.lattice import stated_lattice
from chordwise.geometry.settings import CrystalSettings
from chordwise.geometry.structure import predict_habit
from chordwise.reports.figures.canvas import Panel
from chordwise.reports.figures.morphology_crystal import crystal_figure
from chordwise.validation.checks import Outcome, at_most, near

CUBE = (5.0, 5.0, 5.0, 90.0, 90.0, 90.0)
A, B, C, BETA = 6.0, 9.0, 8.0, np.radians(105)
MONOCLINIC = (A, B, C, 90.0, 105.0, 90.0)


def _monoclinic_pole(h: int, k: int, el: int) -> float:
    """1 / d, by the textbook's formula."""
    in_plane = (h / A) ** 2 + (el / C) ** 2 - 2 * h * el * np.cos(BETA) / (A * C)
    return float(np.sqrt(in_plane / np.sin(BETA) ** 2 + (k / B) ** 2))


# Each form's first reflection that is not absent: 0 k 0 needs an even k, and h 0 l an even l.
# A plane is cut off if its indices are the sum of two others' whose 1 / d^2 add up to less:
#   0 0 2 = 0 1 1 + 0 -1 1:    0.0670 > 0.0582, cut off
#   1 1 1 = 1 0 0 + 0 1 1:     0.0704 > 0.0589, cut off
#   0 2 0 = 0 1 1 + 0 1 -1:    0.0494 < 0.0582, shows
#   1 0 -2 = 1 1 -1 + 0 -1 -1: 0.0736 < 0.0764, shows
_P21C = {
    "1 0 0": (1, 0, 0),
    "0 1 1": (0, 1, 1),
    "1 1 0": (1, 1, 0),
    "1 1 -1": (1, 1, -1),
    "0 1 0": (0, 2, 0),
    "1 0 -2": (1, 0, -2),
}
HABITS: dict[str, tuple[tuple[float, ...], dict[str, float]]] = {
    "Pm-3m": (CUBE, {"1 0 0": 1}),
    "Im-3m": (CUBE, {"1 1 0": 1}),
    "Fm-3m": (CUBE, {"1 1 1": np.sqrt(3), "1 0 0": 2}),
    "Fd-3m": (CUBE, {"1 1 1": 1}),
    "P21/c": (MONOCLINIC, {form: _monoclinic_pole(*hkl) for form, hkl in _P21C.items()}),
}
# The octahedron's corners lie at 3 and are cut at 2: six squares and eight regular hexagons.
SQUARES_SHARE = 6 / (6 + 12 * np.sqrt(3))

DESCRIPTION = (
    "BFDH habits of four cubic lattices, which are a cube, a rhombic dodecahedron, a truncated "
    "octahedron and an octahedron, and of a monoclinic cell in P21/c with a, b, c = 6, 9, 8 and "
    "β = 105°. The expected forms follow from the reflection conditions, and their distances from "
    "the textbook's formulas for the spacing of planes."
)


def run() -> Outcome:
    checks, pictures = [], {}
    for group, (cell, expected) in HABITS.items():
        settings = CrystalSettings(cell=cell, space_group=group)
        habit = predict_habit(stated_lattice(settings), settings)
        found = habit["relative_distance"].to_series().to_dict()
        checks.append(at_most(f"{group}: forms missing or extra", len(found.keys() ^ expected), 0))
        for form, pole in list(expected.items())[1:]:
            relative = pole / min(expected.values())
            checks.append(near(f"{group}: distance of {form}", found.get(form, 0), relative, 1e-9))
        if group == "Fm-3m":
            share = float(habit["area_share"][-1])
            checks.append(near(f"{group}: surface share of 1 0 0", share, SQUARES_SHARE, 1e-9))
        crystal, sizes = faceted(habit)
        pictures[group] = crystal, sizes / crystal.volume_um3(sizes) ** (1 / 3)
    caption = "At equal volumes. The faces of one form share a colour."
    panel = Panel("habits.png", "Predicted habits", caption, crystal_figure(pictures))
    return Outcome(DESCRIPTION, tuple(checks), (panel,))
