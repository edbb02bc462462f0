"""Reconstructed distributions: one or more modes in each row, each of its own family."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize.elementwise import find_root
from scipy.special import ndtri

from chordwise.core.arrays import Bools, Floats, Ints
from chordwise.core.distribution import PERCENTILE_NAMES, PERCENTS
from chordwise.process.moments.families import FAMILIES, Family

BINS = 120
TAIL_SHARE = 1e-4


@dataclass(frozen=True)
class Mode:
    family: np.ndarray  # its name in each row
    form: Floats
    log_scale_um: Floats
    count: Floats

    def by_family(self, rows: Ints) -> Iterator[tuple[Family, Bools]]:
        for name, family in FAMILIES.items():
            if (chosen := self.family[rows] == name).any():
                yield family, chosen

    def moment(self, order: int) -> Floats:
        """m_k, in micrometres."""
        logs = order * self.log_scale_um
        for family, chosen in self.by_family(np.arange(len(logs))):
            logs[chosen] += family.log_moments(self.form[chosen], np.array([order]))[:, 0]
        return self.count * np.exp(logs)

    def share_below(self, size_um: Floats, order: int, rows: Ints) -> Floats:
        relative = size_um / np.exp(self.log_scale_um[rows, None])
        shares = np.empty(relative.shape)
        for family, chosen in self.by_family(rows):
            shares[chosen] = family.share_below(self.form[rows[chosen]], relative[chosen], order)
        return shares


def total_moment(modes: Sequence[Mode], order: int) -> Floats:
    return np.sum([mode.moment(order) for mode in modes], axis=0)


def mode_shares(modes: Sequence[Mode], order: int) -> Floats:
    """Each mode's share of m_k, as (mode, row)."""
    moments = np.array([mode.moment(order) for mode in modes])
    return moments / moments.sum(axis=0)


def quantiles_um(modes: Sequence[Mode], order: int, shares: Sequence[float]) -> Floats:
    """The sizes below which these shares of m_k lie, as (share, row)."""
    weights = mode_shares(modes, order)

    def excess(log_size: Floats, rows: Ints, score: Floats) -> Floats:
        size_um = np.exp(log_size)[:, None]
        below = sum(
            weight[rows] * mode.share_below(size_um, order, rows)[:, 0]
            for mode, weight in zip(modes, weights, strict=True)
        )
        # As a normal score the share is nearly linear in ln(size), so few steps are needed.
        return ndtri(np.clip(below, 1e-300, 1 - 1e-16)) - score

    means = np.log([mode.moment(order + 1) / mode.moment(order) for mode in _single(modes)])
    widths = np.exp([mode.form[:, 0] for mode in modes])
    skews = np.exp([mode.form[:, 1:].sum(axis=1) for mode in modes]).clip(1)
    # Wide enough for the long lower tails of the widest forms.
    low = (means - 12 * widths * skews * (1 + 2 * widths)).min(axis=0)
    high = (means + 5 * widths * skews).max(axis=0)
    rows, tolerances = np.arange(len(low)), {"xatol": 1e-9, "fatol": 1e-7}
    roots = (
        find_root(excess, (low, high), args=(rows, ndtri(share)), tolerances=tolerances)
        for share in shares
    )
    return np.exp([root.x for root in roots])


def size_figures(modes: Sequence[Mode]) -> dict[str, Floats]:
    """Percentiles, mean sizes and span, from the curves themselves and not from bins."""
    shares = [percent / 100 for percent in PERCENTS]
    found = [size_um for order in (0, 3) for size_um in quantiles_um(modes, order, shares)]
    figures = dict(zip(PERCENTILE_NAMES, found, strict=True))
    area, volume, fourth = (total_moment(modes, order) for order in (2, 3, 4))
    span = (figures["dv90_um"] - figures["dv10_um"]) / figures["dv50_um"]
    return figures | {"d32_um": volume / area, "d43_um": fourth / volume, "span": span}


def covering_edges_um(modes: Sequence[Mode]) -> Floats:
    """Logarithmic bins that hold all but the far tails of every row."""
    low_um = quantiles_um(modes, 0, [TAIL_SHARE]).min()
    return np.geomspace(low_um, quantiles_um(modes, 3, [1 - TAIL_SHARE]).max(), BINS + 1)


def bin_shares(modes: Sequence[Mode], edges_um: Floats, order: int) -> Floats:
    """The share of m_k in each bin, as (row, bin)."""
    rows = np.arange(len(modes[0].count))
    below = np.array([mode.share_below(edges_um, order, rows) for mode in modes])
    return np.diff(np.einsum("mr,mrb->rb", mode_shares(modes, order), below)).clip(0)


def at_rows(modes: Sequence[Mode], rows: Ints) -> list[Mode]:
    return [Mode(*(values[rows] for values in vars(mode).values())) for mode in modes]


def _single(modes: Sequence[Mode]) -> list[Mode]:
    """The modes with one particle each, for figures that an empty mode must have too."""
    return [Mode(m.family, m.form, m.log_scale_um, np.ones(len(m.count))) for m in modes]
