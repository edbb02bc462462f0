"""Data count for less than their number says when they are very few, and when very many."""

from dataclasses import replace

import numpy as np
from scipy.stats import norm

from chordwise.chords.bayes.data import sample_data
from chordwise.chords.bayes.hypotheses import weigh_hypotheses
from chordwise.chords.bayes.imaged_lengths import ImagedLengths
from chordwise.chords.bayes.posterior import draws_around
from chordwise.chords.bayes.settings import ProbeSettings
from chordwise.chords.kernels.matrix import chord_matrices
from chordwise.core.distribution import normalised
from chordwise.shape.prior import shape_prior
from chordwise.shape.settings import ShapeModelSettings
from chordwise.simulation.probe import Probe
from chordwise.simulation.slurry import Family, Slurry


def test_a_fit_to_few_chords_is_doubted_beyond_its_own_errors(cld_of, rng):
    cld = cld_of(Probe().scan(Slurry((Family(150, 0.25),)), 3000, rng), Probe().edges_um)
    prior = shape_prior(None, 1, ShapeModelSettings()).isel(case=[0])
    data = sample_data(cld, prior, chord_matrices(cld, prior), False)
    fit = weigh_hypotheses(data.observations, ProbeSettings(0, 0)).kept[0].solutions[0]
    few, many = (
        draws_around(replace(fit, chords=chords)).number[:, fit.number.argmax()].std()
        for chords in (25, 1e6)
    )
    assert few > 1.5 * many


def test_no_number_of_imaged_objects_makes_their_lengths_certain():
    log_size = np.log(50) + 0.0576 * np.arange(40)
    imaged, longer = (normalised(norm.pdf(log_size, np.log(um), 0.3)) for um in (150, 165))

    def log_odds(objects):
        frames = ImagedLengths(log_size, imaged, np.ones(40), objects)
        return frames.cost(longer) - frames.cost(imaged)

    assert 0 < 5 * log_odds(100) < log_odds(10_000) < log_odds(1_000_000) < 2 * log_odds(10_000)
