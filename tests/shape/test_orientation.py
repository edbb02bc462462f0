import numpy as np
import pytest

import chordwise
from chordwise.core.caveats import warnings_of
from chordwise.shape.image_sizes import sizes_from_images, untilted
from chordwise.shape.prior import shape_prior
from chordwise.shape.settings import ShapeModelSettings
from chordwise.simulation.habits import Plate
from chordwise.simulation.probe import Probe
from chordwise.simulation.slurry import Family, Slurry

AUTO, DV50_UM = ShapeModelSettings(), 130 * np.exp(3 * 0.3**2)


@pytest.mark.parametrize("tumbling", [False, True])
def test_the_silhouettes_tell_how_needles_lie_and_their_true_lengths(tumbling, shapes_of, rng):
    shapes = shapes_of(Slurry((Family(130, 0.3, 0.2, 0.15),), tumbling=tumbling), 600, rng)
    prior = shape_prior(shapes, None, AUTO)
    assert prior.attrs["orientation"] == ("random" if tumbling else "flat")
    result = sizes_from_images(untilted(shapes, prior))
    assert result["dn50_um"] == pytest.approx(130, rel=0.05)
    assert result["dv50_um"] == pytest.approx(DV50_UM, rel=0.07)
    assert not warnings_of(result)


def test_where_they_cannot_tell_the_interval_covers_both(shapes_of, rng):
    shapes = shapes_of(Slurry((Family(130, 0.3, 0.5, 0.25),), tumbling=True), 60, rng)
    prior = shape_prior(shapes, None, ShapeModelSettings("ellipse"))
    result = sizes_from_images(untilted(shapes, prior))
    assert "The orientation is uncertain" in result.attrs["warnings"]
    for tumbling in (False, True):
        told = untilted(shapes, shape_prior(shapes, None, ShapeModelSettings("ellipse"), tumbling))
        assert result["dn50_low_um"] < sizes_from_images(told)["dn50_um"] < result["dn50_high_um"]


def test_tumbling_plates_are_recognised_with_their_thickness(shapes_of, cld_of, rng):
    plates = Slurry((Family(130, 0.3, 0.6, 0.12),), Plate(0.15), tumbling=True)
    cld = cld_of(Probe().scan(plates, 30_000, rng), Probe().edges_um)
    result = chordwise.invert(cld, shapes_of(plates, 400, rng))
    assert result.attrs["habit"] == "plate"
    assert result["dv50_um"] == pytest.approx(DV50_UM, rel=0.06)
    assert result["thickness_dn50_um"] == pytest.approx(130 * 0.6 * 0.15, rel=0.15)


@pytest.mark.parametrize("given", [None, 0.08])
def test_the_thickness_of_flat_plates_is_given_or_declared_unknown(given, shapes_of, cld_of, rng):
    plates = Slurry((Family(130, 0.3, 0.5, 0.1),), Plate(0.08))
    cld = cld_of(Probe().scan(plates, 20_000, rng), Probe().edges_um)
    settings = {"shape_model": {"habit": "plate", "thickness_ratio": given}}
    result = chordwise.invert(
        cld, shapes_of(plates, 300, rng), orientation="flat", settings=settings
    )
    assert ("thickness is unknown" in result.attrs["warnings"]) == (given is None)
    assert result["dv50_um"] == pytest.approx(DV50_UM, rel=0.05)
    equivalent_um = 130 * np.cbrt(6 / np.pi * 0.5**2 * 0.08)
    low_um, high_um = result["equivalent_dn50_low_um"], result["equivalent_dn50_high_um"]
    assert low_um < equivalent_um < high_um
    assert (high_um / low_um < 1.3) == (given is not None)
