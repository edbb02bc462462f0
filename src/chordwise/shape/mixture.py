"""The joint law of true length and aspect ratio behind the objects that the frames show.

It is a mixture of up to three families, each log-normal in both, fitted by expectation-
maximisation. The true shape of a tilted object, and objects too small to be measured, are the
missing data.
"""

from dataclasses import dataclass

import numpy as np

from chordwise.core.arrays import Floats, Ints
from chordwise.core.grids import (
    LATENT_LOG_RATIOS,
    LOG_RATIO_STEP,
    LOG_SIZES,
    NARROWEST_SPREAD,
    RATIO_OF_LATENT,
)
from chordwise.geometry.projection import SEEN_LOG_RATIOS, Projection

MOST_FAMILIES, PARAMETERS_PER_FAMILY, FEWEST_MEMBERS = 3, 6, 3
MOST_ROUNDS, SETTLED_LOG_LIKELIHOOD = 150, 0.01
LOG_SIZE_STEP = float(LOG_SIZES[1] - LOG_SIZES[0])
TYPICAL_SLOPE = 0.5  # of ln(aspect ratio) on ln(length); steadies a family of similar lengths
LEAST_VISIBLE = 0.2  # keeps a family from drifting to where it could never be seen
STRAY_DENSITY = 1e-4  # of objects that belong to no family: dirt, clumps, misread outlines


@dataclass(frozen=True)
class Families:
    """One entry per family. Lengths and ratios are natural logarithms."""

    share: Floats
    length: Floats
    length_spread: Floats
    ratio: Floats  # at the family's own length
    ratio_spread: Floats
    slope: Floats

    def density(self, log_length: Floats, log_ratio: Floats) -> Floats:
        """(family, point), including each family's share."""
        offset = log_length - self.length[:, None]
        across = log_ratio - self.ratio[:, None] - self.slope[:, None] * offset
        distance = (offset / self.length_spread[:, None]) ** 2 + (
            across / self.ratio_spread[:, None]
        ) ** 2
        scale = self.share / (2 * np.pi * self.length_spread * self.ratio_spread)
        return scale[:, None] * np.exp(-distance / 2)


@dataclass(frozen=True)
class ShapeLaw:
    families: Families
    members: Floats  # (family, object): how far each object belongs to each family
    imaged_share: Floats  # (size,): of the objects, by their true length
    score: float  # log-likelihood less the Bayesian information criterion's penalty
    true_shapes: Floats  # (2, object): a likely true ln(length) and ln(aspect ratio) of each


@dataclass(frozen=True)
class _TrueShapes:
    """Every true shape that could have given each object, and those that give no object."""

    weight: Floats
    owner: Ints
    log_length: Floats
    log_ratio: Floats
    likelihood: Floats
    hidden_log_length: Floats
    hidden_log_ratio: Floats
    hidden_cell: Floats


def fit_shape_law(
    log_length: Floats,
    log_ratio: Floats,
    weight: Floats,
    view: Projection,
    most_families: int = MOST_FAMILIES,
) -> ShapeLaw:
    """From the objects' seen lengths and aspect ratios, with as many families as they justify."""
    candidates = _true_shapes(log_length, log_ratio, weight / weight.mean(), view)
    best = _maximise(candidates, np.ones((1, len(weight))))
    while len(best.members) < most_families:
        starts = [
            _split(best.members, family, values)
            for family in range(len(best.members))
            for values in (log_ratio, log_length)
            if best.members[family].sum() >= 2 * FEWEST_MEMBERS
        ]
        strays = (1 - best.members.sum(axis=0)).clip(0)
        if strays.sum() > FEWEST_MEMBERS - 1:
            starts.append(np.vstack([best.members, strays]))
        trials = [_maximise(candidates, members) for members in starts]
        sound = [law for law in trials if law.members.sum(axis=1).min().round() >= FEWEST_MEMBERS]
        better = max(sound, key=lambda law: law.score, default=best)
        if better.score <= best.score:
            break
        best = better
    return best


def _true_shapes(
    log_length: Floats, log_ratio: Floats, weight: Floats, view: Projection
) -> _TrueShapes:
    # A habit may be unable to look as round as an object does: take the roundest that it can.
    possible = np.flatnonzero(view.density.max(axis=0) > 1e-2)
    column = np.searchsorted(SEEN_LOG_RATIOS, log_ratio).clip(possible[0], possible[-1])
    likelihood = view.density[RATIO_OF_LATENT][:, column].T
    owner, latent = np.nonzero(likelihood > 1e-3 * likelihood.max(axis=1, keepdims=True))
    unseen = (1 - view.visible[:, RATIO_OF_LATENT]) * (log_length.min() - 2 < LOG_SIZES)[:, None]
    hidden_size, hidden_latent = np.nonzero(unseen > 1e-3)
    return _TrueShapes(
        weight,
        owner,
        log_length[owner] - view.log_shortening[RATIO_OF_LATENT[latent], column[owner]],
        LATENT_LOG_RATIOS[latent],
        likelihood[owner, latent] * LOG_RATIO_STEP,
        LOG_SIZES[hidden_size],
        LATENT_LOG_RATIOS[hidden_latent],
        unseen[hidden_size, hidden_latent] * LOG_SIZE_STEP * LOG_RATIO_STEP,
    )


def _split(members: Floats, family: int, values: Floats) -> Floats:
    """Divide one family where its two parts differ most (Otsu's criterion)."""
    order = np.argsort(values, kind="stable")
    weight = members[family, order]
    below = np.cumsum(weight) / weight.sum()
    pull = np.cumsum(weight * (values[order] - np.average(values[order], weights=weight)))
    above = values > values[order[(pull**2 / (below * (1 - below) + 1e-3)).argmax()]]
    parts = members[family] * np.array([above, ~above])
    return np.vstack([np.delete(members, family, axis=0), parts]) + 1e-9


def _maximise(data: _TrueShapes, members: Floats) -> ShapeLaw:
    count = len(data.weight)
    own = data.likelihood / np.bincount(data.owner, data.likelihood)[data.owner]
    seen = members[:, data.owner] * own
    hidden = np.zeros((len(members), len(data.hidden_cell)))
    lengths = np.append(data.log_length, data.hidden_log_length)
    ratios = np.append(data.log_ratio, data.hidden_log_ratio)
    log_likelihood = -np.inf
    for _ in range(MOST_ROUNDS):
        families = _moments(np.hstack([seen * data.weight[data.owner], hidden]), lengths, ratios)
        seen = families.density(data.log_length, data.log_ratio) * data.likelihood
        hidden = families.density(data.hidden_log_length, data.hidden_log_ratio) * data.hidden_cell
        visible = max(1 - hidden.sum(), LEAST_VISIBLE)
        per_object = np.bincount(data.owner, seen.sum(axis=0)) + STRAY_DENSITY * visible
        seen /= per_object[data.owner]
        hidden *= count / visible
        before, log_likelihood = log_likelihood, float(data.weight @ np.log(per_object / visible))
        if abs(log_likelihood - before) < SETTLED_LOG_LIKELIHOOD:
            break
    members = np.array([np.bincount(data.owner, row) for row in seen])
    size = np.rint((data.log_length - LOG_SIZES[0]) / LOG_SIZE_STEP).clip(0, len(LOG_SIZES) - 1)
    imaged = np.bincount(
        size.astype(int), seen.sum(axis=0) * data.weight[data.owner], len(LOG_SIZES)
    )
    penalty = PARAMETERS_PER_FAMILY * len(members) * np.log(count) / 2
    picked = _one_of_each(data.owner, seen.sum(axis=0) + 1e-6 * own)
    true_shapes = np.array([data.log_length[picked], data.log_ratio[picked].clip(max=0)])
    return ShapeLaw(families, members, imaged / imaged.sum(), log_likelihood - penalty, true_shapes)


def _one_of_each(owner: Ints, chance: Floats) -> Ints:
    """Draw one entry for each owner. Their means would hide how much the particles differ."""
    running = np.cumsum(chance / np.bincount(owner, chance)[owner])
    owners = np.arange(owner[-1] + 1)
    return running.searchsorted(owners + np.random.default_rng(0).uniform(0.01, 0.99, len(owners)))


def _moments(weights: Floats, log_length: Floats, log_ratio: Floats) -> Families:
    total = weights.sum(axis=1) + 1e-12
    length, ratio = weights @ log_length / total, weights @ log_ratio / total
    along, across = log_length - length[:, None], log_ratio - ratio[:, None]
    xx, xy, yy = (
        (weights * a * b).sum(axis=1) / total
        for a, b in ((along, along), (along, across), (across, across))
    )
    slope = xy / (xx + (yy + NARROWEST_SPREAD**2) / (total * TYPICAL_SLOPE**2))
    scatter = yy - 2 * slope * xy + slope**2 * xx
    return Families(
        total / total.sum(),
        length,
        np.sqrt(np.maximum(xx, LOG_SIZE_STEP**2)),
        ratio,
        np.sqrt(np.maximum(scatter, NARROWEST_SPREAD**2)),
        slope,
    )
