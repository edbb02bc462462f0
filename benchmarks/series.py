"""A long series against fitting each scan from cold, and how its time grows with the scans.

    python benchmarks/series.py [SCANS]

The run is simulated: crystals grow from 50 to 170 um and get more slender. The baseline is timed
on a sample of its scans, and is handed the prior and the matrices.
"""

import resource
import sys
import time
from collections.abc import Callable
from functools import partial

import numpy as np
import xarray as xr

from chordwise.chords.bayes.estimator import estimate
from chordwise.chords.bayes.model import ChordModel
from chordwise.chords.bayes.settings import ProbeSettings, SeriesSettings
from chordwise.chords.kernels.matrix import chord_matrices
from chordwise.chords.response import Response
from chordwise.chords.response_priors import geometric
from chordwise.core.distribution import normalised, size_statistics
from chordwise.fitting.draws import growth_factor, standard_normal
from chordwise.fitting.spline_fit import fit_from_cold
from chordwise.process.trends.series import follow_run
from chordwise.shape.prior import shape_prior
from chordwise.shape.settings import ShapeModelSettings
from chordwise.simulation.probe import Probe
from chordwise.simulation.slurry import Family, Slurry
from chordwise.validation.ideal_measurements import cld_dataset, exact_shapes

STAGES, CHORDS_PER_SCAN, DURATION_S, SAMPLED, DRAWS = 50, 10_000, 20_000, 20, 200


def simulate(scan_counts: list[int]) -> tuple[list[xr.Dataset], xr.Dataset]:
    rng, probe, ways = np.random.default_rng(0), Probe(), np.linspace(0, 1, STAGES)
    slurries = [Slurry((Family(50 + 120 * w, 0.35, 0.5 - 0.28 * w, 0.15),)) for w in ways]
    # Scans are drawn around finely simulated stages: firing every beam would take minutes.
    stages = np.array(
        [normalised(probe.scan(slurry, 20 * CHORDS_PER_SCAN, rng)) for slurry in slurries]
    )
    clds = []
    for scans in scan_counts:
        means = np.transpose([np.interp(np.linspace(0, 1, scans), ways, c) for c in stages.T])
        counts = rng.poisson(CHORDS_PER_SCAN * means)
        clds.append(cld_dataset(counts, probe.edges_um, DURATION_S / scans))
    frames = [
        exact_shapes(s, 40, rng, time_s=w * DURATION_S) for s, w in zip(slurries, ways, strict=True)
    ]
    return clds, shape_prior(xr.concat(frames, "object"), None, ShapeModelSettings(), series=True)


def cpu_s(work: Callable[[], object]) -> float:
    start_s = time.process_time()
    work()
    return time.process_time() - start_s


def whole_series(cld: xr.Dataset, prior: xr.Dataset) -> None:
    matrices = chord_matrices(cld, prior)
    final = estimate(cld, prior, matrices, ProbeSettings(), series=True)
    follow_run(cld, prior, matrices, final, SeriesSettings())


def cold_s_per_scan(cld: xr.Dataset, prior: xr.Dataset) -> float:
    """One fit after another, each told the probe's response, with draws for its intervals."""
    model = ChordModel(prior, chord_matrices(cld, prior), cld["counts"].values.sum(axis=0))
    response, total_s = Response(geometric().mean, model.channel_edges_um).matrix, 0.0
    for way in np.linspace(0, 1, SAMPLED):
        scan, case = (round(way * (size - 1)) for size in (cld.sizes["scan"], len(model.cases)))
        matrix, shares = response @ model.cases[case].chords, normalised(cld["counts"].values[scan])
        total_s += cpu_s(partial(bare_fit, model, case, matrix, shares))
    return total_s / SAMPLED


def bare_fit(model: ChordModel, case: int, matrix: np.ndarray, shares: np.ndarray) -> None:
    fit = fit_from_cold(model.spline, matrix, shares)
    change = standard_normal(DRAWS, len(fit.root)) @ (model.spline.basis @ fit.root).T
    number = fit.number * growth_factor(change)
    size_statistics(model.edges_um, number, number * model.cases[case].volume_um3)


def main(scans: int) -> None:
    (short, long), prior = simulate([scans // 4, scans])
    short_s, long_s = (cpu_s(partial(whole_series, cld, prior)) for cld in (short, long))
    bare_s = cold_s_per_scan(long, prior)
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"{scans:,} scans: {long_s:.1f} s of CPU, {peak_mb:.0f} MB at the peak")
    print(f"{long_s / short_s:.1f} times as long as a quarter of the scans")
    print(f"{scans * bare_s / long_s:.1f} times faster than cold fits that are told the response")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 10_000)
