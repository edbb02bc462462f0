import cv2
import numpy as np
import pytest

from chordwise.core.errors import InputError
from chordwise.imaging.detectors import rejection
from chordwise.imaging.settings import DetectionSettings


@pytest.mark.parametrize("turns", range(4))
def test_a_banner_on_any_side_yields_nothing(detect, frame, particle, turns):
    pixels = frame(particle(100, 100, 60, 40), particle(300, 250, 60, 60), dark=True)
    pixels[260:] = 0
    cv2.putText(pixels, "12:08", (10, 290), cv2.FONT_HERSHEY_SIMPLEX, 1, 255, 4)
    cv2.rectangle(pixels, (300, 272), (380, 284), 255, cv2.FILLED)
    objects = detect(np.rot90(pixels, turns))
    assert sorted(objects["rejection"].values) == ["", rejection.CUT]
    assert (objects["region_width_px"] * objects["region_height_px"]).item() == 400 * 259


def test_an_overexposed_border_is_no_banner(detect, frame, particle):
    light = np.linspace(1.6, 1, 300)[:, None]
    pixels = (frame(particle(100, 40, 60, 40), dark=True) * light).clip(0, 255).astype(np.uint8)
    objects = detect(pixels)
    assert objects["region_height_px"].item() == 300
    assert objects["y_px"].values[objects["rejection"] == ""] == pytest.approx([40], abs=0.5)


def behind_field_stop(pixels, x, y, radius_px, soft_px=3):
    rows, columns = np.indices(pixels.shape)
    lit = np.clip((radius_px - np.hypot(columns - x, rows - y)) / soft_px + 0.5, 0.04, 1)
    return (pixels * lit).astype(np.uint8)


@pytest.mark.parametrize("dark", [False, True])
@pytest.mark.parametrize(("x", "radius_px"), [(200, 145), (200, 190), (180, 170)])
def test_a_round_picture_is_measured_inside_its_rim(
    detect, frame, particle, measured, dark, x, radius_px
):
    on_rim = particle(x + 0.8 * radius_px, 150 + 0.6 * radius_px, 90, 40, 37)
    pixels = frame(particle(150, 130, 70, 30), particle(230, 190, 50, 50), on_rim, dark=dark)
    objects = detect(behind_field_stop(pixels, x, 150, radius_px))
    assert measured(objects)["length_um"].values == pytest.approx([70, 50], abs=1)
    area_px = (objects["region_width_px"] * objects["region_height_px"]).item()
    assert 0.85 < area_px / (2 * radius_px**2) < 1  # the square in a circle


def test_a_region_inside_a_round_picture_is_kept(detect, frame, particle):
    pixels = behind_field_stop(frame(particle(200, 150, 50, 30), dark=True), 200, 150, 180)
    objects = detect(pixels, settings=DetectionSettings(region_px=(50, 110, 300, 80)))
    assert (objects["region_width_px"].item(), objects["region_height_px"].item()) == (300, 80)


@pytest.mark.parametrize("places", [[(0, 0), (400, 300)], [(0, 0), (400, 0), (0, 300), (400, 300)]])
def test_black_particles_in_the_corners_are_no_field_stop(detect, frame, particle, places):
    pixels = frame(particle(200, 150, 50, 30), dark=True)
    for place in places:
        cv2.circle(pixels, place, 70, 5, cv2.FILLED)
    objects = detect(pixels)
    assert (objects["region_width_px"].item(), objects["region_height_px"].item()) == (400, 300)


def test_a_large_bright_bead_on_black_is_no_field_stop(detect, particle, measured):
    pixels = (5 + 200 * particle(200, 150, 200, 200)).astype(np.uint8)
    assert measured(detect(pixels))["length_um"].item() == pytest.approx(200, abs=1)


def test_a_region_limits_the_search_and_sets_the_edge_weight(detect, frame, particle, measured):
    pixels = frame(particle(60, 150, 50, 50), particle(250, 150, 50, 50), particle(150, 90, 50, 50))
    objects = detect(pixels, settings=DetectionSettings(region_px=(150, 50, 205, 155)))
    assert list(objects.sortby("x_px")["rejection"].values) == [rejection.CUT, ""]
    shapes = measured(objects)
    assert (shapes["x_px"].item(), shapes["y_px"].item()) == pytest.approx((250, 150), abs=0.3)
    assert shapes["edge_weight"].item() == pytest.approx(200 / 150 * 150 / 100, rel=0.01)


@pytest.mark.parametrize("region", [(1, 2, 3), (-1, 0, 50, 50), (0, 0, 0, 50), (500, 0, 50, 50)])
def test_a_bad_region_is_explained(detect, frame, region):
    with pytest.raises(InputError, match=r"detection\.region_px.*left, top, width, height"):
        detect(frame(), settings=DetectionSettings(region_px=region))
