"""What the shape model allows for when detection measures faceted crystals of known size."""

import numpy as np
import pytest

from chordwise.geometry.solids import Solid
from chordwise.shape.habit import choose_solid
from chordwise.shape.settings import ShapeModelSettings
from chordwise.shape.silhouettes import before_blur

PLACES = [(x, y) for x in (70, 200, 330) for y in (75, 225)]


@pytest.fixture
def rods(particle, frame, detect, measured):
    def shapes(length_px, width_px, blur_px, texture=0.0):
        drawn = (
            particle(x, y, length_px, width_px, 10 + 29 * index, rectangle=True, blur=blur_px)
            for index, (x, y) in enumerate(PLACES)
        )
        return measured(detect(frame(*drawn, texture=texture)))

    return shapes


def test_small_rods_keep_their_square_ends_although_blur_rounds_them(rods):
    solid = choose_solid(rods(40, 14, 1.8), False, ShapeModelSettings())
    assert solid.habit == "prism" and solid.cap_slope_deg < 15


def test_the_width_that_an_uneven_edge_adds_is_taken_off(rods):
    shapes = rods(90, 20, 1.5, texture=0.2)
    corrected_px = np.exp(sum(before_blur(shapes, Solid("prism", cap_slope_deg=0)))).mean()
    assert abs(corrected_px - 20) < abs(shapes["width_um"].mean() - 20) - 0.1
