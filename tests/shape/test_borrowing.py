"""The shape that a material's imaged samples lend to those without frames."""

import numpy as np
import pytest

from chordwise.core.grids import RATIOS, SIZES_UM
from chordwise.shape.borrowing import lendable_shape
from chordwise.shape.prior import shape_prior
from chordwise.shape.settings import ShapeModelSettings
from chordwise.simulation.slurry import Family, Slurry


@pytest.fixture
def imaged(shapes_of, rng):
    def prior(median_um, ratio):
        shapes = shapes_of(Slurry((Family(median_um, 0.15, ratio, 0.05),)), 150, rng)
        return shape_prior(shapes, None, ShapeModelSettings("ellipse"), False)

    return prior


def test_each_length_gets_the_shape_that_was_imaged_near_it(imaged):
    lent = lendable_shape([imaged(40, 0.6), imaged(400, 0.2)])
    ratios = lent["aspect_probability"].values[0, SIZES_UM.searchsorted([40, 400])] @ RATIOS
    assert ratios == pytest.approx([0.6, 0.2], rel=0.05)


def test_batches_that_differ_in_shape_lend_that_doubt_too(imaged):
    lent = lendable_shape([imaged(100, 0.2), imaged(100, 0.4)])
    error = np.linalg.norm(lent["shape_error"].values[0, :, SIZES_UM.searchsorted(100)])
    assert error == pytest.approx(np.log(0.4 / 0.2) / 2, rel=0.1)
