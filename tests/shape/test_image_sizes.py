import numpy as np
import pytest
import xarray as xr

from chordwise.shape.image_sizes import sizes_from_images


def objects(length_um, ratio, **weights):
    columns = {"length_um": length_um, "width_um": length_um * ratio, "aspect_ratio": ratio}
    columns |= {"edge_weight": 1.0} | weights
    return xr.Dataset({name: ("object", v + 0 * length_um) for name, v in columns.items()})


@pytest.mark.parametrize("lost_by", ["edge_weight", "measured_share"])
def test_the_large_beads_that_a_frame_loses_are_made_up_for(lost_by, rng):
    side_um, median_um, spread, count = 400, 100, 0.3, 20_000
    size_um = rng.lognormal(np.log(median_um), spread, count)
    centres_um = rng.uniform(-side_um / 2, side_um / 2, (2, count))
    inside = (abs(centres_um) + size_um / 2 < side_um / 2).all(axis=0)
    chance = (1 - size_um / side_um) ** 2
    beads = objects(size_um, 1, **{lost_by: 1 / chance if lost_by == "edge_weight" else chance})
    sizes = sizes_from_images(beads.isel(object=inside))
    assert sizes["dn50_um"] == pytest.approx(median_um, rel=0.015)
    assert sizes["dv50_um"] == pytest.approx(median_um * np.exp(3 * spread**2), rel=0.04)


def test_a_needle_counts_by_its_own_volume_and_weight():
    bead_and_needle = objects(np.array([50.0, 200]), np.array([1, 0.1]), edge_weight=[1, 3])
    sizes = sizes_from_images(bead_and_needle)
    needles_um3 = 3 * 200 * 20**2
    share = sizes["volume_fraction"].values[sizes["size_um"] > 100].sum()
    assert share == pytest.approx(needles_um3 / (needles_um3 + 50**3))
    assert sizes["aspect_ratio"] == pytest.approx((1 + 3 * 0.1) / 4)


def test_no_number_of_objects_removes_the_doubt_in_their_selection(rng):
    sizes = sizes_from_images(objects(rng.lognormal(np.log(100), 0.05, 5000), 1))
    assert sizes["dn50_low_um"] < 93 and sizes["dn50_high_um"] > 107
