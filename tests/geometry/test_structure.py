import numpy as np
import pytest
from scipy.spatial import ConvexHull

from chordwise.core.errors import InputError
from chordwise.geometry.crystals import BOX, KDP, POTASH_ALUM, faceted, stretched
from chordwise.geometry.lattice import stated_lattice
from chordwise.geometry.settings import CrystalSettings
from chordwise.geometry.structure import predict_habit
from chordwise.readers.cif import read_cif

CUBE, HEXAGONAL = (5, 5, 5, 90, 90, 90), (5, 5, 8, 90, 90, 120)
ORTHO, TETRAGONAL = (5, 7, 9, 90, 90, 90), (5, 5, 8, 90, 90, 90)
AXES = ((1, 0, 0), (0, 1, 0), (0, 0, 1))
CIF = """data_test
_cell_length_a 6.000(2)
_cell_length_b 9.0
_cell_length_c 8.0
_cell_angle_alpha 90
_cell_angle_beta 105.00(1)
_cell_angle_gamma 90
"""
SYMBOL = "_symmetry_space_group_name_H-M 'P 21/c'\n"
OPERATIONS = "loop_\n_symmetry_equiv_pos_as_xyz\nx,y,z\n-x,1/2+y,1/2-z\n-x,-y,-z\nx,1/2-y,1/2+z\n"


def habit(**given):
    settings = CrystalSettings(**given)
    return predict_habit(stated_lattice(settings), settings)


@pytest.mark.parametrize(
    ("cell", "orders"),
    [
        ((5, 7, 9, 80, 95, 100), {"1": 1, "-1": 2}),
        ((5, 7, 9, 90, 100, 90), {"2": 2, "m": 2, "2/m": 4}),
        ((5, 7, 9, 90, 90, 100), {"2/m": 4}),
        (ORTHO, {"222": 4, "mm2": 4, "mmm": 8}),
        (TETRAGONAL, {"4": 4, "-4": 4, "4/m": 8, "422": 8, "4mm": 8, "-42m": 8, "4/mmm": 16}),
        (HEXAGONAL, {"3": 3, "-3": 6, "32": 6, "3m": 6, "-3m": 12, "6": 6, "-6": 6, "6/m": 12}),
        (HEXAGONAL, {"622": 12, "6mm": 12, "-6m2": 12, "6/mmm": 24}),
        ((6, 6, 6, 46, 46, 46), {"-3m": 12}),
        (CUBE, {"23": 12, "m-3": 24, "432": 24, "-43m": 24, "m-3m": 48, "m3m": 48}),
    ],
)
def test_a_general_form_has_as_many_equal_faces_as_the_group_has_operations(cell, orders):
    for group, order in orders.items():
        lattice = stated_lattice(CrystalSettings(cell=cell, point_group=group))
        poles = lattice.poles(lattice.faces_of(np.array([1, 3, 7])))
        assert len(poles) == order, group
        assert np.ptp(np.linalg.norm(poles, axis=1)) < 1e-9


def test_attachment_energies_set_the_distances():
    found = habit(cell=ORTHO, point_group="mmm", forms=AXES, attachment_energies=(-10, -60, -25))
    crystal, sizes = faceted(found)
    assert crystal.own_axes(sizes)[1] == pytest.approx([12, 5, 2])


@pytest.mark.parametrize(
    "text",
    [
        CIF + SYMBOL,
        CIF + OPERATIONS,
        "data_global\n_journal_year 1990\n_journal_year 1991\n" + CIF + SYMBOL + OPERATIONS,
        CIF.replace("_cell_", "_cell.") + SYMBOL.replace("P 21/c", "P2(1)/c"),
    ],
)
def test_a_cif_gives_the_habit_of_its_cell_and_space_group(tmp_path, text):
    (tmp_path / "a.cif").write_text(text)
    found = predict_habit(read_cif(tmp_path / "a.cif"), CrystalSettings())
    assert found.identical(habit(cell=(6, 9, 8, 90, 105, 90), space_group="P2(1)/c"))
    assert found["spacing"].sel(form="0 1 0") == pytest.approx(4.5)


def test_a_cif_that_was_reduced_to_p1_is_doubted(tmp_path):
    (tmp_path / "a.cif").write_text(CIF + SYMBOL.replace("P 21/c", "P 1"))
    assert "P 1" in predict_habit(read_cif(tmp_path / "a.cif"), CrystalSettings()).attrs["warnings"]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (CIF + SYMBOL.replace("'", ""), "line 8: it cannot be read"),
        (CIF + OPERATIONS.replace("-x,-y,-z\n", ""), "incomplete"),
        (CIF + SYMBOL + OPERATIONS.partition("-x,-y")[0], "incomplete"),
        ("data_a\n_cell_length_a 5\n" + SYMBOL, "no complete unit cell"),
        (CIF, "no symmetry"),
        (CIF + SYMBOL.replace("P 21/c", "P n m a"), "does not have the symmetry"),
        (CIF + SYMBOL + CIF.replace("test", "other") + SYMBOL, "2 structures"),
    ],
)
def test_a_bad_cif_is_explained(tmp_path, text, said):
    (tmp_path / "a.cif").write_text(text)
    with pytest.raises(InputError, match=said):
        read_cif(tmp_path / "a.cif")


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"cell": (5, 7, 9)}, "no unit cell"),
        ({"cell": (5, 7, 9, 30, 30, 90)}, "no unit cell"),
        ({"point_group": None}, "no symmetry"),
        ({"point_group": "mmmm"}, "Choose from"),
        ({"point_group": "m-3m"}, "does not have the symmetry"),
        ({"forms": AXES[:2]}, "do not enclose"),
        ({"point_group": "mm2"}, "do not enclose"),
        ({"forms": (*AXES, (-2, 0, 0))}, "same form"),
        ({"forms": (*AXES, (0, 0, 0))}, "no face"),
        ({"relative_growth_rates": (1, 2)}, "2 of them for 3"),
        ({"attachment_energies": (-1, 2, -3)}, "one sign"),
    ],
)
def test_a_bad_structure_is_explained(changes, said):
    with pytest.raises(InputError, match=said):
        habit(**({"cell": ORTHO, "point_group": "mmm", "forms": AXES} | changes))


def test_a_stretched_habit_is_the_built_in_prism_of_the_same_faces():
    cell = (1, 1, np.tan(np.radians(43)), 90, 90, 90)
    forms = {"forms": ((1, 0, 0), (1, 0, 1)), "relative_growth_rates": (1, 2)}
    crystal = stretched(habit(cell=cell, point_group="4/mmm", **forms))
    sizes_um = np.array([[40.0, 60], [30, 300], [55, 140]])
    assert crystal.volume_um3(sizes_um) == pytest.approx(KDP.volume_um3(sizes_um), rel=1e-4)
    with pytest.raises(InputError, match="no faces along its length"):
        stretched(habit(cell=TETRAGONAL, point_group="4/mmm", forms=((1, 1, 1),)))


@pytest.mark.parametrize("crystal", [BOX, POTASH_ALUM])
def test_corners_span_the_same_solid_as_the_planes(crystal):
    sizes_um = np.random.default_rng(0).lognormal(4, 0.2, (30, 3))
    for forms, one_um in zip(crystal.corners(sizes_um), sizes_um, strict=True):
        assert ConvexHull(forms @ one_um).volume == pytest.approx(crystal.volume_um3(one_um))
