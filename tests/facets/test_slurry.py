import numpy as np
import pytest
import xarray as xr
from scipy.spatial.transform import Rotation

from chordwise.core.errors import InputError
from chordwise.facets.sizes import sizes_from_solids
from chordwise.facets.slurry import measure_solids
from chordwise.process.trends.solid_trend import follow_solids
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


def test_sizes_are_given_although_a_polar_crystal_has_no_fixed_centre(seen, habit):
    polar = habit((4, 9, 20, 90, 90, 90), "mm2", ((1, 0, 0), (0, 1, 0), (0, 0, 1), (0, 0, -1)))
    sides_um, frames = boxes(4)
    rows = crystal_rows(measure_solids(*seen(StereoCameras(), frames[:3]), polar, PIXEL_UM, 90))
    assert {row["state (0 0 1)"] for row in rows} == {"open"}
    found_um = np.array([[row[side] for side in SIDES] for row in rows])
    assert (abs(found_um / sides_um[:12] - 1) < [0.02, 0.03, 0.08]).all(axis=1).sum() >= 10


def test_a_run_follows_the_solids_and_ends_at_its_summary(seen):
    sides_um, frames = boxes(5)
    few = measure_solids(*seen(StereoCameras(), frames), None, PIXEL_UM, 90)
    # The same crystals over 15 hours, while their lengths alone grow by 0.01 um/s.
    hours = np.arange(15).repeat(len(sides_um))
    solids = few.isel(object=np.tile(np.arange(len(sides_um)), 15))
    solids["time"] = "object", few["time"].values[0] + hours.astype("m8[h]")
    solids["volume_um3"] = solids["volume_um3"] * (1 + 36 * hours / solids["length_um"])
    solids["length_um"] = solids["length_um"] + 36 * hours
    trend = follow_solids(solids, xr.DataArray(np.unique(solids["time"]), dims="frame"))
    assert trend["growth_length_um_s"].values == pytest.approx(0.01, rel=0.02)
    assert trend["mean_width_um"].values == pytest.approx(sides_um[:, 1].mean(), rel=0.03)
    summary = sizes_from_solids(solids, "series")
    for name in ("dn50_um", "dv10_um", "dv50_um", "aspect_ratio"):
        assert trend[name][-1] == pytest.approx(float(summary[name]))
    thickness_um = summary["thickness_number_fraction"].values @ summary["size_um"].values
    assert thickness_um == pytest.approx(sides_um[:, 2].mean(), rel=0.05)
