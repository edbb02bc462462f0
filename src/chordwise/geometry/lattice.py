"""A unit cell with its symmetry, and the sets of lattice planes that they give."""

import re
from dataclasses import dataclass

import gemmi
import numpy as np

from chordwise.core.arrays import Floats, Ints
from chordwise.geometry.settings import CrystalSettings, refusal

# A measured cell keeps to its symmetry within this share of its squared lengths.
CELL_TOLERANCE = 2e-3
ORDERS = np.arange(1, 7)  # a six-fold screw axis leaves the sixth, and no absence needs more
_OTHER_SPELLINGS = {"m3m": "m-3m", "m3": "m-3", "2mm": "mm2"}


@dataclass(frozen=True)
class Lattice:
    cell: gemmi.UnitCell
    operations: gemmi.GroupOps
    knows_absences: bool = True

    @property
    def rotations(self) -> Ints:
        return np.array([op.rot for op in self.operations.sym_ops]) // gemmi.Op.DEN

    @property
    def suits_its_cell(self) -> bool:
        axes = np.array(self.cell.orth.mat.tolist())
        metric, lengths = axes.T @ axes, np.linalg.norm(axes, axis=0)
        change = self.rotations.swapaxes(1, 2) @ metric @ self.rotations - metric
        return bool((abs(change) <= CELL_TOLERANCE * np.outer(lengths, lengths)).all())

    def faces_of(self, hkl: Ints) -> Ints:
        """All the faces of a form, with the one that names it first."""
        faces = np.unique(hkl @ self.rotations, axis=0)[::-1]
        return faces[np.argsort((faces < 0).sum(axis=1), kind="stable")]

    def poles(self, hkl: Ints) -> Floats:
        """Normals of the planes, as long as 1 / their spacing."""
        return hkl @ np.array(self.cell.frac.mat.tolist())

    def layer_poles(self, hkl: Ints) -> Floats:
        """As `poles`, for the thinnest layer that the symmetry repeats (Donnay and Harker)."""
        multiples = ORDERS[:, None, None] * (hkl // np.gcd.reduce(hkl, axis=1, keepdims=True))
        absent = self.operations.systematic_absences(multiples.reshape(-1, 3).astype(np.int32))
        first = absent.reshape(len(ORDERS), -1).argmin(axis=0)
        return self.poles(multiples[first, np.arange(len(hkl))])


def possible_cell(values: tuple[float, ...]) -> bool:
    lengths, angles = np.array(values[:3]), np.array(values[3:])
    if len(values) != 6 or min(values) <= 0 or lengths.max() > 1000 * lengths.min():
        return False
    return bool(angles.sum() < 360 and 2 * angles.max() < angles.sum())


def named_group(symbol: str, cell: gemmi.UnitCell) -> gemmi.SpaceGroup | None:
    """P21/c can also be written P2(1)/c or P2_1/c. The cell tells rhombohedral axes from others."""
    return gemmi.find_spacegroup_by_name(re.sub(r"[()_]", "", symbol), cell.alpha, cell.gamma)


def stated_lattice(settings: CrystalSettings) -> Lattice:
    """From the settings `cell`, and `space_group` or `point_group`."""
    if not possible_cell(settings.cell):
        remedy = "Write [a, b, c, alpha, beta, gamma] with the angles in degrees, or give a cif"
        raise refusal("cell", f"{list(settings.cell)} is no unit cell", remedy)
    cell = gemmi.UnitCell(*settings.cell)
    if settings.space_group:
        key, symbol = "space_group", settings.space_group
        groups = [found] if (found := named_group(symbol, cell)) else []
        remedy = "Write its Hermann-Mauguin symbol, as in P21/c, P 1 1 21/a or Fm-3m"
    elif settings.point_group:
        key, symbol = "point_group", settings.point_group
        groups = _plain_groups(symbol)
        known = dict.fromkeys(group.point_group_hm() for group in gemmi.spacegroup_table())
        remedy = f"Choose from {', '.join(known)}"
    else:
        raise refusal("point_group", "the cell has no symmetry", "Give it, or a space_group")
    if not groups:
        raise refusal(key, f"'{symbol}' is not known", remedy)
    for group in groups:
        if (lattice := Lattice(cell, group.operations(), key == "space_group")).suits_its_cell:
            return lattice
    cause = f"the cell {list(settings.cell)} does not have the symmetry {symbol}"
    raise refusal(key, cause, "Check both, and the order of the axes")


def _plain_groups(point_group: str) -> list[gemmi.SpaceGroup]:
    """The space groups with no absences in each setting of a point group, the usual one first."""
    symbol = point_group.replace(" ", "").lower()
    symbol = _OTHER_SPELLINGS.get(symbol, symbol)
    plain = [g for g in gemmi.spacegroup_table() if g.is_symmorphic() and g.centring_type() == "P"]
    named = [g for g in plain if g.hm.replace(" ", "")[1:] in (symbol, f"{symbol}1")]
    return named + [g for g in plain if g.point_group_hm() == symbol]
