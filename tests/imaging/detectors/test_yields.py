"""Knowing how much was missed, and saying why."""

import numpy as np
import pytest

from chordwise.core.caveats import warnings_of
from chordwise.imaging.detectors import rejection
from chordwise.imaging.detectors.candidates import EVIDENCE
from chordwise.imaging.detectors.yields import LEAST_SHARE, measured_shares
from chordwise.imaging.settings import DetectionSettings
from chordwise.simulation.camera import Camera
from chordwise.simulation.habits import Prism
from chordwise.simulation.slurry import Family, Slurry

PRISMS = Slurry((Family(80, 0.4, 0.4, 0.1),), Prism())


def frames_of(count, particles_per_frame):
    camera = Camera(600, 800, 1.0, particles_per_frame, defocused_share=0)
    rng = np.random.default_rng(0)
    return [camera.frame(PRISMS, rng) for _ in range(count)]


def test_weighting_undoes_the_losses_of_a_crowd(detect, measured):
    shapes = measured(detect(*frames_of(10, 70)))
    true_um = PRISMS.true_sizes(np.random.default_rng(1), 20_000)["mean_length_um"]
    plain = shapes["edge_weight"].values
    weighted = plain / shapes["measured_share"].values
    plain_um, weighted_um = (np.average(shapes["length_um"], weights=w) for w in (plain, weighted))
    assert plain_um < 0.96 * true_um < weighted_um < 1.04 * true_um  # 4 % is two standard errors
    assert plain.sum() < 0.6 * 700
    assert weighted.sum() == pytest.approx(700, rel=0.3)


def test_a_dilute_slurry_is_nearly_all_measured(detect, measured):
    shapes = measured(detect(*frames_of(8, 3)))
    assert shapes["measured_share"].min() > 0.75
    assert [warning[-16:] for warning in warnings_of(shapes)] == ["Add more frames."]


def test_crowded_frames_are_not_met_with_more_frames(detect, measured):
    said = warnings_of(measured(detect(*frames_of(2, 130))))
    assert said[0].startswith("Crowded frames")
    assert "Dilute" in said[-1]
    assert "Add more frames" not in " ".join(said)


@pytest.mark.parametrize(
    ("words", "length", "width", "blur"), [("Blurred", 50, 40, 4), ("Coarse", 50, 5, 0.6)]
)
def test_poor_frames_are_named(detect, frame, particle, words, length, width, blur):
    places = [(x, y) for x in range(45, 400, 78) for y in range(40, 300, 73)]
    pixels = frame(*(particle(*xy, length, width, 7 * xy[0], blur=blur) for xy in places))
    objects = detect(pixels, settings=DetectionSettings(max_blur_px=6))
    assert warnings_of(objects)[0].startswith(f"{words} frames")


def test_a_mat_that_was_not_parted_counts_by_its_area():
    evidence = np.zeros(50, EVIDENCE)
    evidence["area_px"], evidence["hull_perimeter_px"] = 1000, np.linspace(100, 200, 50)
    evidence["score"], reasons = 1, np.full(50, "", object)
    assert measured_shares(evidence, reasons, 150_000) == pytest.approx(0.25, abs=0.01)
    reasons[5:] = rejection.OVERLAP
    assert measured_shares(evidence, reasons, 1e9) == pytest.approx(LEAST_SHARE)
