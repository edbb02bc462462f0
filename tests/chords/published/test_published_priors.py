import numpy as np
import pytest
import xarray as xr

from chordwise.chords.published.prior import Candidate, method1_prior, method2_prior
from chordwise.core.caveats import warnings_of
from chordwise.shape.settings import Method1Settings, Method2Settings


def objects(lengths_um, ratios, mean):
    return xr.Dataset(
        {
            "descriptor_length_um": ("object", np.array(lengths_um, float)),
            "descriptor_aspect_ratio": ("object", ratios),
            "mean_descriptor_aspect_ratio": mean,
        }
    )


@pytest.mark.parametrize(
    ("ratios", "mean", "ends"), [([0.3, 0.5], 0.4, (0.2, 0.6)), ([0.8, 1.0], 0.9, (0.7, 1.0))]
)
def test_method1_searches_two_standard_deviations_up_to_round(ratios, mean, ends):
    prior = method1_prior(objects([50, 60], ratios, mean), None, Method1Settings())
    np.testing.assert_allclose(prior["candidate_aspect_ratio"][[0, -1]], ends)
    assert not warnings_of(prior)


def test_a_given_ratio_is_the_only_candidate_and_is_called_assumed():
    prior = method1_prior(None, 0.25, Method1Settings())
    assert prior["candidate_aspect_ratio"].values.tolist() == [0.25]
    assert "assumed" in warnings_of(prior)[0]


def test_without_any_shape_the_whole_range_is_searched_with_a_warning():
    prior = method1_prior(None, None, Method1Settings())
    np.testing.assert_allclose(prior["candidate_aspect_ratio"], np.arange(1, 11) / 10)
    assert "searched" in warnings_of(prior)[0]


@pytest.mark.parametrize(
    ("bin_um", "expected"),
    [
        ((5, 20), [0.9] * 4),
        ((20, 45), [0.9, 0.9, 0.6, 0.7]),
        ((45, 70), [0.3, 0.5, 0.7, 0.9]),
        ((150, 400), [0.1, 0.2, 0.45, 0.45]),
        ((400, 900), [0.45] * 4),
        ((65, 80), [0.3] * 4),
        ((140, 170), [0.1] * 4),
    ],
    ids=["below", "across shortest", "inside", "across longest", "above", "gap, low", "gap, high"],
)
def test_method2_rules(bin_um, expected):
    shapes = objects([200, 30, 40, 50, 60, 180], [0.2, 0.6, 0.7, 0.9, 0.3, 0.1], 0.45)
    candidate = Candidate(method2_prior(shapes, Method2Settings(subgroups=4)), 0)
    np.testing.assert_allclose(candidate.aspect_ratios(np.array(bin_um, float)), [expected])
