"""The CSV files."""

import csv
import io
import math
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import xarray as xr

from chordwise.atomic import write_text
from chordwise.caveats import warnings_of
from chordwise.distribution import PERCENTILE_NAMES

Row = dict[str, Any]

SUMMARY_FIGURES = (
    *PERCENTILE_NAMES,
    *("dv50_low_um", "dv50_high_um", "d32_um", "d43_um", "span", "aspect_ratio", "fit_error"),
)
DISTRIBUTION_COLUMNS = (
    "size_um",
    "size_low_um",
    "size_high_um",
    "number_fraction",
    "volume_fraction",
)
PARTICLE_COLUMNS = (
    *("image", "x_px", "y_px", "length_um", "width_um", "aspect_ratio", "area_um2"),
    *("equivalent_diameter_um", "circularity", "solidity", "edge_weight"),
    *("descriptor_length_um", "descriptor_aspect_ratio"),
)
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def summary_rows(sample: str, results: Sequence[xr.Dataset]) -> list[Row]:
    """One row for each of a sample's results. The first result is the recommended one."""
    return [
        {
            "sample": sample,
            "method": result.attrs["method"],
            "recommended": "false" if index else "true",
            "size_basis": result.attrs["size_basis"],
            **{name: float(result.get(name, math.nan)) for name in SUMMARY_FIGURES},
            "warnings": " | ".join(warnings_of(result)),
        }
        for index, result in enumerate(results)
    ]


def failure_row(sample: str, message: str) -> Row:
    """A sample with no result still has its row, with no figures and the reason."""
    blank = dict.fromkeys(("size_basis", *SUMMARY_FIGURES))
    return {
        "sample": sample,
        "method": "failed",
        "recommended": "true",
        **blank,
        "warnings": f"Failed: {message}",
    }


def distribution_rows(results: Sequence[xr.Dataset]) -> list[Row]:
    return [
        {"method": result.attrs["method"], "size_basis": result.attrs["size_basis"], **row}
        for result in results
        for row in rows_along(result, "size", DISTRIBUTION_COLUMNS)
    ]


def particle_rows(shapes: xr.Dataset) -> list[Row]:
    return rows_along(shapes, "object", PARTICLE_COLUMNS)


def rows_along(dataset: xr.Dataset, dimension: str, names: Sequence[str]) -> list[Row]:
    """Variables as columns; one that the dataset lacks is left empty."""
    blank = [None] * dataset.sizes[dimension]
    columns = [dataset[name].values.tolist() if name in dataset else blank for name in names]
    return [dict(zip(names, values, strict=True)) for values in zip(*columns, strict=True)]


def write_csv(path: Path, rows: Iterable[Mapping[str, Any]]) -> None:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    for index, row in enumerate(rows):
        if index == 0:
            writer.writerow(row)
        writer.writerow(map(_cell, row.values()))
    # Excel takes a file for UTF-8 only if it starts with a byte-order mark.
    write_text(path, text.getvalue(), "utf-8" if text.getvalue().isascii() else "utf-8-sig")


def _cell(value: Any) -> Any:
    if isinstance(value, float):
        return format(value, ".6g") if math.isfinite(value) else ""
    if isinstance(value, str) and value.startswith(_FORMULA_STARTS):
        return f"'{value}"  # or a spreadsheet would run it
    return value
