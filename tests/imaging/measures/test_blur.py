"""The shape model's allowance for blur, against what detection does to particles of known size."""

import numpy as np
import pytest

from chordwise.geometry.solids import Solid
from chordwise.shape.silhouettes import before_blur

PLACES = [(x, y) for x in (70, 200, 330) for y in (75, 225)]


def test_the_length_that_blur_takes_from_the_tips_is_given_back(particle, frame, detect, measured):
    needles = [particle(x, y, 110, 16, 10 + 29 * index) for index, (x, y) in enumerate(PLACES)]
    shapes = measured(detect(frame(*needles)))
    log_length, _ = before_blur(shapes, Solid())
    assert np.exp(log_length).mean() == pytest.approx(110, abs=0.6)
