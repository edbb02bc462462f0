"""The Pareto curve between two objectives, by section 3.2 of Agimelen et al. on data fusion."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares
from scipy.special import expit

from chordwise.core.arrays import Bools, Floats
from chordwise.fusion.mixture import Mixtures, Objective

MOST_MODES = 4
# The paper's Tol: a further mode must lower the objective by this share, and by more than three
# parameters fitted to noise would (the 99th percentile of chi-squared).
WORTHWHILE_SHARE, WORTHWHILE_FALL = 0.25, 11.3
TRUNCATIONS, SMALLEST_SINGULAR_VALUE = 12, 1e-4
# Crowded toward the ends, since the nadir point is only an estimate and can be far too low.
FIRST_WEIGHTS = np.hstack([0, expit(np.linspace(-7, 7, 21)), 1])
MOST_POINTS = 40
NEW_MODE_WIDTH = 0.25


@dataclass(frozen=True)
class ParetoCurve:
    """Points from the best fit of the second objective to that of the first."""

    weights: Floats
    objectives: Floats  # (point, 2), from 0 at the utopia point to 1 at the nadir point
    amounts: Floats  # (point, size)
    knee: int
    alone: Floats  # (2, size): each objective's own minimum
    modes: int


def pareto_curve(mixtures: Mixtures, pair: tuple[Objective, Objective]) -> ParetoCurve:
    """Each weight starts from the best solution so far; the paper starts all from one point.

    A weighted sum cannot reach a concave part of the curve, which then shows as a gap.
    """
    ladders = [list(_ever_more_modes(mixtures, objective)) for objective in pair]
    alone = np.array([mixtures.amounts(ladder[-1]) for ladder in ladders])
    utopia = np.array([f(amounts) for f, amounts in zip(pair, alone, strict=True)])
    nadir = np.array([max(f(mixtures.amounts(ladder[0])) for ladder in ladders) for f in pair])
    # Sensors that agree leave no range to speak of, so it is at least one unit of chi-squared.
    ranges = np.maximum(nadir - utopia, 1)
    ends = [ladder[-1] for ladder in ladders]
    modes = max(map(len, ends))
    ends = [_with_modes(mixtures, own, other, modes) for own, other in (ends, ends[::-1])]

    def normalised(parameters: Floats) -> Floats:
        return (np.array([f(mixtures.amounts(parameters)) for f in pair]) - utopia) / ranges

    def minimise(weight: float, start: Floats) -> Floats:
        shares = np.array([weight, 1 - weight]) / ranges
        return mixtures.minimise(list(zip(shares, pair, strict=True)), start)

    def solve(weights: Floats, known: list[Floats]) -> list[Floats]:
        """Each from the best solution yet, and again on the way back, to leave local minima."""
        scores, known = [normalised(parameters) for parameters in known], list(known)
        found: dict[float, Floats] = {}
        for weight in (*weights, *weights[::-1]):
            start = known[int(np.argmin(np.array(scores) @ [weight, 1 - weight]))]
            if found.get(weight) is not start:
                found[weight] = minimise(weight, start)
                known.append(found[weight])
                scores.append(normalised(found[weight]))
        return [found[weight] for weight in weights]

    first = solve(FIRST_WEIGHTS, ends)
    points = np.array([normalised(parameters) for parameters in first])
    respaced = evenly_spaced_weights(points[non_dominated(points)])
    # The first points stay in the running, since the fitted curve only approximates theirs.
    weights, solutions = np.append(FIRST_WEIGHTS, respaced), first + solve(respaced, first)
    points = np.array([normalised(parameters) for parameters in solutions])
    kept = np.flatnonzero(non_dominated(points))
    kept = kept[np.argsort(points[kept, 1])]
    amounts = np.array([mixtures.amounts(solutions[index]) for index in kept])
    return ParetoCurve(weights[kept], points[kept], amounts, knee_of(points[kept]), alone, modes)


def non_dominated(points: Floats) -> Bools:
    """Those that no other point beats in one objective and equals in the rest; each only once."""
    no_worse = (points[:, None] <= points).all(axis=-1)
    earlier = np.triu(np.ones_like(no_worse), 1)
    return (no_worse & (~no_worse.T | earlier)).sum(axis=0) == 0


def knee_of(points: Floats) -> int:
    """The point farthest below the line between the curve's ends, which come first and last."""
    along, offsets = points[-1] - points[0], points - points[0]
    return int(np.argmax(offsets[:, 1] * along[0] - offsets[:, 0] * along[1]))


def evenly_spaced_weights(points: Floats) -> Floats:
    """The weights (Eq. 8) whose solutions lie at equal steps along a curve fitted to the points.

    The curve is f1 = a1 exp(b1 f2) + a2 exp(b2 f2). It is stepped along by the shortest distance
    between neighbouring points, within a limit on the number of steps.
    """
    if len(points) < 4:
        return np.empty(0)
    first, second = points[np.argsort(points[:, 1])].T
    first, second = first - first.min(), second - second[0]
    rate = 1 / second[second > 0][[0, -1]]

    def terms(logs: Floats, at: Floats) -> Floats:
        return np.exp(logs[:2, None] - np.exp(logs[2:, None]) * at)

    start = np.log([first[0] / 2, first[0] / 2, *rate]).clip(-29, 29)
    logs = least_squares(
        lambda logs: terms(logs, second).sum(axis=0) - first, start, bounds=(-30, 30)
    ).x
    dense = np.append(0, np.geomspace(1e-9, 1, 2000)) * second[-1]
    arc = np.append(0, np.hypot(np.diff(dense), np.diff(terms(logs, dense).sum(axis=0))).cumsum())
    step = max(np.hypot(np.diff(first), np.diff(second)).min(), arc[-1] / MOST_POINTS)
    slope = -np.exp(logs[2:]) @ terms(logs, np.interp(np.arange(0, arc[-1], step), arc, dense))
    return np.unique(1 / (1 - slope))


def tsvd_start(mixtures: Mixtures, objective: Objective, modes: int) -> Floats:
    """Section 3.2.1: the mixture that comes closest to any of the truncated SVD solutions."""
    left, values, right = np.linalg.svd(objective.matrix, full_matrices=False)
    rank = int((values > SMALLEST_SINGULAR_VALUE * values[0]).sum())
    solutions = abs(
        ((objective.data @ left[:, :rank] / values[:rank]) * right[:rank].T).cumsum(axis=1)
    )
    identity, trials = np.eye(len(mixtures.log_sizes)), []
    for kept in np.unique(np.geomspace(1, rank, TRUNCATIONS).round().astype(int)):
        target = solutions[:, kept - 1] / np.linalg.norm(solutions[:, kept - 1])
        centres = np.interp(
            (np.arange(modes) + 0.5) / modes, (target**2).cumsum(), mixtures.log_sizes
        )
        guess = np.vstack([mixtures.parameters(1, centre, NEW_MODE_WIDTH) for centre in centres])
        distance = Objective(identity, target)
        fitted = mixtures.minimise([(1, distance)], guess)
        trials.append((distance(mixtures.amounts(fitted)), fitted))
    return min(trials, key=lambda trial: trial[0])[1]


def _ever_more_modes(mixtures: Mixtures, objective: Objective) -> Iterator[Floats]:
    """Section 3.2.2: the minimum with 1, 2, ... modes, for as long as one more is worthwhile."""
    best: Floats = np.empty((0, 3))
    least = np.inf
    for modes in range(1, MOST_MODES + 1):
        starts = [tsvd_start(mixtures, objective, modes), _one_mode_more(mixtures, objective, best)]
        found = [mixtures.minimise([(1, objective)], start) for start in starts]
        values = [objective(mixtures.amounts(parameters)) for parameters in found]
        if modes > 1 and least - min(values) <= max(WORTHWHILE_SHARE * least, WORTHWHILE_FALL):
            return
        best, least = found[int(np.argmin(values))], min(values)
        yield best


def _one_mode_more(mixtures: Mixtures, objective: Objective, parameters: Floats) -> Floats:
    """A second start, as TSVD's can end in a local minimum: the best mode to add to the others."""
    top = parameters[:, 0].max() if len(parameters) else 0
    trials = [
        np.vstack([parameters, mixtures.parameters(np.exp(top) * weight, centre, NEW_MODE_WIDTH)])
        for centre in mixtures.log_sizes[::6]
        for weight in (0.3, 0.03)
    ]
    return min(trials, key=lambda trial: objective(mixtures.amounts(trial)))


def _with_modes(mixtures: Mixtures, own: Floats, other: Floats, modes: int) -> Floats:
    """The same distribution with this many modes; the added ones are the other's, and faint."""
    amounts = mixtures.amounts(own)
    overlap = [amounts @ mixtures.amounts(mode[None]) for mode in other]
    added = other[np.argsort(overlap)[: modes - len(own)]].copy()
    added[:, 0] = own[:, 0].max() - 7
    return np.vstack([own, added])
