"""A long run's scans share their fits' curvature where they are alike, and only there."""

import numpy as np
import pytest

from chordwise.chords.bayes.estimator import estimate
from chordwise.chords.bayes.scans import fit_each_scan
from chordwise.chords.bayes.settings import ProbeSettings, SeriesSettings
from chordwise.chords.bayes.stretches import stretches
from chordwise.chords.kernels.matrix import chord_matrices
from chordwise.core.distribution import normalised
from chordwise.shape.prior import shape_prior
from chordwise.shape.settings import ShapeModelSettings
from chordwise.simulation.probe import Probe
from chordwise.simulation.slurry import Family, Slurry

SEEDS = Family(150, 0.25)


@pytest.fixture(scope="module")
def expected():
    rng = np.random.default_rng(2)
    slurries = {
        "seeds": (SEEDS,),
        "grown": (Family(153, 0.25),),
        "nucleated": (SEEDS, Family(15, 0.2, number_share=3)),
    }
    return {
        name: 10_000 * normalised(Probe().scan(Slurry(families), 400_000, rng))
        for name, families in slurries.items()
    }


def scans_of(expected, rng, *runs):
    return rng.poisson([expected[name] for name, count in runs for _ in range(count)]) * 1.0


def cuts(counts):
    return [(len(scans), steady) for scans, steady in stretches(counts, np.arange(len(counts)))]


def test_a_stretch_ends_where_the_slurry_or_the_count_rate_changes(expected, rng):
    assert cuts(scans_of(expected, rng, ("seeds", 600))) == [(512, True), (88, True)]
    around_the_change = [(256, True), (128, False), (128, True)]
    counts = scans_of(expected, rng, ("seeds", 300), ("nucleated", 212))
    assert cuts(counts) == around_the_change
    counts = scans_of(expected, rng, ("seeds", 512))
    counts[300:] = rng.poisson(3 * expected["seeds"], (212, 100))
    assert cuts(counts) == around_the_change


def test_each_scan_of_a_steady_stretch_still_has_its_own_sizes(expected, cld_of, rng):
    counts = scans_of(expected, rng, *[("seeds", 1), ("grown", 1)] * 64)
    cld, prior = cld_of(counts, Probe().edges_um), shape_prior(None, 1, ShapeModelSettings())
    matrices = chord_matrices(cld, prior)
    final = estimate(cld, prior, matrices, ProbeSettings(), series=True)
    assert cuts(counts) == [(128, True)]
    shared, own = (
        fit_each_scan(cld.isel(scan=slice(count)), prior, matrices, final, SeriesSettings())
        for count in (128, 32)
    )
    seeds_um, grown_um = shared["dn50_um"].values.reshape(-1, 2).mean(axis=0)
    assert seeds_um == pytest.approx(150, rel=0.02)
    assert grown_um / seeds_um == pytest.approx(153 / 150, abs=0.006)
    for name in ("dv50_um", "dv50_low_um", "dv50_high_um"):
        np.testing.assert_allclose(shared[name][:32], own[name], rtol=0.02)
