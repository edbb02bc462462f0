import numpy as np
import pytest

from chordwise.core.caveats import warnings_of
from chordwise.core.errors import InputError
from chordwise.imaging.measures.sampling import aspect_histogram, resampling_check, too_few_warnings
from chordwise.imaging.measures.shapes import describe_shapes
from chordwise.imaging.settings import ShapeSettings

CENTRE = 200 + 150j


def ellipse(length, width, turn=0.0):
    t = np.linspace(0, 2 * np.pi, 128, endpoint=False)
    return CENTRE + (length * np.cos(t) + 1j * width * np.sin(t)) / 2 * np.exp(1j * turn)


def rectangle(length, width, turn=0.0):
    corners = length * np.array([1, -1, -1, 1]) + 1j * width * np.array([1, 1, -1, -1])
    return CENTRE + corners / 2 * np.exp(1j * turn)


def test_a_rectangle_has_its_closed_forms(objects_of):
    shapes = describe_shapes(objects_of(rectangle(120, 50, 0.4)), 0.5, ShapeSettings())
    expected = {
        "length_um": 65,
        "width_um": 25,
        "aspect_ratio": 25 / 65,
        "area_um2": 1500,
        "equivalent_diameter_um": np.sqrt(6000 / np.pi),
        "circularity": 4 * np.pi * 1500 / 170**2,
        "solidity": 1,
        "descriptor_length_um": 65,
        "descriptor_aspect_ratio": 25 / 65,
    }
    assert {name: shapes[name].item() for name in expected} == pytest.approx(expected, rel=1e-3)
    assert shapes.attrs["min_area_um2"] == 225
    assert shapes["histogram_count"].sum() == 1
    assert shapes.sizes["frame"] == 1
    assert "Too few objects" in warnings_of(shapes)[0]


@pytest.mark.parametrize(("pixel_size_um", "unit"), [(0.0008, "mm"), (800, "nm")])
def test_a_pixel_size_in_another_unit_is_questioned(objects_of, pixel_size_um, unit):
    shapes = describe_shapes(objects_of(rectangle(120, 50)), pixel_size_um, ShapeSettings())
    assert f"If it is in {unit}, give 0.8 " in warnings_of(shapes)[0]


def test_solidity_of_a_square_less_a_quarter(objects_of):
    corner = CENTRE + 40 * np.array([0, 2, 2 + 1j, 1 + 1j, 1 + 2j, 2j])
    shapes = describe_shapes(objects_of(corner), 1, ShapeSettings())
    assert shapes["solidity"].item() == pytest.approx(3 / 3.5)


def test_descriptors_of_ellipses_follow_the_polar_form(objects_of):
    objects = objects_of(ellipse(200, 20, 1.0), ellipse(100, 60, 2.5)[::-1])
    shapes = describe_shapes(objects, 1, ShapeSettings())
    angle = np.radians(shapes["angle_deg"].values)
    radii = np.array(
        [a * b / np.hypot(b * np.cos(angle), a * np.sin(angle)) for a, b in ((100, 10), (50, 30))]
    )
    np.testing.assert_allclose(shapes["radius_um"], radii, rtol=2e-3)
    np.testing.assert_allclose(shapes["mean_radius_um"], radii.mean(axis=0), rtol=2e-3)
    np.testing.assert_allclose(shapes["radius_spread_um"], radii.std(axis=0, ddof=1), atol=0.05)
    np.testing.assert_allclose(shapes["descriptor_aspect_ratio"], [0.1, 0.6], rtol=2e-3)
    assert shapes["mean_descriptor_aspect_ratio"] == pytest.approx(40 / 150, rel=2e-3)


def test_edge_weight_undoes_the_loss_at_the_frame_edge(objects_of):
    outline = rectangle(200, 40, 0.5)
    x, y = np.random.default_rng(0).uniform(0, [400, 300], (100_000, 2)).T
    placed = outline - CENTRE + (x + 1j * y)[:, None]
    inside = (np.abs(placed.real - 200) < 200) & (np.abs(placed.imag - 150) < 150)
    weight = describe_shapes(objects_of(outline), 1, ShapeSettings())["edge_weight"].item()
    assert weight * inside.all(axis=1).mean() == pytest.approx(1, abs=0.02)


@pytest.mark.parametrize("pixel_size_um", [0, -1, np.nan])
def test_a_bad_pixel_size_is_refused(objects_of, pixel_size_um):
    with pytest.raises(InputError, match="pixel size"):
        describe_shapes(objects_of(ellipse(50, 50)), pixel_size_um, ShapeSettings())


def test_the_histogram_follows_freedman_and_diaconis():
    ratios = np.random.default_rng(0).beta(4, 8, 700)
    counts, edges = aspect_histogram(ratios)
    np.testing.assert_allclose(edges, np.histogram_bin_edges(ratios, "fd"))
    assert counts.sum() == 700


def test_one_outlier_among_identical_spheres_does_not_explode_the_histogram():
    counts, _ = aspect_histogram(np.array([0.2, *np.linspace(1 - 1e-9, 1, 50)]))
    assert len(counts) <= 500


def test_the_resampled_spread_is_the_standard_error_up_to_the_full_sample():
    ratios = np.random.default_rng(0).normal(0.5, 0.1, 600)
    sizes, means, spreads = resampling_check(ratios)
    assert sizes[-1] == 600
    np.testing.assert_allclose(spreads, 0.1 / np.sqrt(sizes), rtol=0.25)
    np.testing.assert_allclose(means, 0.5, atol=0.02)
    np.testing.assert_array_equal(spreads, resampling_check(ratios)[2])


def test_mixed_shapes_need_more_objects_than_uniform_ones():
    assert not too_few_warnings(np.tile([0.48, 0.52], 100), 0.02)
    assert too_few_warnings(np.tile([0.2, 0.9], 100), 0.02)
