"""A binned size distribution, its summary figures, and the dataset that every method returns."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
import xarray as xr

from chordwise.core.arrays import Floats, Variable, labelled

SizeBasis = Literal["length", "sphere_diameter"]

PERCENTS = (10, 50, 90)
PERCENTILE_NAMES = tuple(f"d{weight}{percent}_um" for weight in "nv" for percent in PERCENTS)
_WEIGHT_WORDS = {"n": "number", "v": "volume"}


def midpoints(edges_um: Floats) -> Floats:
    """Geometric centres of bins; the plain centre of one that starts at 0."""
    return np.where(edges_um[:-1] > 0, np.sqrt(edges_um[:-1] * edges_um[1:]), edges_um[1:] / 2)


def has_distribution(result: xr.Dataset) -> bool:
    return not result.attrs.get("one_crystal")


def bin_edges(dataset: xr.Dataset, name: str = "size") -> Floats:
    """The edges held in the coordinates NAME_low_um and NAME_high_um."""
    return np.append(dataset[f"{name}_low_um"].values, dataset[f"{name}_high_um"].values[-1])


def size_coordinates(edges_um: Floats, name: str = "size") -> dict[str, Variable]:
    return {
        f"{name}_um": labelled(name, midpoints(edges_um), "um", "centre of the bin"),
        f"{name}_low_um": labelled(name, edges_um[:-1], "um", "lower edge of the bin"),
        f"{name}_high_um": labelled(name, edges_um[1:], "um", "upper edge of the bin"),
    }


def normalised(amounts: Floats) -> Floats:
    """Shares of the total along the last axis."""
    return amounts / amounts.sum(axis=-1, keepdims=True)


def percentiles_um(edges_um: Floats, amounts: Floats, percents: Sequence[float] | Floats) -> Floats:
    """The sizes below which these percentages lie, as (percent, ...), for bins on the last axis.

    Within a bin the amount is spread evenly over the logarithm of size. Each distribution can have
    percentages of its own.
    """
    table = amounts.reshape(-1, amounts.shape[-1])
    cumulative, rows = table.cumsum(axis=1), np.arange(len(table))
    wanted = np.reshape(percents, (len(percents), -1)) * (cumulative[:, -1] / 100)
    index = (cumulative >= wanted[..., None]).argmax(axis=-1)
    inside = 1 - (cumulative[rows, index] - wanted) / table[rows, index]
    sizes_um = edges_um[index] * (edges_um[index + 1] / edges_um[index]) ** inside
    return sizes_um.reshape(len(percents), *amounts.shape[:-1])


def percentile_um(edges_um: Floats, amounts: Floats, percent: float) -> Floats:
    return percentiles_um(edges_um, amounts, [percent])[0]


def size_statistics(edges_um: Floats, number: Floats, volume: Floats) -> dict[str, Floats]:
    """Percentiles, mean sizes and span, for bins along the last axis."""
    found = [
        *percentiles_um(edges_um, number, PERCENTS),
        *percentiles_um(edges_um, volume, PERCENTS),
    ]
    figures = dict(zip(PERCENTILE_NAMES, found, strict=True))
    shares, centres_um = normalised(volume), midpoints(edges_um)
    figures["d32_um"] = 1 / (shares @ (1 / centres_um))
    figures["d43_um"] = shares @ centres_um
    figures["span"] = (figures["dv90_um"] - figures["dv10_um"]) / figures["dv50_um"]
    return figures


def describe_statistic(name: str) -> tuple[str, str]:
    """Units and meaning of an entry of `size_statistics`."""
    if name in PERCENTILE_NAMES:
        return "um", f"size below which {name[2:4]} % lies, by {_WEIGHT_WORDS[name[1]]}"
    return {
        "d32_um": ("um", "harmonic mean size by volume"),
        "d43_um": ("um", "mean size by volume"),
        "span": ("1", "(dv90 - dv10) / dv50"),
    }[name]


def size_result(
    method: str,
    edges_um: Floats,
    number: Floats,
    volume: Floats,
    aspect_ratio: float,
    size_basis: SizeBasis = "length",
) -> xr.Dataset:
    """One method's answer for one sample. Tables and figures read only these names."""
    variables = {
        "number_fraction": labelled("size", normalised(number), "1", "share of the particles"),
        "volume_fraction": labelled("size", normalised(volume), "1", "share of the volume"),
        "aspect_ratio": labelled((), aspect_ratio, "1", "mean width / length, by number"),
    }
    for name, value in size_statistics(edges_um, number, volume).items():
        variables[name] = labelled((), float(value), *describe_statistic(name))
    attrs = {"method": method, "size_basis": size_basis}
    return xr.Dataset(variables, size_coordinates(edges_um), attrs)
