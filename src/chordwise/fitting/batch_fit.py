"""The fit of `spline_fit` for many scans at once. Every array has a row for each scan.

Each scan may also have a few patterns of error in its channels, whose sizes are fitted with it.
"""

from dataclasses import dataclass, fields

import numpy as np

from chordwise.core.arrays import Floats, Ints
from chordwise.fitting.spline_fit import STRAY_SHARE, Spline, better_smoothing, chords_behind

MOST_STEPS, MOST_HALVINGS = 60, 12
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
    keep_smoothing: bool = False,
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
    keep_smoothing : bool
        Whether the start's smoothing stands.

    Returns
    -------
    BatchFit
        The same object.
    """
    basis, knots = spline.basis, spline.basis.shape[1]
    products = (basis[:, :, None] * basis[:, None, :]).reshape(len(basis), -1)
    roughness, rest = np.zeros((2, *fit.covariance.shape[1:]))
    roughness[:knots, :knots], rest[:knots, :knots] = spline.roughness, spline.ridge
    rest[knots:, knots:] = np.eye(len(rest) - knots)
    rows = np.arange(len(shares))

    def predicted(part: Ints | slice, unknowns: Floats) -> tuple[Floats, Floats, Floats]:
        number = np.exp((unknowns[:, :knots] @ basis.T).clip(-200, 50))
        gain = np.exp((patterns[part] @ unknowns[:, knots:, None])[..., 0].clip(-30, 30))
        return number, gain, gain * (matrices[part] @ number[..., None])[..., 0] + STRAY_SHARE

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
        better[1] = smoothing if keep_smoothing else better[1]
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
        stiff[:, :knots, :knots] += ((chords[:, None] * push.clip(0)) @ products).reshape(
            -1, knots, knots
        )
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
