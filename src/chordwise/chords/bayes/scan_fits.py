"""Fits and intervals for a stretch of a run's scans, under the response that the run has shown."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import xarray as xr
from scipy.special import expit, logit

from chordwise.chords.bayes.model import ChordModel
from chordwise.chords.bayes.posterior import widening
from chordwise.chords.bayes.stretches import BLOCK_SCANS, Stretch
from chordwise.chords.bayes.timeline import unseen_drift
from chordwise.chords.response import Response
from chordwise.chords.response_priors import ResponsePrior
from chordwise.core.arrays import Floats, Ints
from chordwise.core.distribution import (
    PERCENTILE_NAMES,
    PERCENTS,
    normalised,
    percentiles_um,
    size_statistics,
)
from chordwise.fitting.batch_fit import BatchFit, fit_batch, fit_like
from chordwise.fitting.intervals import limit_name
from chordwise.fitting.spline_fit import (
    FIRST_CHORDS,
    FIRST_SMOOTHING,
    STRAY_SHARE,
    chords_behind,
    starting_coefficients,
)

# The sum of each block of scans is fitted from cold. Its scans start from that fit and keep its
# smoothing, unless the slurry changes within the block, or one is left with far more scatter.
SCATTER_JUMP = 1.8
PATTERNS = 8  # of the errors in the response: those that matter most
FINES_LOG_ODDS = 8.0
NORMAL_95 = 1.96


@dataclass(frozen=True)
class ScanFits:
    """A row for each scan."""

    figures: dict[str, Floats]
    number: Floats  # shares
    volume: Floats
    fitted: Floats


class RunModel:
    """What all the scans share. `final` is the run's bayes result."""

    def __init__(self, model: ChordModel, final: xr.Dataset) -> None:
        self.model, self._final, learned = model, final, ResponsePrior.stored_in(final)
        assumed = int(final["assumed_case"])
        timed = "case_time" in model.prior
        cases = model.cases if timed and assumed < 0 else [model.cases[max(assumed, 0)]]
        response = Response(learned.mean, model.channel_edges_um)
        self._cases, self._half_seen_um = cases, response.half_seen_um
        self._matrices = np.array([response.matrix @ case.chords for case in cases])
        self._by_shape = [response.matrix @ (case.chords * case.chord_slope) for case in cases]
        self._stacked = {
            name: np.array([getattr(case, name) for case in cases])
            for name in ("ratio", "volume_um3", "volume_slope", "shape_error")
        }
        nudged = [
            [
                Response(learned.mean + side * direction, model.channel_edges_um).matrix
                for side in (0.1, -0.1)
            ]
            for direction in self._main_directions(response, learned.root).T
        ]
        slopes = np.concatenate([(up - down) / 0.2 for up, down in nudged])
        self._by_response = [slopes @ case.chords for case in cases]

    def fit(self, counts: Floats, stretch: Stretch, positions: Floats) -> ScanFits:
        """`counts` and `positions` have a row for each scan of the stretch."""
        scans, steady = stretch
        inside = positions.clip(0, len(self._cases) - 1)
        before, way = inside.astype(int), inside % 1
        after = np.minimum(before + 1, len(self._cases) - 1)

        def now(table: Floats) -> Floats:
            if len(table) == 1:
                return np.broadcast_to(table, (len(way), *table.shape[1:]))
            return table[before] + way.reshape(-1, *[1] * (table.ndim - 1)) * (
                table[after] - table[before]
            )

        nearest, shares, matrices = (
            inside.round().astype(int),
            normalised(counts),
            now(self._matrices),
        )
        if steady:
            fit = self._fit_steady(matrices, counts, nearest)
        else:
            fit = self._fit_blocks(matrices, counts, nearest, scans // BLOCK_SCANS)
        ratio, volume_um3, volume_slope, shape_error = map(now, self._stacked.values())
        if len(self._cases) > 1:
            drift = unseen_drift(self.model, positions - inside)[:, None, None]
            shape_error = np.concatenate([shape_error, drift + 0 * shape_error[:, :1]], axis=1)
        every = self._number(fit.unknowns)
        tops_um = self.model.channel_edges_um[1:]
        counted, by_shape = np.empty(every.shape), np.empty((*shares.shape, shape_error.shape[1]))
        for case in np.unique(nearest):
            rows = nearest == case
            longest_um = ((counts[rows] > 0) * tops_um).max(axis=1)
            counted[rows] = self.model.counted(self._cases[case], self._half_seen_um, longest_um)
            by_shape[rows] = self._by_shape[case] @ (every[rows, None] * shape_error[rows]).mT
        plain = (matrices @ every[..., None]) + STRAY_SHARE
        pull = fit.chords[:, None, None] * fit.jacobian.mT @ (by_shape / plain)
        number, volume = normalised(every * counted), normalised(every * counted * volume_um3)

        def errors(slopes: Floats, by_ratio: Floats) -> tuple[Floats, Floats]:
            """From noise and response, and from the shape, for slopes (scan, figure, size)."""
            basis = self.model.spline.basis
            moved = slopes @ basis @ fit.covariance[:, : basis.shape[1]]
            random = np.sqrt((moved[..., : basis.shape[1]] * (slopes @ basis)).sum(axis=2).clip(0))
            shape = by_ratio @ shape_error.mT - moved @ pull
            return random * widening(fit.chords)[:, None], np.linalg.norm(shape, axis=2)

        figures = size_statistics(self.model.edges_um, number, volume)
        limits = [
            self._limits_um(amounts, errors, slope)
            for amounts, slope in ((number, 0 * volume_slope), (volume, volume_slope))
        ]
        for name, both, rivals in zip(
            PERCENTILE_NAMES,
            np.concatenate(limits),
            self._final["rival_factor"].values,
            strict=True,
        ):
            reach = np.hypot(
                np.log(both / figures[name]), NORMAL_95 * float(self._final["scale_error"])
            )
            for end, sign, factor, one in zip(("low", "high"), (-1, 1), rivals, reach, strict=True):
                figures[limit_name(name, end)] = figures[name] * np.exp(sign * one) * factor
        for side, size_um, power in (
            ("length", self.model.size_um, 0),
            ("width", self.model.size_um * ratio, 1),
        ):
            figures[f"mean_{side}_um"] = (number * size_um).sum(axis=1)
            weights = normalised(number * size_um)[:, None]
            shared = errors(weights - number[:, None], power * weights)[1][:, 0]
            figures[f"mean_{side}_error"] = np.hypot(shared, float(self._final["scale_error"]))
        figures |= {
            "aspect_ratio": (number * ratio).sum(axis=1),
            "fit_error": np.linalg.norm(fit.fitted - shares, axis=1)
            / np.linalg.norm(shares, axis=1),
            "effective_chords": fit.chords,
        }
        return ScanFits(figures, number, volume, fit.fitted)

    def _limits_um(
        self,
        amounts: Floats,
        errors: Callable[[Floats, Floats], tuple[Floats, Floats]],
        by_ratio: Floats,
    ) -> Floats:
        """(percent, end, scan), from the error in the share below each percentile."""
        wanted = np.array(PERCENTS)[:, None] / 100
        below = (wanted - (amounts.cumsum(axis=1) - amounts)[:, None]).clip(0, amounts[:, None])
        slopes = (below - wanted * amounts[:, None]) / (wanted * (1 - wanted))
        error = np.hypot(*errors(slopes, slopes * by_ratio[:, None])).T
        ends = [
            100 * expit(logit(wanted) + side * NORMAL_95 * error).clip(1e-6, 1 - 1e-6)
            for side in (-1, 1)
        ]
        return np.stack([percentiles_um(self.model.edges_um, amounts, end) for end in ends], axis=1)

    def _fit_steady(self, matrices: Floats, counts: Floats, nearest: Ints) -> BatchFit:
        """One block's worth of scans, spread over the stretch, is fitted from cold for them all."""
        spline, shares, middle = self.model.spline, normalised(counts), [len(counts) // 2]
        picked = np.linspace(0, len(counts) - 1, BLOCK_SCANS).round().astype(int)
        typical = self._from_cold(
            matrices[middle], counts[picked].sum(axis=0)[None], nearest[middle], BLOCK_SCANS
        )
        patterns = self._patterns(self._number(typical.unknowns), nearest[middle])
        typical.chords[:] = np.median(chords_behind(shares, typical.fitted, np.zeros(1)))
        mean = shares.mean(axis=0)[None]
        fit_batch(spline, matrices[middle], patterns, mean, typical, keep=["chords", "smoothing"])
        fit, settled = fit_like(spline, matrices, patterns, shares, typical)
        if len(odd := np.flatnonzero(~settled)):
            patterns = patterns.repeat(len(odd), axis=0)
            own = fit_batch(
                spline, matrices[odd], patterns, shares[odd], fit.rows(odd), ["smoothing"]
            )
            fit.put(odd, own)
        if len(odd := np.flatnonzero(SCATTER_JUMP * fit.chords < typical.chords)):
            fit.put(odd, self._from_cold(matrices[odd], counts[odd], nearest[odd], 1))
        return fit

    def _fit_blocks(
        self, matrices: Floats, counts: Floats, nearest: Ints, blocks: Ints
    ) -> BatchFit:
        _, firsts, block, sizes = np.unique(blocks, True, True, True)
        middles, totals = firsts + sizes // 2, counts.sum(axis=1)
        summed = self._from_cold(
            matrices[middles], np.add.reduceat(counts, firsts), nearest[middles], sizes
        )
        dispersion = (np.add.reduceat(totals, firsts) / summed.chords)[block]
        start = BatchFit.starting_at(
            summed.unknowns[block], summed.smoothing[block], totals / dispersion, counts.shape[1]
        )
        patterns = self._patterns(self._number(summed.unknowns), nearest[middles])[block]
        fit = fit_batch(
            self.model.spline, matrices, patterns, normalised(counts), start, keep=["smoothing"]
        )
        as_the_block = chords_behind(
            normalised(counts), summed.fitted[block], np.zeros(counts.shape)
        )
        changing = np.add.reduceat(fit.chords / as_the_block, firsts) / sizes > SCATTER_JUMP
        if len(
            own := np.flatnonzero(
                changing[block] | (totals / fit.chords > SCATTER_JUMP * dispersion)
            )
        ):
            fit.put(own, self._from_cold(matrices[own], counts[own], nearest[own], 1))
        return fit

    def _from_cold(
        self, matrices: Floats, counts: Floats, nearest: Ints, scans: Ints | int
    ) -> BatchFit:
        """Each row of counts is the sum of that many `scans`.

        A fit neither grows a mode that its start lacks nor sheds a faint one. So it starts with
        fines and without, and has them only if a single scan would clearly call for them.
        """
        spline, shares, each = self.model.spline, normalised(counts), np.ones(len(counts))
        rough = np.empty((len(counts), spline.basis.shape[1]))
        for case in np.unique(nearest):
            rows = nearest == case
            rough[rows] = starting_coefficients(spline, self._matrices[case], shares[rows])
        log_size = np.log(self.model.size_um)
        by_area = normalised(self._number(rough) * self.model.size_um**2)
        offset = log_size - (by_area @ log_size)[:, None]
        variance = (by_area * offset**2).sum(axis=1, keepdims=True) + 0.01
        log_normal = (-(offset**2) / (2 * variance) - 2 * offset) @ np.linalg.pinv(spline.basis).T

        def fitted_from(coefficients: Floats) -> BatchFit:
            unknowns = np.pad(coefficients, ((0, 0), (0, self._pattern_count)))
            start = BatchFit.starting_at(
                unknowns, FIRST_SMOOTHING * each, FIRST_CHORDS * each, counts.shape[1]
            )
            patterns = self._patterns(self._number(unknowns), nearest)
            return fit_batch(spline, matrices, patterns, shares, start)

        fit, plain = fitted_from(rough), fitted_from(log_normal)
        gain = (shares * np.log(fit.fitted / plain.fitted) - fit.fitted + plain.fitted).sum(axis=1)
        needless = np.flatnonzero(gain * fit.chords / scans < FINES_LOG_ODDS)
        fit.put(needless, plain.rows(needless))
        return fit

    @property
    def _pattern_count(self) -> int:
        return len(self._by_response[0]) // self._matrices.shape[1]

    def _number(self, unknowns: Floats) -> Floats:
        basis = self.model.spline.basis
        return np.exp((unknowns[:, : basis.shape[1]] @ basis.T).clip(-200, 50))

    def _patterns(self, number: Floats, nearest: Ints) -> Floats:
        patterns = np.empty((len(number), self._pattern_count, self._matrices.shape[1]))
        for case in np.unique(nearest):
            rows = nearest == case
            counts = number[rows] @ self._matrices[case].T
            changes = (number[rows] @ self._by_response[case].T).reshape(-1, *patterns.shape[1:])
            patterns[rows] = changes / (counts + 1e-6 * counts.max(axis=1, keepdims=True))[:, None]
        return patterns.mT

    def _main_directions(self, response: Response, root: Floats) -> Floats:
        """The errors in the response that change the chords most, at sizes around the run's end."""
        final, rows = self._final, []
        for factor in (0.35, 0.6, 1.0, 1.5):
            sizes_um = factor * final["size_um"].values
            number = (
                np.interp(self.model.size_um, sizes_um, final["number_fraction"].values, 0, 0)
                + 1e-30
            )
            true_chords = self._cases[-1].chords @ number
            counts = response.counts(true_chords)
            slopes = response.slopes(true_chords) @ root / counts.sum()
            shares = normalised(counts)[:, None] + 1e-9
            rows.append((slopes - shares * slopes.sum(axis=0)) / np.sqrt(shares))
        return root @ np.linalg.svd(np.vstack(rows), full_matrices=False)[2][:PATTERNS].T
