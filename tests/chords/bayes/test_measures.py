import numpy as np
import pytest

import chordwise
from chordwise.simulation.probe import Probe
from chordwise.simulation.slurry import Family, Slurry


def test_of_equally_long_crystals_the_wider_hold_more_of_the_volume(cld_of, shapes_of, rng):
    length_um, length_spread, ratio, ratio_spread = 200, 0.15, 0.25, 0.35
    slurry = Slurry((Family(length_um, length_spread, ratio, ratio_spread),))
    cld = cld_of(Probe().scan(slurry, 20_000, rng), Probe().edges_um)
    settings = {"shape_model": {"habit": "ellipse"}, "probe": {"split_share": 0}}
    result = chordwise.invert(
        cld, shapes_of(slurry, 600, rng), orientation="flat", settings=settings
    )
    # A volume goes as length^3 ratio^2, which shifts each log-normal by that many variances.
    true_um = length_um * ratio * np.exp(3 * length_spread**2 + 2 * ratio_spread**2)
    assert float(result["width_dv50_um"]) == pytest.approx(true_um, rel=0.06)
