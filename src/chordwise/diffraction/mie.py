"""Mie scattering by spheres, with miepython's coefficients.

The angular functions are the same for every size, so they are tabulated once and the series is a
matrix product. That is quicker than miepython's compiled sums once their compilation is counted.
"""

import miepython
import numpy as np

from chordwise.core.arrays import Floats
from chordwise.diffraction.optical_bench import Bench

SIZES_PER_BIN = 4
ANGLES_AT_ONCE = 1200  # bounds the memory of the angular table


def mie_intensities(index: complex, size_parameters: Floats, angles_rad: Floats) -> Floats:
    """(angle, size): (|S1|^2 + |S2|^2) / 2. The sign of the index's imaginary part is ignored."""
    absorbing = complex(index.real, -abs(index.imag))
    series = []
    for x in size_parameters:
        a, b = miepython.an_bn(absorbing, float(x), 0)
        order = np.arange(1, len(a) + 1)
        weight = (2 * order + 1) / (order * (order + 1))
        series.append([np.array([c.real, c.imag]) * weight for c in (a + b, a - b)])
    orders = max(total.shape[1] for total, _ in series)
    intensities = np.zeros((len(angles_rad), len(series)))
    for first in range(0, len(angles_rad), ANGLES_AT_ONCE):
        part = slice(first, first + ANGLES_AT_ONCE)
        tables = _angular_functions(np.cos(angles_rad[part]), orders)
        for size, pair in enumerate(series):
            # S1 + S2 and S1 - S2 need one table each, where S1 and S2 need both.
            for terms, table in zip(pair, tables, strict=True):
                intensities[part, size] += ((terms @ table[: terms.shape[1]]) ** 2).sum(axis=0) / 4
    return intensities


def mie_matrix(index: complex, bench: Bench, size_edges_um: Floats) -> Floats:
    """(detector, size): one sphere's intensity, averaged over the ring and the size bin."""
    ways = (np.arange(SIZES_PER_BIN) + 0.5) / SIZES_PER_BIN
    diameter_um = size_edges_um[:-1, None] ** (1 - ways) * size_edges_um[1:, None] ** ways
    angles, shares = bench.rings()
    each = mie_intensities(index, bench.wavenumber_per_um * diameter_um.ravel() / 2, angles.ravel())
    return np.einsum("da,dasw->ds", shares, each.reshape(*angles.shape, *diameter_um.shape)) / len(
        ways
    )


def _angular_functions(cosine: Floats, orders: int) -> Floats:
    """pi_n + tau_n and pi_n - tau_n, as (2, order, angle)."""
    tables = np.empty((2, orders, len(cosine)))
    before, pi = np.zeros_like(cosine), np.ones_like(cosine)
    for n in range(1, orders + 1):
        tau = n * cosine * pi - (n + 1) * before
        tables[0, n - 1], tables[1, n - 1] = pi + tau, pi - tau
        before, pi = pi, ((2 * n + 1) * cosine * pi - (n + 1) * before) / n
    return tables
