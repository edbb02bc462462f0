"""A crystal's habit from its structure (Ma, Liu and Wang 2016, sections 2.1 and 5.4).

Each form lies at a distance in proportion to its growth rate. Where none is known, the rule of
Bravais, Friedel, Donnay and Harker (BFDH) takes 1 / the spacing of its layers.
"""

from itertools import product

import numpy as np
import xarray as xr
from scipy.optimize import nnls
from scipy.spatial import ConvexHull

from chordwise.core.arrays import Floats, Ints, labelled
from chordwise.core.caveats import with_warnings
from chordwise.geometry.lattice import Lattice
from chordwise.geometry.polyhedra import Crystal, Family
from chordwise.geometry.settings import CrystalSettings, refusal

HIGHEST_INDEX = 4
LEAST_AREA_SHARE = 1e-3  # a predicted form with less is a sliver that nobody would see
MOST_FACES = 80  # the work of a fit grows as the fourth power of their number


def predict_habit(lattice: Lattice, settings: CrystalSettings) -> xr.Dataset:
    """The forms of a crystal and their distances from its centre.

    Parameters
    ----------
    lattice : Lattice
        The unit cell and its symmetry.
    settings : CrystalSettings
        Any forms, and their growth rates or attachment energies.

    Returns
    -------
    xarray.Dataset
        Each form's relative distance and share of the surface, and each face's normal.
        `crystals.faceted` makes the polyhedron of it.
    """
    rates, basis = _stated_rates(settings)
    forms = _stated_forms(lattice, settings) if settings.forms else _bfdh_forms(lattice)
    layers = np.linalg.norm(lattice.layer_poles(forms), axis=1)
    distances = rates if len(rates) else layers
    shares = _crystal(lattice, forms).areas_um2(2 * distances)
    shares /= shares.sum()
    if not settings.forms:
        kept = shares >= LEAST_AREA_SHARE
        forms, layers, distances, shares = forms[kept], layers[kept], distances[kept], shares[kept]
    crystal = _crystal(lattice, forms)
    habit = xr.Dataset(
        {
            "faces": labelled("form", np.bincount(crystal.family_of_face), "1", "number of faces"),
            "spacing": labelled("form", 1 / layers, "as the cell", "thickness of a growth layer"),
            "relative_distance": labelled(
                "form", distances / distances.min(), "1", "from the centre, over the least"
            ),
            "area_share": labelled("form", shares, "1", "of the crystal's surface"),
            "normal": labelled(("face", "axis"), crystal.normals, "1", "form by form"),
        },
        {"form": labelled("form", list(crystal.names), "1", "Miller indices")},
        {"basis": basis},
    )
    doubt = (
        "No space group: the habit was predicted without absences, which often change it. "
        "Give crystal.space_group, or a CIF that is not reduced to P 1."
    )
    return with_warnings(habit, [] if settings.forms or lattice.knows_absences else [doubt])


def _crystal(lattice: Lattice, forms: Ints) -> Crystal:
    return Crystal({_name(hkl): Family(lattice.poles(lattice.faces_of(hkl))) for hkl in forms})


def _name(hkl: Ints) -> str:
    return " ".join(map(str, hkl))


def _bfdh_forms(lattice: Lattice) -> Ints:
    """The faces of a polyhedron are the corners of the hull of normal / distance."""
    hkl = np.array(list(product(range(-HIGHEST_INDEX, HIGHEST_INDEX + 1), repeat=3)))
    hkl = hkl[np.gcd.reduce(hkl, axis=1) == 1]
    poles = lattice.layer_poles(hkl)
    shown = hkl[ConvexHull(poles / (poles**2).sum(axis=1, keepdims=True)).vertices]
    forms = np.unique([lattice.faces_of(face)[0] for face in shown], axis=0)[::-1]
    layers = np.linalg.norm(lattice.layer_poles(forms), axis=1)
    return forms[np.argsort(layers.round(9), kind="stable")]


def _stated_forms(lattice: Lattice, settings: CrystalSettings) -> Ints:
    forms: list[Ints] = []
    owners: dict[str, list[int]] = {}
    for typed in map(list, settings.forms):
        hkl = np.delete(typed, 2) if len(typed) == 4 and sum(typed[:3]) == 0 else np.array(typed)
        if len(hkl) != 3 or not 0 < abs(hkl).max() < 100:
            raise refusal("forms", f"{typed} is no face", "Give three Miller indices for each")
        name = _name(lattice.faces_of(hkl // np.gcd.reduce(hkl))[0])
        if name in owners:
            raise refusal("forms", f"{owners[name]} and {typed} are the same form", "Keep one")
        owners[name] = typed
        forms.append(hkl)
    normals = _crystal(lattice, np.array(forms)).normals
    if len(normals) > MOST_FACES:
        cause = f"they have {len(normals)} faces, and {MOST_FACES} can be handled"
        raise refusal("forms", cause, "Leave out the smallest")
    if any(nnls(normals.T, way)[1] > 1e-6 for way in np.vstack([np.eye(3), -np.ones(3)])):
        remedy = (
            "Add a form for the open side. Without a centre of symmetry, the face opposite to "
            "one can be another form"
        )
        raise refusal("forms", "their faces do not enclose a crystal", remedy)
    return np.array(forms)


def _stated_rates(settings: CrystalSettings) -> tuple[Floats, str]:
    """The user's growth rates, if any, and the words for where the distances come from."""
    energies, rates = settings.attachment_energies, settings.relative_growth_rates
    key = "attachment_energies" if energies else "relative_growth_rates"
    if energies and rates:
        raise refusal(key, "there are relative_growth_rates too", "Keep one of the two")
    values = np.array(energies or rates, float)
    if not len(values):
        return values, "BFDH"
    if len(values) != len(settings.forms):
        cause = f"there are {len(values)} of them for {len(settings.forms)} forms"
        raise refusal(key, cause, "Give one for each entry of crystal.forms, in that order")
    if not ((values > 0).all() or (energies and (values < 0).all())):
        remedy = "Give energies of one sign" if energies else "Give rates above 0"
        raise refusal(key, f"{values.tolist()} cannot be used", remedy)
    return abs(values), key.replace("_", " ")
