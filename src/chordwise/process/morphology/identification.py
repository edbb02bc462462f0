"""Growth kinetics from measured runs (Ma, Liu and Wang 2016, Eq. 7).

Each run is simulated from its temperatures alone, and compared with its mean widths, mean lengths
and concentrations. The scatter that the fit leaves in each of the three sets Eq. 7's weights.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import xarray as xr
from scipy.linalg import block_diag, toeplitz

from chordwise.core.arrays import Bools, Floats, Ints
from chordwise.geometry.polyhedra import Crystal
from chordwise.process.morphology.balance import Profile, State, Substance, seeded, simulate
from chordwise.process.morphology.laws import Growth, Solubility
from chordwise.process.morphology.runs import measured_supersaturation
from chordwise.process.morphology.slopes import solve_least_squares, with_slopes

# The unknowns that all runs share come in pairs for width and length: ln(rate), order and size
# exponent. The last is ln(true / given solubility), since supersaturation is a small difference.
SHARED = 7
# Each run adds ln of its seeds' mean width, mean length and mass, and of its first concentration.
OWN = 4
# Loose priors keep what the data leave open within reason: their spreads, and how far bounds lie.
USUAL_ORDER = 1.5
SHARED_SPREAD = np.array([2, 2, 1, 1, 0.5, 0.5, 0.01])
SHARED_BELOW = np.array([7, 7, 0.8, 0.8, 1, 1, 0.1])
SHARED_ABOVE = np.array([3, 3, 2.5, 2.5, 1.2, 1.2, 0.1])
OWN_SPREAD = np.array([0.5, 0.5, 2, 0.1])
# In ln units, for width, length and concentration.
FIRST_SCATTER, LEAST_SCATTER = np.array([0.02, 0.02, 0.002]), np.array([0.01, 0.01, 0.0002])
# No scatter shows what is common to all the sizes: a wrong scale, and blunted or blurred edges,
# which shift them all by one length. That is given as a share of the seeds' size.
SCALE_ERROR, OFFSET_ERROR = 0.03, 0.06
RUN_ERROR = 0.01  # a run's own error of scale, which limits what comparing runs can show
# Half of the scatter's variance is taken to drift, and to be forgotten over this many blocks.
DRIFT_BLOCKS = 3
LEAST_REFERENCE_SUPERSATURATION = 0.005
TOLERANCE = 1e-5


@dataclass(frozen=True)
class KineticModel:
    """What turns the unknowns (..., unknown) into a batch. Rates are those at its references."""

    crystal: Crystal
    solubility: Solubility
    reference_supersaturation: float
    reference_size_um: Floats

    def substance(self, unknowns: Floats) -> Substance:
        growth = Growth(
            np.exp(unknowns[..., 0:2]),
            unknowns[..., 2:4],
            unknowns[..., 4:6],
            self.reference_supersaturation,
            self.reference_size_um,
        )
        factor = np.exp(unknowns[..., 6])
        return Substance(self.crystal, lambda t_c: factor * self.solubility(t_c), growth)

    def start(self, unknowns: Floats, seeds_um: Floats) -> State:
        """From the shared unknowns followed by those of one run."""
        own = np.exp(unknowns[..., SHARED:])
        spread = np.expand_dims(seeds_um / seeds_um.mean(axis=0), tuple(range(1, own.ndim)))
        return seeded(self.substance(unknowns), spread * own[..., :2], own[..., 2], own[..., 3])

    def history(self, unknowns: Floats, run: xr.Dataset) -> State:
        start = self.start(unknowns, run["seeds_um"].values)
        profile = Profile(run["knot_s"].values, run["temperature_c"].values)
        return simulate(self.substance(unknowns), start, profile, run["moment_s"].values, TOLERANCE)

    def errors(self, unknowns: Floats, run: xr.Dataset) -> list[Floats]:
        """ln(model / measured) as (block, ...), for width, length and concentration."""
        history, by_scans = self.history(unknowns, run), run["scans_weight"].values
        pairs = [
            *((by_scans @ history.mean_sizes_um[..., i], run["size_um"][:, i]) for i in range(2)),
            (
                run["rows_weight"].values @ history.concentration_g_per_kg,
                run["concentration_g_per_kg"],
            ),
        ]
        return [np.log(model.T / measured.values).T for model, measured in pairs]


@dataclass(frozen=True)
class Fit:
    model: KineticModel
    unknowns: Floats
    covariance: Floats
    scatter: Floats
    at_bound: Bools


def unknowns_of_run(index: int) -> Ints:
    """Where the shared unknowns and this run's own stand among those of a fit."""
    return np.append(np.arange(SHARED), SHARED + OWN * index + np.arange(OWN))


def fit_kinetics(runs: Sequence[xr.Dataset], crystal: Crystal, solubility: Solubility) -> Fit:
    drives = np.concatenate([measured_supersaturation(run) for run in runs])
    reference = float(f"{max(drives.mean(), LEAST_REFERENCE_SUPERSATURATION):.2g}")
    size_um = np.vstack([run["size_um"].values for run in runs]).mean(axis=0)
    model = KineticModel(
        crystal, solubility, reference, np.array([float(f"{s:.2g}") for s in size_um])
    )
    fit = _fit(model, runs, None, FIRST_SCATTER)
    for _ in range(2):
        errors = [model.errors(fit.unknowns[unknowns_of_run(i)], run) for i, run in enumerate(runs)]
        kinds = [np.concatenate(kind) for kind in zip(*errors, strict=True)]
        # The fit bends towards the data, by about two unknowns for each run and kind.
        scatter = np.sqrt([kind @ kind / (len(kind) - 2 * len(runs)) for kind in kinds])
        fit = _fit(model, runs, fit.unknowns, np.maximum(scatter, LEAST_SCATTER))
    return fit


def left_out_errors(fit: Fit, runs: Sequence[xr.Dataset]) -> Floats:
    """(run, side): predicted / measured - 1 of each run's last sizes, from the others' kinetics.

    Of the run left out, only the first sizes and the concentrations are used, to find its start.
    """
    if len(runs) < 2:
        return np.full((len(runs), 2), np.nan)
    misses = []
    for index, run in enumerate(runs):
        others = np.delete(fit.unknowns, unknowns_of_run(index)[SHARED:])
        refit = _fit(fit.model, [*runs[:index], *runs[index + 1 :]], others, fit.scatter)
        unknowns = _find_start(refit, run, fit.unknowns[unknowns_of_run(index)[SHARED:]])
        misses.append([np.expm1(side[-1]) for side in fit.model.errors(unknowns, run)[:2]])
    return np.array(misses)


def _find_start(fit: Fit, run: xr.Dataset, guess: Floats) -> Floats:
    shared, beginning = fit.unknowns[:SHARED], run.isel(scans=[0])
    weights = _whitening([beginning], fit.scatter)

    def residuals(own: Floats) -> Floats:
        unknowns = np.hstack([np.tile(shared, (len(own), 1)), own])
        return weights @ _errors(fit.model, beginning, unknowns)

    bounds = guess - 3 * OWN_SPREAD, guess + 3 * OWN_SPREAD
    found = solve_least_squares(lambda own: with_slopes(residuals, own), guess, bounds)
    return np.append(shared, found.x)


def _fit(
    model: KineticModel, runs: Sequence[xr.Dataset], start: Floats | None, scatter: Floats
) -> Fit:
    guess, own_spread = _first_guess(model, runs), np.tile(OWN_SPREAD, len(runs))
    spread = np.append(SHARED_SPREAD, own_spread)
    low = guess - np.append(SHARED_BELOW, 3 * own_spread)
    high = guess + np.append(SHARED_ABOVE, 3 * own_spread)
    weights = block_diag(np.diag(1 / spread), _whitening(runs, scatter))

    def linearised(unknowns: Floats) -> tuple[Floats, Floats]:
        values: list[Floats] = [unknowns - guess]
        slopes: list[Floats] = [np.eye(len(unknowns))]
        for index, run in enumerate(runs):
            used = unknowns_of_run(index)
            value, slope = with_slopes(partial(_errors, model, run), unknowns[used])
            values.append(value)
            slopes.append(slope @ slopes[0][used])
        return weights @ np.concatenate(values), weights @ np.vstack(slopes)

    start = guess if start is None else start.clip(low, high)
    found = solve_least_squares(linearised, start, (low, high))
    at_bound = np.minimum(found.x - low, high - found.x) < 0.01 * spread
    return Fit(model, found.x, np.linalg.inv(found.jac.T @ found.jac), scatter, at_bound)


def _errors(model: KineticModel, run: xr.Dataset, unknowns: Floats) -> Floats:
    return np.vstack(model.errors(unknowns, run))


def _whitening(runs: Sequence[xr.Dataset], scatter: Floats) -> Floats:
    """The matrix that makes the errors of all the runs independent, with a variance of 1."""
    blocks, biases = [], []
    seeds_um = np.mean([run["size_um"].values[0] for run in runs], axis=0)
    for run in runs:
        counts = run.sizes["scans"], run.sizes["scans"], run.sizes["rows"]
        for count, size, common in zip(counts, scatter, (RUN_ERROR, RUN_ERROR, 0), strict=True):
            drift = toeplitz(np.exp(-np.arange(count) / DRIFT_BLOCKS))
            blocks.append(size**2 * (np.eye(count) + drift) / 2 + common**2)
        sides = [
            np.column_stack([np.full(len(side), SCALE_ERROR), OFFSET_ERROR * side])
            for side in (seeds_um / run["size_um"].values).T
        ]
        biases.append(np.pad(block_diag(*sides), ((0, counts[-1]), (0, 0))))
    shared = np.vstack(biases)
    return np.linalg.inv(np.linalg.cholesky(block_diag(*blocks) + shared @ shared.T))


def _first_guess(model: KineticModel, runs: Sequence[xr.Dataset]) -> Floats:
    """Mean growth rates, and the mass of seeds that would take up the solute that was lost."""
    rates, own = [], []
    for run in runs:
        ends_um, solute = run["size_um"].values[[0, -1]], run["concentration_g_per_kg"].values
        rates.append(
            np.maximum(ends_um[1] - ends_um[0], 0.02 * ends_um[0]) / run["moment_s"].values[-1]
        )
        first_um3, last_um3 = model.crystal.volume_um3(ends_um)
        seeds_g_per_kg = (solute[0] - solute[-1]) / max(last_um3 / first_um3 - 1, 0.1)
        own += [*ends_um[0], seeds_g_per_kg, solute[0]]
    return np.array(
        [*np.log(np.mean(rates, axis=0)), USUAL_ORDER, USUAL_ORDER, 0, 0, 0, *np.log(own)]
    )
