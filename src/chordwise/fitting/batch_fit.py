"""The fit of `spline_fit` for many scans at once. Every array has a row for each scan.

Each scan may also have a few patterns of error in its channels, whose sizes are fitted with it.
"""

from collections.abc import Collection
from dataclasses import dataclass, fields
from typing import Literal

import numpy as np

from chordwise.core.arrays import Bools, Floats, Ints
from chordwise.fitting.spline_fit import STRAY_SHARE, Spline, better_smoothing, chords_behind

MOST_STEPS, MOST_HALVINGS, MOST_BORROWED_STEPS = 60, 12, 8
SETTLED_COST, NEARLY_SETTLED_COST, SETTLED_LOG_CHANGE = 0.2, 5.0, 0.7


@dataclass(frozen=True)
class BatchFit:
    """Fits, or their starts."""

    unknowns: Floats  # the spline's coefficients, then each pattern's size in standard errors
    smoothing: Floats
    chords: Floats  # the number of independent chords that the noise amounts to
    fitted: Floats
    jacobian: Floats  # of `fitted`
    covariance: Floats

    @classmethod
    def starting_at(
        cls, unknowns: Floats, smoothing: Floats, chords: Floats, channels: int
    ) -> "BatchFit":
        scans, size = unknowns.shape
        blanks = (
            np.empty((scans, *shape)) for shape in ((channels,), (channels, size), (size, size))
        )
        return cls(unknowns.copy(), smoothing.copy(), chords.copy(), *blanks)

    def rows(self, rows: Ints) -> "BatchFit":
        return BatchFit(*(getattr(self, field.name)[rows] for field in fields(self)))

    def put(self, rows: Ints, other: "BatchFit") -> None:
        for field in fields(self):
            getattr(self, field.name)[rows] = getattr(other, field.name)


def fit_batch(
    spline: Spline,
    matrices: Floats,
    patterns: Floats,
    shares: Floats,
    fit: BatchFit,
    keep: Collection[Literal["chords", "smoothing"]] = (),
) -> BatchFit:
    """Newton's method, with each scan's smoothing and noise updated on the way.

    Parameters
    ----------
    spline : Spline
        The basis over the size bins.
    matrices : ndarray
        (scan, channel, size): counts from one particle.
    patterns : ndarray
        (scan, channel, pattern): independent standard errors of ln(counts).
    shares : ndarray
        (scan, channel), each row adding up to 1.
    fit : BatchFit
        The start, which is overwritten.
    keep : collection of str
        Which of the start's estimates stand.

    Returns
    -------
    BatchFit
        The same object.
    """
    basis, knots = spline.basis, spline.basis.shape[1]
    roughness, rest = _penalties(spline, fit.unknowns.shape[1])
    rows = np.arange(len(shares))

    def predicted(part: Ints | slice, unknowns: Floats) -> tuple[Floats, Floats, Floats]:
        return _predicted(basis, matrices[part], patterns[part], unknowns)

    def cost(part: Ints | slice, unknowns: Floats, fitted: Floats) -> Floats:
        pulled = fit.smoothing[rows[part], None] * (unknowns @ roughness) + unknowns @ rest
        misfit = (fitted - shares[part] * np.log(fitted)).sum(axis=1)
        return fit.chords[rows[part]] * misfit + (pulled * unknowns).sum(axis=1) / 2

    every = slice(None)
    fit.unknowns[:, :knots] -= np.log(predicted(every, fit.unknowns)[2].sum(axis=1, keepdims=True))
    for steps_left in range(MOST_STEPS, -1, -1):
        unknowns, chords, smoothing = fit.unknowns[rows], fit.chords[rows], fit.smoothing[rows]
        number, gain, fitted = predicted(every, unknowns)
        by_spline = gain[..., None] * (matrices @ (number[..., None] * basis))
        jacobian = np.concatenate([by_spline, fitted[..., None] * patterns], axis=2)
        information = (jacobian / fitted[..., None]).mT @ jacobian
        excess = 1 - shares / fitted
        slope = (excess[:, None] @ jacobian)[:, 0]
        push = number * ((gain * excess)[:, None] @ matrices)[:, 0]

        def curvature(
            chords: Floats, smoothing: Floats, information: Floats = information
        ) -> Floats:
            total = (
                chords[:, None, None] * information + smoothing[:, None, None] * roughness + rest
            )
            return total + 1e-13 * total.max(axis=(1, 2), keepdims=True) * np.eye(len(rest))

        covariance = np.linalg.inv(curvature(chords, smoothing))
        gradient = (
            chords[:, None] * slope + smoothing[:, None] * (unknowns @ roughness) + unknowns @ rest
        )
        to_gain = (gradient[:, None] @ covariance @ gradient[..., None])[:, 0, 0] / 2
        fit.fitted[rows], fit.jacobian[rows], fit.covariance[rows] = fitted, jacobian, covariance

        leverage = chords[:, None] * (jacobian @ covariance * jacobian).sum(axis=2) / fitted
        better = np.array(
            [
                chords_behind(shares, fitted, leverage),
                better_smoothing(
                    spline, unknowns[:, :knots], covariance[:, :knots, :knots], smoothing
                ),
            ]
        )
        better = np.where([["chords" in keep], ["smoothing" in keep]], [chords, smoothing], better)
        moved = abs(np.log(better / [chords, smoothing])).max(axis=0) > SETTLED_LOG_CHANGE
        renewed = moved & ((to_gain < NEARLY_SETTLED_COST) | (steps_left % 6 == 1))
        chords, smoothing = np.where(renewed, better, [chords, smoothing])
        going = moved | (to_gain > SETTLED_COST)
        if not (steps_left and going.any()):
            break
        fit.chords[rows], fit.smoothing[rows] = chords, smoothing
        gradient = (
            chords[:, None] * slope + smoothing[:, None] * (unknowns @ roughness) + unknowns @ rest
        )
        stiff = curvature(chords, smoothing)
        # Where the data want a bin emptied, the expected curvature alone overshoots.
        stiff[:, :knots, :knots] += basis.T @ ((chords[:, None] * push.clip(0))[..., None] * basis)
        before, trying = cost(every, unknowns, fitted), np.flatnonzero(going)
        step = -np.linalg.solve(stiff[trying], gradient[trying, :, None])[..., 0]
        for _ in range(MOST_HALVINGS):
            trial = unknowns[trying] + step
            part = every if len(trying) == len(rows) else trying
            fall = before[trying] - cost(part, trial, predicted(part, trial)[2])
            fit.unknowns[rows[trying[fall > 0]]] = trial[fall > 0]
            # The expected curvature can promise a gain that is not there.
            going[trying[fall > 0]] = (fall > SETTLED_COST / 4)[fall > 0] | moved[trying[fall > 0]]
            trying, step = trying[~(fall > 0)], step[~(fall > 0)] / 2
            if not len(trying):
                break
        going[trying] = renewed[trying]
        if not going.any():
            break
        if not going.all():
            rows, matrices, patterns, shares = (
                each[going] for each in (rows, matrices, patterns, shares)
            )
    return fit


def fit_like(
    spline: Spline, matrices: Floats, patterns: Floats, shares: Floats, typical: BatchFit
) -> tuple[BatchFit, Bools]:
    """Fits of scans that differ from a typical one by little more than noise, and which settled.

    They borrow its curvature, smoothing and noise, so a step costs a hundredth of Newton's.
    `patterns` and `typical` have one row.
    """
    basis, covariance, chords = spline.basis, typical.covariance[0], typical.chords[0]
    roughness, rest = _penalties(spline, len(covariance))
    precision = typical.smoothing[0] * roughness + rest

    def judged(unknowns: Floats) -> tuple[Floats, Floats, Floats]:
        number, gain, fitted = _predicted(basis, matrices, patterns, unknowns)
        push = number * ((gain * (1 - shares / fitted))[:, None] @ matrices)[:, 0]
        slope = np.hstack([push @ basis, (fitted - shares) @ patterns[0]])
        pulled, misfit = unknowns @ precision, (fitted - shares * np.log(fitted)).sum(axis=1)
        return (
            chords * misfit + (pulled * unknowns).sum(axis=1) / 2,
            chords * slope + pulled,
            fitted,
        )

    fit = typical.rows(np.zeros(len(shares), int))
    cost, gradient, fit.fitted[:] = judged(fit.unknowns)
    stride = np.ones((len(shares), 1))
    for steps_left in range(MOST_BORROWED_STEPS, -1, -1):
        step = gradient @ covariance
        going = (step * gradient).sum(axis=1) / 2 > SETTLED_COST
        if not (steps_left and going.any()):
            break
        trial = fit.unknowns - stride * step
        found = judged(trial)
        better = going & (found[0] < cost)
        for kept, new in zip(
            (cost, gradient, fit.fitted, fit.unknowns), (*found, trial), strict=True
        ):
            kept[better] = new[better]
        stride[~better] /= 2
    leverage = (
        chords * (typical.jacobian @ covariance * typical.jacobian).sum(axis=2) / typical.fitted
    )
    as_noisy = (
        abs(np.log(chords_behind(shares, fit.fitted, leverage) / chords)) < SETTLED_LOG_CHANGE
    )
    return fit, as_noisy & ~going


def _penalties(spline: Spline, size: int) -> tuple[Floats, Floats]:
    """On the unknowns: the part that the smoothing multiplies, and the rest."""
    knots = spline.basis.shape[1]
    roughness, rest = np.zeros((size, size)), np.eye(size)
    roughness[:knots, :knots], rest[:knots, :knots] = spline.roughness, spline.ridge
    return roughness, rest


def _predicted(
    basis: Floats, matrices: Floats, patterns: Floats, unknowns: Floats
) -> tuple[Floats, Floats, Floats]:
    """The number in each size bin, the gain of each channel, and its share of the chords."""
    knots = basis.shape[1]
    number = np.exp((unknowns[:, :knots] @ basis.T).clip(-200, 50))
    gain = np.exp((patterns @ unknowns[:, knots:, None])[..., 0].clip(-30, 30))
    return number, gain, gain * (matrices @ number[..., None])[..., 0] + STRAY_SHARE
