import numpy as np
import pytest
import xarray as xr

from chordwise.shape.image_sizes import sizes_from_images


@pytest.mark.parametrize("lost_by", ["edge_weight", "measured_share"])
def test_the_large_beads_that_a_frame_loses_are_made_up_for(lost_by, rng):
    side_um, median_um, spread, count = 400, 100, 0.3, 20_000
    size_um, ones = rng.lognormal(np.log(median_um), spread, count), np.ones(count)
    centres_um = rng.uniform(-side_um / 2, side_um / 2, (2, count))
    inside = (abs(centres_um) + size_um / 2 < side_um / 2).all(axis=0)
    chance = (1 - size_um / side_um) ** 2
    beads = {"length_um": size_um, "width_um": size_um, "aspect_ratio": ones, "edge_weight": ones}
    beads[lost_by] = 1 / chance if lost_by == "edge_weight" else chance
    sizes = sizes_from_images(xr.Dataset({k: ("object", v[inside]) for k, v in beads.items()}))
    assert sizes["dn50_um"] == pytest.approx(median_um, rel=0.015)
    assert sizes["dv50_um"] == pytest.approx(median_um * np.exp(3 * spread**2), rel=0.04)
