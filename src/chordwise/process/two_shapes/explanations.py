"""The best account of a series under the config's values, and its rivals."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from chordwise.core.arrays import Floats
from chordwise.process.two_shapes.adjustment import (
    Adjusted,
    FreeParameter,
    adjust,
    given_parameters,
)
from chordwise.process.two_shapes.model import TwoShapeModel
from chordwise.process.two_shapes.series_fit import SeriesFit, fit_series, refit
from chordwise.process.two_shapes.share_range import plausible_shares

BOX_STARTS = (0.05, 0.5, 0.95)
WORTH_A_SEARCH = 1.15  # times the best cost
RIVAL_CHI_SQUARE = 12.0
# Real crystals are neither spheroids nor boxes, which leaves a ratio of volumes this uncertain.
VOLUME_FACTOR = 1.25
UNSEEN_SHARE = 0.01  # of the volume, which can hide in the other shape's chords


@dataclass(frozen=True)
class Explanation:
    given: Adjusted  # with the config's aspect ratios and growth rates
    freed: Adjusted  # with those fitted too
    gain: float  # the share of the cost that freeing them removes
    other_orientation: bool  # explains the chords clearly better, and as well as freeing does
    share_limits: Floats  # (low or high, time), for the first shape


def explain(
    model: TwoShapeModel, counts: Floats, parameters: Sequence[FreeParameter]
) -> Explanation:
    reference = fit_series(model.design, counts, model.roughness)

    def cost(trial: TwoShapeModel) -> float:
        return refit(
            trial.design, counts, trial.roughness, reference.weights, reference.smoothing
        ).cost

    def searched(start: TwoShapeModel) -> Adjusted:
        boxes = [parameter for parameter in parameters if parameter.field == "box_share"]
        starts = (_with_values(start, boxes, v) for v in product(BOX_STARTS, repeat=len(boxes)))
        return adjust(min(starts, key=cost), counts, parameters)

    found = [searched(model)]
    reference = found[0].fit
    # If one shape has taken all the chords, nothing fixes the other's parameters, and it looks less
    # able to stand in than it is. So each is also tried with the other's.
    for twins in _twins(found[0].model, parameters):
        if cost(twins) < WORTH_A_SEARCH * reference.cost:
            found.append(adjust(twins, counts, parameters))
    given = min(found, key=lambda one: cost(one.model))
    freed = adjust(given.model, counts, [*parameters, *given_parameters(model)])
    least, by_chance = cost(given.model), RIVAL_CHI_SQUARE * reference.noise
    rivals = [freed, *(x for x in found if cost(x.model) <= least + by_chance + given.fit.misfit)]
    flipped = tuple(replace(shape, tumbling=not shape.tumbling) for shape in model.shapes)
    reoriented = searched(replace(model, shapes=flipped))
    other_orientation = cost(reoriented.model) < least - by_chance
    rivals += [reoriented] * other_orientation
    low, high = np.stack([_share_limits(one, counts, freed.fit) for one in rivals], axis=1)
    return Explanation(
        given,
        freed,
        1 - cost(freed.model) / least,
        other_orientation and cost(reoriented.model) < cost(freed.model) + by_chance,
        np.array([low.min(axis=0), high.max(axis=0)]),
    )


def _share_limits(one: Adjusted, counts: Floats, best: SeriesFit) -> Floats:
    share = one.model.first_share(one.fit.unknowns)
    pushed = plausible_shares(one.model, counts, one.fit, best.misfit)
    limits = []
    for sign, reach in ((-1, pushed.min(axis=0)), (1, pushed.max(axis=0))):
        scaled = share * VOLUME_FACTOR**sign
        parts = (reach - share, 2 * one.share_error, scaled / (scaled + 1 - share) - share)
        limits.append(share + sign * np.hypot(np.linalg.norm(parts, axis=0), UNSEEN_SHARE))
    return np.clip(limits, 0, 1)


def _with_values(
    model: TwoShapeModel, parameters: Sequence[FreeParameter], values: Sequence[float]
) -> TwoShapeModel:
    for parameter, value in zip(parameters, values, strict=True):
        model = parameter.set_in(model, value)
    return model


def _twins(model: TwoShapeModel, parameters: Sequence[FreeParameter]) -> list[TwoShapeModel]:
    own = [parameter for parameter in parameters if parameter.group == "shapes"]
    return [
        _with_values(model, own, [replace(parameter, index=index).read(model) for parameter in own])
        for index in range(len(model.shapes))
    ]
