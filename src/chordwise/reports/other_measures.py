"""Widths and equivalent diameters, for distributions that are stored by length alone."""

import numpy as np
import xarray as xr

from chordwise.chords.bayes.timeline import case_positions
from chordwise.core.arrays import Floats
from chordwise.core.distribution import normalised
from chordwise.core.grids import LOG_SIZES, RATIOS
from chordwise.geometry.solids import Solid

WEIGHTS = ("volume", "number")


def shape_cases(scans: xr.Dataset, used: Floats, prior: xr.Dataset, final: xr.Dataset) -> Floats:
    """For each of a whole run's scans, the fractional index of the prior's case that it had."""
    assumed, count = int(final.get("assumed_case", -1)), prior.sizes["case"]
    if assumed >= 0 or "case_time" not in prior:
        return np.full(len(used), float(max(assumed, 0)))
    times = scans[["time", "time_s"]].assign(counts=(("scan", "channel"), used[:, None]))
    positions, _ = case_positions(times, prior)
    return np.full(len(used), count // 2) if positions is None else positions.clip(0, count - 1)


def other_measures(lengths: xr.Dataset, prior: xr.Dataset, cases: Floats) -> dict[str, Floats]:
    """Shares as (row, bin of the whole size grid), under keys such as "width volume".

    `lengths` has a distribution for each of `cases`. Each length takes the prior's shapes.
    """
    solid, log_length = Solid.from_attributes(prior.attrs), np.log(lengths["size_um"].values)
    volumes = np.array([solid.volume(ratio) for ratio in RATIOS])
    nearest = abs(log_length[:, None] - np.log(prior["size_um"].values)).argmin(axis=1)
    probability = prior["aspect_probability"].values[:, nearest]
    found: dict[str, Floats] = {}
    for measure, over_length in (("width", RATIOS), ("equivalent", np.cbrt(6 / np.pi * volumes))):
        for weight, amount in zip(WEIGHTS, (volumes, 1), strict=True):
            by_length = lengths[f"{weight}_fraction"].values.reshape(len(cases), len(log_length))
            shares = np.zeros((len(cases), len(LOG_SIZES)))
            for case, of_ratios in enumerate(normalised(probability * amount)):
                if (rows := (part := 1 - abs(cases - case)) > 0).any():
                    moves = _moves(log_length[:, None] + np.log(over_length), of_ratios)
                    shares[rows] += part[rows, None] * by_length[rows] @ moves
            found[f"{measure} {weight}"] = shares
    return found


def _moves(log_size: Floats, shares: Floats) -> Floats:
    """(length, bin): each length's shares, divided between the two bins nearest to their sizes."""
    bins = len(LOG_SIZES)
    place = np.interp(log_size, LOG_SIZES, np.arange(bins)).clip(0, bins - 1.001)
    cell, way = (place.astype(int) + bins * np.arange(len(place))[:, None]).ravel(), place % 1
    below, above = (
        np.bincount(cell + step, (shares * part).ravel(), len(place) * bins)
        for step, part in enumerate((1 - way, way))
    )
    return np.add(below, above, dtype=float).reshape(-1, bins)
