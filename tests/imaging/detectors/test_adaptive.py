"""What the default detector does beyond finding isolated, opaque particles."""

import cv2
import numpy as np
import pytest
from scipy.ndimage import gaussian_filter

from chordwise.core.caveats import warnings_of
from chordwise.imaging.detectors import rejection
from chordwise.imaging.settings import DetectionSettings


@pytest.mark.parametrize("dark", [False, True])
def test_touching_beads_are_parted(detect, frame, particle, measured, dark):
    beads = (particle(110, 150, 80, 80), particle(185, 160, 100, 100), particle(255, 130, 70, 70))
    shapes = measured(detect(frame(*beads, dark=dark)))
    assert shapes["length_um"].values == pytest.approx([80, 100, 70], abs=0.6)
    assert shapes["aspect_ratio"].min() > 0.97


@pytest.mark.parametrize("rectangle", [False, True])
@pytest.mark.parametrize("turn", [50, 100])
def test_crossing_needles_are_parted(detect, frame, particle, measured, rectangle, turn):
    first = particle(190, 150, 220, 18, 10, rectangle=rectangle)
    second = particle(205, 150, 170, 14, turn, rectangle=rectangle)
    shapes = measured(detect(frame(first, second)))
    assert shapes["length_um"].values == pytest.approx([220, 170], rel=0.025)
    assert shapes["width_um"].values == pytest.approx([18, 14], abs=1)


def test_a_needle_with_a_hidden_end_is_not_measured_short(detect, frame, particle, measured):
    bar = particle(260, 150, 240, 60, 90, rectangle=True)
    shapes = measured(detect(frame(bar, particle(160, 150, 220, 16, rectangle=True))))
    assert shapes["width_um"].item() == pytest.approx(60, abs=1)


@pytest.mark.parametrize("rectangle", [False, True])
def test_thin_needles_have_unbiased_widths(detect, frame, particle, measured, rectangle):
    places = [(x, y) for x in (70, 200, 330) for y in (75, 225)]
    needles = [
        particle(x + 0.2 * i, y, 100, 8, 7 + 31 * i, rectangle=rectangle)
        for i, (x, y) in enumerate(places)
    ]
    widths = measured(detect(frame(*needles)))["width_um"].values
    assert len(widths) == 6
    assert widths.mean() == pytest.approx(8, abs=0.3)


def test_the_smallest_sphere_reads_round(detect, frame, particle, measured):
    shapes = measured(detect(frame(particle(200.4, 150.2, 23.5, 23.5))))
    assert shapes["area_um2"].item() < 1.1 * shapes.attrs["min_area_um2"]
    assert min(shapes["aspect_ratio"], shapes["circularity"], shapes["solidity"]) > 0.97


def test_the_area_limit_is_the_only_size_limit(detect, frame, particle, measured):
    pixels = frame(particle(100, 150, 10, 10), particle(250, 150, 22, 5, 30))
    assert measured(detect(pixels, settings=DetectionSettings(min_area_px=60))).sizes["object"] == 2


def test_beads_lit_from_one_side_are_completed(detect, frame, particle, measured):
    rims = []
    for x in (60, 150, 240, 330):
        lit = np.clip((np.arange(300)[:, None] - 132) / 30, 0, 1)
        rims.append(lit * (particle(x, 150, 56, 56) - particle(x, 147, 46, 46, blur=2)))
    objects = detect(frame(*rims, dark=True))
    assert objects.attrs["outline_style"] == "beads"
    assert measured(objects)["width_um"].values == pytest.approx([56] * 4, abs=1.5)


def test_a_particle_in_front_of_a_ghost_is_measured(detect, frame, particle, measured):
    ghost = 0.5 * particle(230, 150, 150, 130, blur=12)
    shapes = measured(detect(frame(ghost, particle(170, 150, 90, 40, 20))))
    assert shapes["length_um"].item() == pytest.approx(90, abs=1.5)


def test_ragged_particles_are_kept_with_a_warning(detect, frame):
    rng = np.random.default_rng(3)
    frames = []
    for _ in range(3):
        cover = np.zeros((300, 400), np.float32)
        for centre in [(x, y) for x in (75, 200, 325) for y in (80, 220)]:
            angles = np.linspace(0, 2 * np.pi, 20, endpoint=False)
            rim = (40 + rng.uniform(-6, 6, 20)) * np.array([np.cos(angles), 0.6 * np.sin(angles)])
            cv2.fillPoly(cover, [np.int32(rim.T + centre + rng.uniform(-12, 12, 2))], 1)
        frames.append(frame(gaussian_filter(cover, 0.8)))
    objects = detect(*frames)
    assert np.sum(objects["rejection"].values == "") == 18
    assert any("ragged" in warning for warning in warnings_of(objects))


def test_dirt_is_rejected_but_a_pausing_crystal_is_not(detect, frame, particle):
    dirt, pausing = particle(70, 70, 50, 30, 40), particle(300, 70, 60, 40)
    moving = [particle(60 + 50 * i, 220, 60, 40) for i in range(6)]
    objects = detect(*(frame(dirt, p, *[pausing][: i < 3]) for i, p in enumerate(moving)))
    is_dirt = np.hypot(objects["x_px"] - 70, objects["y_px"] - 70).values < 3
    assert list(objects["rejection"].values[is_dirt]) == [rejection.FIXED] * 6
    assert list(objects["rejection"].values[~is_dirt]) == [""] * 9
    kept = detect(settings=DetectionSettings(max_still_frames=0))
    assert set(kept["rejection"].values) == {""}


def test_too_few_frames_to_tell_dirt_are_warned_of(detect, frame, particle):
    objects = detect(*(frame(particle(70, 70, 50, 30)) for _ in range(2)))
    assert "too few frames" in warnings_of(objects)[0]


def test_copies_of_a_frame_are_not_taken_for_dirt(detect, frame, particle):
    objects = detect(*[frame(particle(70, 70, 50, 30))] * 5)
    assert list(objects["rejection"].values) == [""] * 5


@pytest.mark.parametrize("scale_bar", [False, True])
def test_a_large_crystal_with_soft_edges_is_measured(detect, frame, particle, measured, scale_bar):
    needles = [particle(x, 150, 200, 12, 90, blur=4) for x in (30, 370)]
    pixels = frame(particle(200, 150, 220, 140, 20, blur=9), *needles, dark=True)
    if scale_bar:
        pixels[275:285, 80:150] = 0
    shapes = measured(detect(pixels, settings=DetectionSettings(max_blur_px=12)))
    shapes = shapes.isel(object=abs(shapes["x_px"].values - 200) < 5)
    assert shapes["length_um"].item() == pytest.approx(220, rel=0.02)
    assert shapes["width_um"].item() == pytest.approx(140, rel=0.02)


def test_a_soft_crystal_is_listed_once(detect, frame, particle):
    crystals = particle(100, 150, 120, 90, blur=4), particle(350, 150, 130, 110, blur=4)
    objects = detect(frame(*crystals), settings=DetectionSettings(max_blur_px=6))
    assert list(objects.sortby("x_px")["rejection"].values) == ["", rejection.CUT]


def test_a_speck_is_not_measured_as_large_as_its_blur(detect, frame, particle):
    speck, crystal = 4 * particle(300, 150, 14, 14, blur=5), particle(120, 150, 120, 90, blur=3)
    settings = DetectionSettings(max_blur_px=6, min_area_px=50)
    objects = detect(frame(0.4 * speck, crystal), settings=settings)
    assert objects["x_px"].values[objects["rejection"] == ""] == pytest.approx([120], abs=1)


@pytest.mark.parametrize("zoom", [0.4, 1, 3])
def test_magnification_needs_no_setting(detect, frame, particle, measured, zoom):
    rng = np.random.default_rng(2)
    places = [(x, y) for x in (55, 150, 245, 340) for y in (55, 150, 245)]
    rods = [particle(*xy, 75, 26, rng.uniform(0, 180), blur=1.6) for xy in places]
    how = cv2.INTER_AREA if zoom < 1 else cv2.INTER_CUBIC
    shapes = measured(detect(cv2.resize(frame(*rods), None, fx=zoom, fy=zoom, interpolation=how)))
    assert shapes["length_um"].values / zoom == pytest.approx([75] * 12, rel=0.05)
    assert shapes["width_um"].values / zoom == pytest.approx([26] * 12, rel=0.05)


def test_a_clear_plate_that_fills_half_the_frame_is_measured(detect, measured):
    corners = 330 * np.exp(2j * np.pi * (np.arange(6) + 0.2) / 6) + 520 + 400j
    pixels = np.random.default_rng(0).normal(190, 2, (800, 1100))
    cv2.polylines(pixels, [np.int32(np.c_[corners.real, corners.imag])], True, 70, 5)
    shapes = measured(detect(gaussian_filter(pixels, 1).astype(np.uint8)))
    assert shapes["length_um"].item() == pytest.approx(665, rel=0.01)


def test_crystals_that_share_a_side_are_parted(detect, frame, particle, measured):
    def plate(x, y, length, width):
        inside = particle(x, y, length - 6, width - 6, rectangle=True)
        return particle(x, y, length, width, rectangle=True) - 0.7 * inside

    plates = plate(110, 150, 90, 70), plate(204, 130, 100, 60), plate(293, 165, 80, 90)
    shapes = measured(detect(frame(*plates, dark=True)))
    # Two rims of 3 px that touch look like one, so a shared side is no surer than that.
    assert shapes["width_um"].values == pytest.approx([70, 60, 80], abs=3)


def test_a_scale_bar_in_a_single_frame_is_no_needle(detect, frame, particle, measured):
    pixels = frame(particle(120, 100, 90, 50, 30), dark=True)
    pixels[270:276, 270:380] = 0
    cv2.putText(pixels, "100 um", (285, 262), cv2.FONT_HERSHEY_SIMPLEX, 0.6, 0)
    assert measured(detect(pixels))["length_um"].values == pytest.approx([90], abs=1.5)
