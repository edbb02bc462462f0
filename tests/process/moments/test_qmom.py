from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from chordwise.campaign.config import checked_settings
from chordwise.core.caveats import warnings_of
from chordwise.core.distribution import midpoints, size_result
from chordwise.core.errors import InputError
from chordwise.process.moments.forecast import forecast
from chordwise.process.moments.qmom import ORDERS, evolve, quadrature
from chordwise.process.pace import growth_time_s
from chordwise.process.settings import QmomSettings

EDGES_UM = np.geomspace(0.5, 2000, 200)


def measured(sizes_um, aspect_ratio=1.0, basis="sphere_diameter"):
    number = np.histogram(sizes_um, EDGES_UM)[0].astype(float)
    volume = number * midpoints(EDGES_UM) ** 3
    return size_result("images", EDGES_UM, number, volume, aspect_ratio, basis)


@pytest.mark.parametrize(
    ("sizes", "numbers"), [([10, 50, 200], [5, 2, 1]), ([10, 50], [5, 2]), ([30], [4])]
)
def test_quadrature_finds_the_classes_behind_the_moments(sizes, numbers):
    moments = np.array(sizes, float) ** ORDERS[:, None] @ numbers
    np.testing.assert_allclose(quadrature(moments), [sizes, numbers], rtol=1e-7)


def test_the_pace_is_integrated_between_and_beyond_its_points():
    found_s = growth_time_s(((10, 2), (20, 0)), np.array([5, 15, 100]))
    assert found_s == pytest.approx([10, 27.5, 30])


def test_a_short_burst_of_growth_is_not_missed():
    burst = ((5000, 0), (5001, 1), (5002, 0))
    assert evolve(50.0**ORDERS, np.array([0, 1e4]), 7, 0, burst)[1] == pytest.approx(57.0**ORDERS)


def test_forecast_follows_particles_that_grow_and_merge_one_by_one(rng):
    sizes_um = rng.lognormal(4, 0.4, 200_000)
    settings = QmomSettings(3600, "measured", 0.005, (), 2e-15, 0.05)
    found = forecast(measured(sizes_um), settings)
    slurry_m3, step_s = np.pi / 6 * 1e-18 * np.sum(sizes_um**3) / 0.05, 36
    for _ in range(100):
        sizes_um = rng.permutation(sizes_um) + 0.005 * step_s
        pairs = rng.poisson(2e-15 * len(sizes_um) ** 2 / 2 / slurry_m3 * step_s)
        merged_um = np.cbrt(sizes_um[:pairs] ** 3 + sizes_um[pairs : 2 * pairs] ** 3)
        sizes_um = np.append(merged_um, sizes_um[2 * pairs :])
    end, truth = found.isel(time=-1), measured(sizes_um)
    assert len(sizes_um) < 100_000
    assert float(end["count_per_m3"]) == pytest.approx(len(sizes_um) / slurry_m3, rel=0.02)
    for name in ("dn50_um", "dv50_um", "d32_um", "d43_um"):
        assert float(end[name]) == pytest.approx(float(truth[name]), rel=0.025)
    assert not warnings_of(found)


def test_lengths_become_diameters(rng):
    needles = measured(stats.lognorm(0.3, scale=200).rvs(50_000, rng), 0.125, "length")
    found = forecast(needles, QmomSettings(60, growth_um_s=0.1))
    assert float(found["dn50_um"][0]) == pytest.approx(50, rel=0.01)
    assert warnings_of(found)[0].startswith("Shape simplified")


def test_a_start_with_two_modes_and_endless_growth_get_warnings(rng):
    sizes_um = np.append(rng.lognormal(1.5, 0.5, 6000), rng.lognormal(4.5, 0.3, 4000))
    settings = QmomSettings(7200, growth_um_s=0.05, solids_volume_share=0.1)
    leads = {text.partition(":")[0] for text in warnings_of(forecast(measured(sizes_um), settings))}
    assert leads == {"Family fits poorly", "Forecast misses its start", "Forecast too dense"}


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"agglomeration_m3_s": "1e-14"}, "qmom.solids_volume_share: agglomeration depends"),
        ({"agglomeration_m3_s": 1, "solids_volume_share": 0.1}, "particles outgrow 10 cm"),
        ({}, "neither growth nor agglomeration"),
        ({"growth_um_s": -1}, "qmom.growth_um_s"),
        ({"growth_pace": [[10, 1], [5, 0]]}, "qmom.growth_pace: the times do not rise"),
        ({"growth_pace": [[10, 1, 2]]}, "not a pair"),
        ({"growth_pace": [[10, -1]]}, "negative"),
    ],
)
def test_unusable_settings_are_explained(given, words):
    with pytest.raises(InputError, match=words):
        forecast(None, checked_settings({"qmom": {"duration_s": 60, **given}}, Path()).qmom)
