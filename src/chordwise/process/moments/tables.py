"""Reconstructions as rows of a table."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import xarray as xr

from chordwise.core.arrays import Floats
from chordwise.core.distribution import PERCENTILE_NAMES
from chordwise.process.moments.mixture import size_figures
from chordwise.process.moments.reconstruct import Reconstruction
from chordwise.readers.sizes.moments import MomentTable

FORECAST_COLUMNS = (
    *("time_s", *PERCENTILE_NAMES, "d32_um", "d43_um", "span", "spread"),
    *("count_per_m3", "solids_volume_share", "m0", "m1", "m2", "m3", "m4", "m5"),
)


def parameter_rows(
    table: MomentTable, found: Reconstruction, count: Floats
) -> list[dict[str, Any]]:
    """One for each row of the table, with None where there is no value."""
    columns: dict[str, Any] = {}
    results = found.fits | {"unit": np.full(len(count), table.unit), "count": count}
    for name, values in (results | size_figures(found.modes)).items():
        known = values != "" if values.dtype.kind == "U" else np.isfinite(values)
        cells = np.full(len(table.places), None)
        cells[found.rows[known]] = values[known]
        columns[name] = cells.tolist()
    labels = {"input_" * (name in columns) + name: cells for name, cells in table.labels.items()}
    columns = labels | columns
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def curve_rows(
    curves: xr.Dataset, labels: Mapping[str, list[Any]], count: Floats
) -> Iterator[dict[str, Any]]:
    """One for each distribution and bin. `count` is each distribution's number of particles."""
    bins = {name: curves[name].values for name in ("size_um", "size_low_um", "size_high_um")}
    for index, number in enumerate(curves["number_fraction"].values):
        columns = bins | {
            "number_fraction": number,
            "volume_fraction": curves["volume_fraction"].values[index],
            "count": number * count[index],
        }
        lead = {name: values[index] for name, values in labels.items()}
        for cells in zip(*columns.values(), strict=True):
            yield lead | dict(zip(columns, cells, strict=True))
