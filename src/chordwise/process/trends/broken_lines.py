"""The slope of a noisy record that bends and jumps at unknown times.

The record is a line plus a few bends, steps and stray points. Gibbs sampling averages over how many
there are, where they lie, and how much of the noise is a slow wander. So a slope rests on as long a
stretch as is straight within the noise, and its interval allows for not knowing how long that is.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_triangular

from chordwise.core.arrays import Floats

SLOTS, SWEEPS, WARM_UP, DRAWS_PER_SWEEP = 40, 50, 10, 15
EMPTY_SLOT_WEIGHT = 20  # against one for a filled one, before any is filled
# Prior sizes: of a bend, as the record's range over its duration; of a jump, as that range.
BEND_SIZES, JUMP_SIZE = (2.0, 15.0), 0.5
KIND_SHARES = (0.45, 0.25, 0.15, 0.15)  # gentle bends, sharp bends, steps, stray points
NOISE_FACTORS = np.geomspace(1 / 3, 3, 19)
VAGUE = 100.0


@dataclass(frozen=True)
class Slopes:
    """At each time: the estimate, its 95 % limits, and the length of the straight stretch."""

    best: Floats
    low: Floats
    high: Floats
    window: Floats


def fit_slopes(time: Floats, values: Floats, covariances: list[Floats], doubt: float) -> Slopes:
    """`time` rises. The noise has one of `covariances`, to a factor whose log has sd `doubt`."""
    duration = np.ptp(time)
    scale = max(np.ptp(values), 5 * np.sqrt(np.median(np.diag(covariances[0]))))
    place = (time - time[0]) / duration
    terms, slopes, log_prior = _terms(place)
    noises = [_Noise.of(terms, (values - values.mean()) / scale, c / scale**2) for c in covariances]
    chain, rng = _Chain(noises, log_prior, doubt), np.random.default_rng(0)
    means, draws, windows = [], [], []
    for sweep in range(SWEEPS):
        chain.sweep(rng)
        if sweep >= WARM_UP:
            chosen = chain.chosen()
            mean, covariance = chain.coefficients(chosen)
            shocks = rng.standard_normal((len(mean), DRAWS_PER_SWEEP))
            means.append(slopes[:, chosen] @ mean)
            draws.append(
                slopes[:, chosen] @ (mean[:, None] + np.linalg.cholesky(covariance) @ shocks)
            )
            windows.append(_straight_for(place, chosen))
    low, high = np.percentile(np.hstack(draws), [2.5, 97.5], axis=1)
    best = np.clip(np.mean(means, axis=0), low, high)
    unit = scale / duration
    return Slopes(unit * best, unit * low, unit * high, duration * np.median(windows, axis=0))


def _terms(place: Floats) -> tuple[Floats, Floats, Floats]:
    """Terms scaled to their prior sizes, their slopes and their log priors. Two are a line."""
    count, since = len(place), place[:, None] - place
    # A bend turns whichever side is the shorter, so that it leaves most of the line where it is.
    side = np.where(place < 0.5, -1, 1)
    # At the bend itself, the slope is mostly that toward the nearer neighbour.
    gaps = np.pad(np.diff(place), 1, "edge")
    toward_side = np.where(side > 0, gaps[:-1], gaps[1:]) / (gaps[:-1] + gaps[1:])
    bend, turned = np.maximum(side * since, 0), side * np.heaviside(side * since, toward_side)
    terms: list[Floats] = [VAGUE * np.column_stack([np.ones(count), place - 0.5])]
    terms += [*(size * bend for size in BEND_SIZES), JUMP_SIZE * (since >= 0)]
    terms += [JUMP_SIZE * np.eye(count)]
    slopes = [np.tile([0, VAGUE], (count, 1)), *(size * turned for size in BEND_SIZES)]
    slopes += [np.zeros((count, 2 * count))]
    prior = np.outer(KIND_SHARES, np.full(count, 1 / count))
    prior[:2, [0, -1]] = prior[2, 0] = 1e-300  # these would change nothing
    if count < 4:
        prior[:] = 1e-300
    return np.hstack(terms), np.hstack(slopes), np.log(np.append([1e-300] * 2, prior))


def _straight_for(place: Floats, chosen: list[int]) -> Floats:
    bends = [(term - 2) % len(place) for term in chosen if 2 <= term < 2 + 2 * len(place)]
    edges = np.unique([0, 1, *place[bends]])
    return np.diff(edges)[(edges.searchsorted(place) - 1).clip(0)]


@dataclass(frozen=True)
class _Noise:
    """The terms and the record under one covariance, as their whitened products."""

    gram: Floats
    overlap: Floats
    total: float
    log_determinant: float
    count: int

    @classmethod
    def of(cls, terms: Floats, values: Floats, covariance: Floats) -> "_Noise":
        root = np.linalg.cholesky(covariance)
        terms, values = (solve_triangular(root, a, lower=True) for a in (terms, values))
        log_determinant = 2 * np.log(np.diag(root)).sum()
        total = float(values @ values)
        return cls(terms.T @ terms, values @ terms, total, log_determinant, len(values))

    def log_evidence(self, chosen: list[int], variances: Floats) -> Floats:
        """For each factor on the covariance."""
        strengths, axes = np.linalg.eigh(self.gram[np.ix_(chosen, chosen)])
        spread = strengths.clip(0) + variances[:, None]
        misfit = self.total - ((self.overlap[chosen] @ axes) ** 2 / spread).sum(axis=1)
        volume = np.log(spread).sum(axis=1) + (self.count - len(chosen)) * np.log(variances)
        return -(misfit / variances + volume + self.log_determinant) / 2


class _Chain:
    def __init__(self, noises: list[_Noise], log_prior: Floats, doubt: float) -> None:
        self._noises, self._log_prior, self._doubt = noises, log_prior, doubt
        self._noise, self._variance = noises[-1], 1.0
        self._slots = [0] * SLOTS  # 0 is empty

    def chosen(self) -> list[int]:
        return [0, 1, *filter(None, self._slots)]

    def sweep(self, rng: np.random.Generator) -> None:
        chances = None
        for slot, luck in enumerate(rng.random(SLOTS)):
            if self._slots[slot] or chances is None:
                self._slots[slot] = 0
                chances = self._cumulative_chances()
            self._slots[slot] = int(chances.searchsorted(luck * chances[-1]))
            if self._slots[slot]:
                chances = None
        chosen = self.chosen()
        evidence = np.array([n.log_evidence(chosen, NOISE_FACTORS**2) for n in self._noises])
        evidence -= (np.log(NOISE_FACTORS) / self._doubt) ** 2 / 2
        best = np.argmax(evidence + rng.gumbel(size=evidence.shape))
        noise, factor = divmod(int(best), len(NOISE_FACTORS))
        self._noise, self._variance = self._noises[noise], NOISE_FACTORS[factor] ** 2

    def coefficients(self, chosen: list[int]) -> tuple[Floats, Floats]:
        """Their mean and covariance."""
        root = self._inverse_root(chosen)
        return root.T @ (root @ self._noise.overlap[chosen]), self._variance * root.T @ root

    def _inverse_root(self, chosen: list[int]) -> Floats:
        gram = self._noise.gram[np.ix_(chosen, chosen)] + self._variance * np.eye(len(chosen))
        return np.linalg.inv(np.linalg.cholesky(gram))

    def _cumulative_chances(self) -> Floats:
        """Of an empty slot staying so, and of each term filling it."""
        chosen, noise, variance = self.chosen(), self._noise, self._variance
        root = self._inverse_root(chosen)
        shared = root @ noise.gram[chosen]
        new = np.maximum(noise.gram.diagonal() - (shared**2).sum(axis=0), 0) + variance
        left = noise.overlap - (root @ noise.overlap[chosen]) @ shared
        log_odds = self._log_prior + (left**2 / (new * variance) - np.log(new / variance)) / 2
        filled = len(chosen) - 2
        log_odds[0] = np.log((SLOTS - 1 - filled + EMPTY_SLOT_WEIGHT) / (filled + 1))
        return np.exp(log_odds - log_odds.max()).cumsum()
