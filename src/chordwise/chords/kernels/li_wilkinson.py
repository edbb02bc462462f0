"""Chords of an ellipse, all scan directions weighted equally (Li and Wilkinson 2005)."""

import numpy as np
from scipy.special import ellipe, ellipk

from chordwise.core.arrays import Floats


def share_longer(relative_chord: Floats, aspect_ratio: Floats | float) -> Floats:
    """The share of chords longer than `relative_chord` times the ellipse's length.

    This is the angular mean of Agimelen et al. 2016, supplement Eqs. 1-4, in closed form: with
    u the relative chord, it is the mean over alpha of sqrt(c - d sin^2 alpha) where that is real,
    for c = 1 - u^2 and d = u^2 (1 / r^2 - 1).
    """
    u, ratio = np.broadcast_arrays(relative_chord, aspect_ratio)
    share = np.zeros(u.shape)
    possible = u < 1
    squared = u[possible] ** 2
    c, d = 1 - squared, squared * (1 / ratio[possible] ** 2 - 1)
    larger = np.maximum(c, d)
    modulus = np.minimum(c, d) / larger
    integral = ellipe(modulus)
    # Chords longer than the width exist only in some directions.
    partly = d > c
    integral[partly] -= (1 - modulus[partly]) * ellipk(modulus[partly])
    share[possible] = 2 / np.pi * np.sqrt(larger) * integral
    return share


def chord_probabilities(chord_edges_um: Floats, length_um: Floats, aspect_ratio: Floats) -> Floats:
    """The 3D array (channel, size, subgroup) for aspect ratios given as (size, subgroup)."""
    relative_chord = chord_edges_um[:, None, None] / length_um[:, None]
    return np.maximum(-np.diff(share_longer(relative_chord, aspect_ratio), axis=0), 0)


def transformation_matrix(probabilities: Floats, length_um: Floats) -> Floats:
    """Eqs. 10 and 15: the mean over subgroups, each column weighted by its length in um."""
    return probabilities.mean(axis=-1) * length_um
