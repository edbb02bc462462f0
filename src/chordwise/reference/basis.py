"""A method's distribution on another measure of size."""

import numpy as np
import xarray as xr

from chordwise.core.distribution import bin_edges
from chordwise.readers.sizes.size_curve import SizeCurve

BASIS_WORDS = {
    "sphere_diameter": "volume-equivalent diameter",
    "length": "length",
    "width": "width",
}
# A spheroid of length L and aspect ratio r measures L r^power.
_POWERS = {"length": 0, "sphere_diameter": 2 / 3, "width": 1}
_PREFIXES = {"sphere_diameter": "equivalent_", "width": "width_"}


def on_basis(result: xr.Dataset, basis: str, weighting: str) -> tuple[SizeCurve, str]:
    """The distribution by number or by volume, and how it was converted."""
    edges_um, name = bin_edges(result), f"{weighting}_fraction"
    curve = SizeCurve.of_classes(edges_um, result[name].values)
    if result.attrs["size_basis"] == basis:
        return curve, "none"
    if basis in _PREFIXES and _PREFIXES[basis] + name in result:
        return SizeCurve.of_classes(edges_um, result[_PREFIXES[basis] + name].values), "own shapes"
    mean_ratio = float(result["aspect_ratio"])
    if not mean_ratio > 0:
        return curve, "spheres"
    ratios = np.nan_to_num(result.get("bin_aspect_ratio", mean_ratio), nan=mean_ratio)
    shifts = np.log(ratios) * (_POWERS[basis] - _POWERS[result.attrs["size_basis"]])
    low, high = np.log(curve.edges_um[:-1]) + shifts, np.log(curve.edges_um[1:]) + shifts
    # Bins move by different factors, so they can overlap or part.
    edges = np.unique(np.concatenate([low, high]).round(9))
    undersize = ((edges[:, None] - low) / (high - low)).clip(0, 1) @ np.diff(curve.undersize)
    return SizeCurve(np.exp(edges), undersize), "spheroids"
