"""The population balance in principal-component space (Ma, Liu and Wang 2016, section 4.3).

Crystals with many sizes mostly differ in a few ways. In the space of those few, a small number of
characteristics stands for the population, and a polynomial through them carries every crystal.
"""

from dataclasses import replace
from itertools import combinations_with_replacement

import numpy as np
from scipy.linalg import qr

from chordwise.core.arrays import Floats
from chordwise.process.morphology.balance import Profile, State, Substance, simulate

LEFT_OVER = 0.005  # of the mean size: the scatter that the components may leave out
DEGREE = 3  # a volume is cubic in the sizes, so the seeds' mass is carried exactly


def principal_components(sizes_um: Floats, left_over: float = LEFT_OVER) -> tuple[Floats, Floats]:
    """Scores (crystal, component) and loadings (component, size) about the mean sizes."""
    scores, spreads, loadings = np.linalg.svd(sizes_um - sizes_um.mean(axis=0), full_matrices=False)
    rest_um = np.sqrt(np.cumsum(spreads[::-1] ** 2)[::-1] / sizes_um.size)
    count, scale = int((rest_um > left_over * sizes_um.mean()).sum()), np.sqrt(len(sizes_um))
    return scale * scores[:, :count], spreads[:count, None] * loadings[:count] / scale


def simulate_in_components(
    substance: Substance,
    start: State,
    profile: Profile,
    time_s: Floats,
    left_over: float = LEFT_OVER,
) -> State:
    """As `simulate`, for many crystals (crystal, family) of one batch.

    Seeds that need too many components for a saving are each followed in full.
    """
    scores, loadings = principal_components(start.sizes_um, left_over)
    factors = np.column_stack([np.ones(len(scores)), scores])
    powers = list(combinations_with_replacement(range(factors.shape[1]), DEGREE))
    if 2 * len(powers) > len(scores):
        return simulate(substance, start, profile, time_s)
    terms = factors[:, powers].prod(axis=2)
    # Pivoting picks the crystals that lie furthest apart, which keeps the polynomial tame.
    nodes = qr(np.linalg.qr(terms)[0].T, mode="r", pivoting=True)[1][: len(powers)]
    weights = terms @ np.linalg.pinv(terms[nodes])
    nodes_um = start.sizes_um.mean(axis=0) + scores[nodes] @ loadings
    few = replace(start, sizes_um=nodes_um, number_per_kg=start.number_per_kg @ weights)
    history = simulate(substance, few, profile, time_s)
    # Any nuclei follow the seeds, and keep their own classes.
    sizes_um, nuclei_um = np.split(history.sizes_um, [len(nodes)])
    numbers = np.outer(start.number_per_kg, np.ones(len(time_s)))
    return State(
        np.vstack([np.tensordot(weights, sizes_um, 1), nuclei_um]),
        np.vstack([numbers, history.number_per_kg[len(nodes) :]]),
        history.concentration_g_per_kg,
    )
