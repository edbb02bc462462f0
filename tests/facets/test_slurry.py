import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from chordwise.core.errors import InputError
from chordwise.facets.slurry import measure_solids
from chordwise.reports.facet_tables import crystal_rows
from chordwise.simulation.stereo import CORNERS, StereoCameras, cubic_crystal, tumbling_boxes

PIXEL_UM, SIDES = 1.2, ["length_um", "width_um", "thickness_um"]


def boxes(seed, median_um=(200, 90, 35)):
    rng = np.random.default_rng(seed)
    sides_um = -np.sort(-rng.lognormal(np.log(median_um), 0.15, (8, 4, 3)))
    return sides_um.reshape(-1, 3), [tumbling_boxes(frame, 400, rng) for frame in sides_um]


@pytest.mark.parametrize(("angle_deg", "median_um"), [(90, (300, 40, 25)), (-30, (200, 150, 25))])
def test_two_misaligned_views_give_each_box_its_sides(seen, angle_deg, median_um):
    sides_um, frames = boxes(1, median_um)
    views = seen(StereoCameras(angle_deg, offset_px=-23, turn_deg=2), frames)
    solids = measure_solids(*views, None, PIXEL_UM, angle_deg)
    assert solids.sizes["object"] == len(sides_um)
    errors = abs(solids[SIDES].to_array().values.T / sides_um - 1)
    assert (np.median(errors, axis=0) < [0.01, 0.02, 0.04]).all()
    long_axes = np.vstack([frame[:, 4] - frame[:, 0] for frame in frames]) / sides_um[:, :1]
    assert np.median(abs(solids["tilt_deg"] - np.degrees(np.arcsin(abs(long_axes[:, 2]))))) < 1
    assert solids.attrs["offset_px"] == pytest.approx(-23, abs=0.5)
    assert solids.attrs["turn_deg"] == pytest.approx(2, abs=0.1)
    assert "in doubt" not in solids.attrs["warnings"]


def test_views_of_other_moments_or_the_same_camera_are_noticed(seen):
    left, right = seen(StereoCameras(), boxes(1)[1])[0], seen(StereoCameras(), boxes(2)[1])[1]
    solids = measure_solids(left, right, None, PIXEL_UM, 90)
    assert "do not belong together" in crystal_rows(solids)[0]["warnings"]
    assert "thickness_um" not in solids
    with pytest.raises(InputError, match="copies"):
        measure_solids(left, left, None, PIXEL_UM, 90)


def test_a_wrong_angle_is_named_with_the_right_one(seen):
    solids = measure_solids(*seen(StereoCameras(60), boxes(3)[1]), None, PIXEL_UM, 45)
    assert "fit best at 60°" in solids.attrs["warnings"]


def test_one_view_gives_the_distances_of_a_known_habit(seen, habit):
    forms, rng = {(1, 1, 1): 100, (1, 0, 0): 122}, np.random.default_rng(0)
    frames = [Rotation.random(None, rng).apply(cubic_crystal(forms))[None] for _ in range(8)]
    alum = habit((12, 12, 12, 90, 90, 90), "m-3m", tuple(forms))
    solids = measure_solids(seen(StereoCameras(), frames)[0], None, alum, PIXEL_UM)
    measured_um = solids["distance_um"].where(solids["state"] == "measured")
    assert measured_um.count() >= 14
    assert abs(measured_um / [100, 122] - 1).max() < 0.03


def test_one_view_leaves_the_thickness_of_a_flat_plate_open(seen, habit):
    turns = Rotation.from_euler("z", np.arange(6)[:, None] / 2).as_matrix()
    frames = [(CORNERS * [200, 90, 30] @ turn)[None] for turn in turns]
    plate = habit((4, 9, 20, 90, 90, 90), "mmm", ((1, 0, 0), (0, 1, 0), (0, 0, 1)))
    solids = measure_solids(seen(StereoCameras(), frames)[0], None, plate, PIXEL_UM)
    assert "0 0 1 (100%)" in solids.attrs["warnings"]
    for row in crystal_rows(solids):
        assert np.isnan([row["thickness_um"], row["distance_um (0 0 1)"]]).all()
