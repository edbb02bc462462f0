import numpy as np
import pytest
from scipy.optimize import approx_fprime

from chordwise.chords import response as at
from chordwise.chords.response import TRUE_CHORDS_UM, Response
from chordwise.chords.response_priors import geometric, optical

EDGES_UM = np.geomspace(1, 1000, 31)


def test_breaks_match_chords_cut_one_by_one(rng):
    fate, chord = 4, TRUE_CHORDS_UM.searchsorted(200)
    distance_um, chords = at.BREAK_DISTANCES_UM[fate], 40_000
    # A long row of breaks, of which each chord takes a stretch.
    breaks_um = rng.gamma(2, distance_um / 2, (chords, 60)).cumsum(axis=1) - 15 * distance_um
    pieces_um = np.diff(breaks_um.clip(0, TRUE_CHORDS_UM[chord]))
    parameters = geometric().with_half_seen(0).mean
    parameters[at.BREAKS.start + fate] = 25
    response = Response(parameters, EDGES_UM)
    expected = chords * response.matrix[:, chord]
    residual = (np.histogram(pieces_um, EDGES_UM)[0] - expected) / np.sqrt(expected + 1)
    assert abs(residual).max() < 4
    whole = np.mean(pieces_um.max(axis=1) == TRUE_CHORDS_UM[chord])
    assert response.whole_share(TRUE_CHORDS_UM[[chord]]) == pytest.approx(whole, abs=0.003)


def test_long_chords_are_lengthened_by_the_stated_amount():
    parameters, edges_um = geometric().mean, np.linspace(200, 400, 401)
    true_chords = np.exp(-(((TRUE_CHORDS_UM - 300) / 15) ** 2))
    before = Response(parameters.copy(), edges_um).counts(true_chords)
    parameters[at.LENGTHENING_UM] = 5
    after = Response(parameters, edges_um).counts(true_chords)
    shift_um = np.average(edges_um[1:], weights=after) - np.average(edges_um[1:], weights=before)
    assert shift_um == pytest.approx(5, abs=0.2)


def test_slopes_are_those_of_the_counts(rng):
    prior, true_chords = optical(), np.exp(-(np.log(TRUE_CHORDS_UM / 60) ** 2))
    parameters = prior.mean + 0.5 * prior.root @ rng.standard_normal(prior.root.shape[1])
    numeric = approx_fprime(parameters, lambda p: Response(p, EDGES_UM).counts(true_chords), 1e-6)
    slopes = Response(parameters, EDGES_UM).slopes(true_chords)
    np.testing.assert_allclose(slopes, numeric, atol=0.01 * abs(numeric).max(axis=0).mean())
