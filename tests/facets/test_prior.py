from dataclasses import replace

import numpy as np
import pytest

from chordwise.chords.kernels.hit_weighted import hits_longer
from chordwise.facets.prior import as_measured, crystal_solid
from chordwise.facets.sizes import sizes_from_solids
from chordwise.facets.slurry import measure_solids
from chordwise.geometry.solids import Solid
from chordwise.shape.prior import shape_prior
from chordwise.shape.settings import ShapeModelSettings
from chordwise.simulation.stereo import StereoCameras, tumbling_boxes


@pytest.mark.parametrize("tumbling", [False, True])
def test_a_crystal_that_is_a_box_has_the_chords_of_that_plate(habit, tumbling):
    box = habit((2, 5, 20, 90, 90, 90), "mmm", ((1, 0, 0), (0, 1, 0), (0, 0, 1)))
    settings = ShapeModelSettings(habit="crystal")
    solid, (warning,) = crystal_solid(box, settings)
    assert "BFDH" in warning
    prior = shape_prior(None, 0.3, settings, tumbling, crystal=solid)
    crystal, plate = (
        Solid.from_attributes(prior.attrs),
        Solid("plate", tumbling, thickness_ratio=0.25),
    )
    assert crystal.volume(0.3) == pytest.approx(0.3**2 * 0.25)
    hits = hits_longer(plate, 0.3)
    assert abs(hits_longer(crystal, 0.3) - hits).max() < 0.02 * hits[0]


def test_stereo_views_settle_what_the_user_left_open(seen):
    rng, settings = np.random.default_rng(0), ShapeModelSettings()
    frames = [tumbling_boxes(np.tile([200, 120, 30], (4, 1)), 400, rng) for _ in range(8)]
    solids = measure_solids(*seen(StereoCameras(), frames), None, 1.2, 90)
    assert sizes_from_solids(solids, "steady")["thickness_dn50_um"] == pytest.approx(30, rel=0.05)
    measured, tumbling, _ = as_measured(solids, settings, None)
    assert (measured.thickness_ratio, tumbling) == (pytest.approx(0.25, rel=0.05), True)
    own = replace(settings, thickness_ratio=0.5)
    kept, tumbling, messages = as_measured(solids, own, False)
    assert (kept, tumbling) == (own, False)
    assert messages[-1].startswith("Tilts in doubt")
