"""Which of a material's samples a calibration rests on."""

import numpy as np
import pytest

import chordwise
from chordwise.core.caveats import warnings_of
from chordwise.simulation.probe import Probe
from chordwise.simulation.slurry import Family, Slurry

SPREAD = 0.2


def test_it_rests_on_every_sample_but_those_whose_frames_disagree(cld_of, shapes_of, rng):
    def sample(scanned_um, imaged_um):
        scanned, imaged = (Slurry((Family(um, SPREAD),)) for um in (scanned_um, imaged_um))
        cld = cld_of(Probe().scan(scanned, 20_000, rng), Probe().edges_um)
        return cld, shapes_of(imaged, 150, rng)

    samples = [sample(60, 60), sample(100, 40), sample(180, 180)]
    settings = {"shape_model": {"habit": "ellipse"}, "probe": {"split_share": 0}}
    calibration = chordwise.calibrate(samples, orientation="flat", settings=settings)
    true_um = np.array([60, 180]) * np.exp(3 * SPREAD**2)
    assert calibration["calibrated_dv50_um"].values == pytest.approx(true_um, rel=0.05)
    assert sum("disagree with its chords" in text for text in warnings_of(calibration)) == 1
