import numpy as np
import pytest
from scipy.integrate import cumulative_trapezoid
from scipy.spatial.transform import Rotation

from chordwise.core.errors import InputError
from chordwise.facets.cell import follow_crystal
from chordwise.facets.rates import with_laws, with_rates
from chordwise.facets.sizes import sizes_from_solids
from chordwise.simulation.stereo import CORNERS, StereoCameras, cubic_crystal

TIME_S, POSE = 60.0 * np.arange(24), Rotation.from_rotvec([0.4, 0.9, -0.3])
FORMS = ((1, 1, 1), (1, 0, 0))


@pytest.fixture(scope="module")
def alum(habit):
    return habit((12, 12, 12, 90, 90, 90), "m-3m", FORMS)


def frames_of(distances_um):
    solids = (cubic_crystal(dict(zip(FORMS, row, strict=True))) for row in distances_um)
    return [POSE.apply(corners)[None] for corners in solids]


@pytest.mark.parametrize("cameras", [1, 2])
def test_rates_and_the_moment_at_which_a_face_vanishes(seen, alum, cameras):
    rates_um_s = np.array([0.04, 0.12])
    frames = frames_of(np.array([100, 125]) + np.outer(TIME_S, rates_um_s))
    left, right = seen(StereoCameras(25, turn_deg=2), frames)
    found = with_rates(follow_crystal(left, right if cameras == 2 else None, alum, 1.2, 25))
    assert found["growth_um_s"].values == pytest.approx(rates_um_s, rel=0.03)
    assert (
        (found["growth_low_um_s"] < rates_um_s) & (rates_um_s < found["growth_high_um_s"])
    ).all()
    # The cube's faces shrink to nothing at the octahedron's corners, at sqrt(3) times its distance.
    vanishes_s = (100 * np.sqrt(3) - 125) / (0.12 - 0.04 * np.sqrt(3))
    assert found["vanishes_s"].values == pytest.approx([np.nan, vanishes_s], abs=60, nan_ok=True)
    assert found.attrs.get("turn_deg", 2) == pytest.approx(2, abs=0.3)


def test_a_log_gives_each_form_its_law_if_the_supersaturation_varies(seen, alum):
    drive, orders = np.linspace(0.01, 0.09, len(TIME_S)), np.array([1.2, 1.9])
    speeds_um_s = [0.05, 0.06] * (drive[:, None] / 0.05) ** orders
    grown_um = cumulative_trapezoid(speeds_um_s, TIME_S, axis=0, initial=0)
    views = seen(StereoCameras(25), frames_of(np.add([100, 120], grown_um)))
    followed = follow_crystal(*views, alum, 1.2, 25)
    laws = with_laws(followed, TIME_S, drive)
    assert laws["determined"].all()
    assert laws["reference_supersaturation"] == 0.05
    assert laws["order"].values == pytest.approx(orders, abs=0.05)
    assert laws["rate_um_s"].values == pytest.approx([0.1, 0.12], rel=0.03)
    assert "not determined" in with_laws(followed, TIME_S, 0 * drive + 0.05).attrs["warnings"]


def test_the_faces_of_a_box_cannot_be_named_from_outlines(seen, habit):
    box = habit((6, 7, 8, 90, 90, 90), "mmm", ((1, 0, 0), (0, 1, 0), (0, 0, 1)))
    sides_um = np.array([200, 120, 70]) + np.outer(TIME_S[:8], [0.3, 0.2, 0.1])
    views = seen(StereoCameras(40), [POSE.apply(CORNERS * sides)[None] for sides in sides_um])
    found = with_rates(follow_crystal(*views, box, 1.2, 40))
    assert found["growth_um_s"].values == pytest.approx([0.15, 0.1, 0.05], rel=0.05)
    assert "Forms not told apart" in found.attrs["warnings"]
    last = sizes_from_solids(found, "single")
    assert last["dn10_um"] == last["dv90_um"] == pytest.approx(sides_um[-1, 0], rel=0.02)
    assert last["thickness_dn50_um"] == pytest.approx(sides_um[-1, 2], rel=0.04)
    assert last["dv50_low_um"] < sides_um[-1, 0] < last["dv50_high_um"] < 1.05 * sides_um[-1, 0]


def test_too_few_frames_are_refused(seen, alum):
    with pytest.raises(InputError, match="only 3 different times"):
        follow_crystal(seen(StereoCameras(), frames_of([[100, 120]] * 3))[0], None, alum, 1.2)


def test_a_turned_camera_still_belongs_with_a_long_level_crystal(seen, habit):
    box = habit((6, 7, 8, 90, 90, 90), "mmm", ((1, 0, 0), (0, 1, 0), (0, 0, 1)))
    sides_um = np.array([400, 90, 60]) + np.outer(TIME_S[:8], [0.1, 0.03, 0.02])
    pose = Rotation.from_rotvec([0.5, 0.1, 0.2])
    frames = [pose.apply(CORNERS * sides)[None] for sides in sides_um]
    found = follow_crystal(*seen(StereoCameras(25, turn_deg=3), frames), box, 1.2, 25)
    assert found.attrs["cameras"] == 2
