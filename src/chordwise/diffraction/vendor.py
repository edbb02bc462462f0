"""What the instrument's own software made of the light. It is shown, and never used in a fit."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from chordwise.core.arrays import labelled
from chordwise.core.distribution import PERCENTS, bin_edges, describe_statistic, percentiles_um

BAD_RESIDUAL_PERCENT = 3.0  # sound measurements stay below 1


def with_vendor_result(result: xr.Dataset, scattering: xr.Dataset) -> xr.Dataset:
    """The result with the vendor's percentiles and distribution, if the file holds them."""
    if "vendor_undersize" not in scattering:
        return result
    edges_um, undersize = scattering["vendor_edge_um"].values, scattering["vendor_undersize"].values
    shares = np.diff(np.interp(np.log(bin_edges(result)), np.log(edges_um), undersize))
    found = {"vendor_volume_fraction": labelled("size", shares, "1", "by the instrument")}
    sizes_um = percentiles_um(edges_um, np.diff(undersize), PERCENTS)
    for percent, size_um in zip(PERCENTS, sizes_um, strict=True):
        units, meaning = describe_statistic(name := f"dv{percent}_um")
        found[f"vendor_{name}"] = labelled((), size_um, units, f"{meaning}, by the instrument")
    return result.assign(found)


def vendor_warnings(scattering: xr.Dataset) -> Iterator[str]:
    residual = scattering.attrs.get("vendor_residual_percent", 0)
    if residual > BAD_RESIDUAL_PERCENT:
        yield (
            f"Bad diffraction measurement: the instrument's own weighted residual is "
            f"{residual:.2g} %, where a sound one is below 1 %. Do not rely on any sizes from it. "
            "Measure again, with a new background and enough sample."
        )
