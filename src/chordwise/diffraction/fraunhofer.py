"""Fraunhofer diffraction by convex silhouettes that are turned at random in the beam.

The pattern is the Hankel transform of the silhouette's overlap with a shifted copy of itself. A
chord c adds c - r to the overlap at a shift r, so the chords of a shape fix its pattern, and both
sensors can share one shape model. Intensities are Mie's (|S1|^2 + |S2|^2) / 2.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import itj0y0, j0

from chordwise.chords.kernels.hit_weighted import RELATIVE_CHORDS
from chordwise.core.arrays import Floats
from chordwise.diffraction.optical_bench import Bench

LOG_STEP = float(np.log(RELATIVE_CHORDS[1] / RELATIVE_CHORDS[0]))
# q times the particle's length. The pattern is flat below this range, and a power law above it.
REDUCED_Q = np.exp(np.arange(np.log(0.01), np.log(2e4), LOG_STEP))
# Later fringes are too fine for the grid of chords, and any ring or size bin averages them out.
LAST_FRINGE_RAD = 150.0


def unit_patterns(hits: Floats) -> Floats:
    """(..., REDUCED_Q): the squared Fourier transform of silhouettes of unit length."""
    chords = len(RELATIVE_CHORDS)
    steps = np.arange(len(REDUCED_Q) + chords - 1) + 0.5
    phase = REDUCED_Q[0] * RELATIVE_CHORDS[0] * np.exp(LOG_STEP * steps)
    # The integral of t J1(t) up to the phase, which swings ever more widely around 1.
    resolved = np.minimum(phase, 3 * LAST_FRINGE_RAD)
    swing = (itj0y0(resolved)[0] - resolved * j0(resolved) - 1) * np.exp(
        -((resolved / LAST_FRINGE_RAD) ** 6)
    )
    kernel = np.where(phase < 0.02, phase**3 / 6, 1 + swing)
    by_chord = np.ascontiguousarray(sliding_window_view(kernel, chords))
    return 2 * np.pi * -np.diff(hits, append=0) @ by_chord.T / REDUCED_Q**3


def diffraction_matrix(patterns: Floats, bench: Bench, size_edges_um: Floats) -> Floats:
    """(detector, size): one particle's mean intensity, from `patterns` (size, REDUCED_Q)."""
    angles, shares = bench.rings()
    q_per_um = bench.wavenumber_per_um * np.sin(np.minimum(angles, np.pi / 2))
    # With z = qL, the mean of L^4 F(z) over a bin of ln(L) is a difference of one running sum.
    log_z = np.append(np.log(REDUCED_Q) - LOG_STEP / 2, np.log(REDUCED_Q[-1]) + LOG_STEP / 2)
    start = patterns[:, :1] * np.exp(4 * log_z[0]) / 4
    running = np.hstack([start, patterns * REDUCED_Q**4 * LOG_STEP]).cumsum(axis=1)
    columns = []
    for sums, ends_um in zip(np.log(running), sliding_window_view(size_edges_um, 2), strict=True):
        at = np.log(q_per_um * ends_um[:, None, None])
        beyond = 4 * np.minimum(at - log_z[0], 0) + np.maximum(at - log_z[-1], 0)
        low, high = np.exp(np.interp(at, log_z, sums) + beyond)
        mean = (high - low) / q_per_um**4 / np.log(ends_um[1] / ends_um[0])
        columns.append((mean * shares).sum(axis=1))
    return bench.wavenumber_per_um**4 / (4 * np.pi**2) * np.column_stack(columns)
