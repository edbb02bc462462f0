"""The moving-window search for Lmin and Lmax (Eqs. 16-19, supplement section 5)."""

from collections.abc import Iterable
from itertools import product

import numpy as np
import xarray as xr

from chordwise.chords.kernels.li_wilkinson import chord_probabilities, transformation_matrix
from chordwise.chords.published.prior import Candidate
from chordwise.chords.published.settings import WindowSettings
from chordwise.core.arrays import Floats, labelled
from chordwise.core.caveats import warnings_of, with_warnings
from chordwise.core.distribution import bin_edges, midpoints, normalised
from chordwise.fitting.least_squares import solve_nonnegative, squared_residual

Window = tuple[int, int]  # indices of the channel edges that serve as Lmin and Lmax


def window_matrix(chord_edges_um: Floats, window: Window, candidate: Candidate) -> Floats:
    """The transformation matrix for sizes that span the window."""
    low_um, high_um = chord_edges_um[list(window)]
    size_edges_um = np.geomspace(low_um, high_um, candidate.size_bins + 1)
    length_um, ratios = midpoints(size_edges_um), candidate.aspect_ratios(size_edges_um)
    matrix = np.empty((len(chord_edges_um) - 1, len(length_um)))
    # Where all subgroups are alike, as outside the imaged sizes, one stands for them all.
    alike = np.ptp(ratios, axis=1) == 0
    for bins, subgroups in ((alike, ratios[:, :1]), (~alike, ratios)):
        if bins.any():
            probabilities = chord_probabilities(chord_edges_um, length_um[bins], subgroups[bins])
            matrix[:, bins] = transformation_matrix(probabilities, length_um[bins])
    return matrix


def window_residuals(
    chord_edges_um: Floats, shares: Floats, candidate: Candidate, coarse_steps: int
) -> dict[Window, float]:
    """f1 for every window of the search; infinite where it is known to lose without a fit."""
    first, last = int(chord_edges_um[0] <= 0), len(shares)
    stride = max(1, round((last - first) / coarse_steps))
    # No particle has a chord longer than itself, so chords above Lmax are a floor under f1.
    floor = np.append(np.cumsum(shares[::-1] ** 2)[::-1], 0)
    residuals: dict[Window, float] = {}

    def best_after(lows: Iterable[int], highs: Iterable[int]) -> Window:
        least = min(residuals.values(), default=np.inf)
        for high, low in product(sorted(highs, reverse=True), lows):
            if not first <= low < high <= last or (low, high) in residuals:
                continue
            residuals[low, high] = np.inf
            if floor[high] < least:
                matrix = window_matrix(chord_edges_um, (low, high), candidate)[:high]
                solution = solve_nonnegative(matrix, shares[:high])
                f1 = squared_residual(matrix, solution, shares[:high]) + floor[high]
                residuals[low, high], least = f1, min(least, f1)
        return min(residuals, key=residuals.__getitem__)

    low, high = best_after(range(first, last, stride), range(last, first, -stride))
    best_after(range(low - stride + 1, low + stride), range(high - stride + 1, high + stride))
    return residuals


def search_windows(measured: xr.Dataset, prior: xr.Dataset, settings: WindowSettings) -> xr.Dataset:
    """The best window of each candidate, and f1 over window size and position."""
    edges_um, shares = bin_edges(measured, "chord"), normalised(measured["counts"].values)
    count, channels = prior.sizes["candidate"], len(shares)
    surface = np.full((count, channels, channels), np.nan, np.float32)
    limits_um, least = np.empty((count, 2)), np.empty(count)
    for index in range(count):
        tried = window_residuals(edges_um, shares, Candidate(prior, index), settings.coarse_steps)
        for (low, high), f1 in tried.items():
            surface[index, high - low - 1, low] = f1 if np.isfinite(f1) else np.nan
        best = min(tried, key=tried.__getitem__)
        limits_um[index], least[index] = edges_um[list(best)], tried[best]
    numbers = np.arange(1, channels + 1)
    windows = xr.Dataset(
        {
            "counts": measured["counts"],
            "l_min_um": labelled("candidate", limits_um[:, 0], "um", "best smallest size"),
            "l_max_um": labelled("candidate", limits_um[:, 1], "um", "best largest size"),
            "f1": labelled("candidate", least, "1", "squared residual of the unit-sum CLD"),
            "window_f1": labelled(
                ("candidate", "window_size", "window_position"), surface, "1", "f1 where fitted"
            ),
        },
        {
            "window_size": labelled("window_size", numbers, "1", "channels covered"),
            "window_position": labelled("window_position", numbers, "1", "first channel"),
        },
        {"method": prior.attrs["method"]},
    )
    return with_warnings(windows, warnings_of(measured, prior))
