"""The CSV files."""

import csv
import io
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from chordwise.core.atomic import write_text
from chordwise.core.caveats import warnings_of
from chordwise.core.distribution import PERCENTILE_NAMES
from chordwise.fitting.intervals import limit_name
from chordwise.readers.chords.statistics import COUNT_BANDS_UM
from chordwise.reports.verdicts import findings_of, verdict_cells
from chordwise.reports.warning_codes import classify

Row = dict[str, Any]

ENDS = ("low", "high")
_SIZE_FIGURES = (
    *PERCENTILE_NAMES,
    *("dv50_low_um", "dv50_high_um", "d32_um", "d43_um", "span", "aspect_ratio", "fit_error"),
)
_OTHER_LIMITS = tuple(
    limit_name(n, end) for n in PERCENTILE_NAMES if n != "dv50_um" for end in ENDS
)
SUMMARY_EXTRAS = (
    *_OTHER_LIMITS,
    *(prefix + name for prefix in ("width_", "equivalent_") for name in PERCENTILE_NAMES),
    "split_share",
    *(f"thickness_{name}" for name in PERCENTILE_NAMES),
)
DISTRIBUTION_COLUMNS = (
    *("size_um", "size_low_um", "size_high_um", "number_fraction", "volume_fraction"),
    *(f"{weight}_fraction_{end}" for weight in ("number", "volume") for end in ENDS),
    *(f"{p}_{weight}_fraction" for p in ("width", "equivalent") for weight in ("number", "volume")),
)
TREND_COLUMNS = (
    *("time_s", "scan", "time", *_SIZE_FIGURES, *_OTHER_LIMITS),
    *("mean_length_um", "mean_width_um", "growth_length_um_s", "growth_width_um_s"),
    *("counts", *COUNT_BANDS_UM, "chord_median_um", "chord_mean_sq_um", "warnings"),
    "used",
    *(f"growth_{side}_{end}_um_s" for side in ("length", "width") for end in ENDS),
    "temperature_c",
)
EVENT_COLUMNS = ("event", "time_s", "scan", "time", "temperature_c")
PARTICLE_COLUMNS = (
    *("image", "x_px", "y_px", "length_um", "width_um", "aspect_ratio", "area_um2"),
    *("equivalent_diameter_um", "circularity", "solidity", "edge_weight"),
    *("descriptor_length_um", "descriptor_aspect_ratio"),
)
ROWS_AT_ONCE = 2000
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def summary_rows(
    sample: str, results: Sequence[xr.Dataset], comparison: xr.Dataset | None = None
) -> list[Row]:
    """One row for each of a sample's results. The first result is the recommended one."""
    return [
        {
            "sample": sample,
            "method": result.attrs["method"],
            "recommended": "false" if index else "true",
            "size_basis": result.attrs["size_basis"],
            **{name: float(result.get(name, math.nan)) for name in _SIZE_FIGURES},
            "warnings": " | ".join(warnings_of(result)),
            **{name: float(result.get(name, math.nan)) for name in SUMMARY_EXTRAS},
            **verdict_cells(findings_of(result, comparison)),
        }
        for index, result in enumerate(results)
    ]


def failure_row(sample: str, message: str) -> Row:
    """A sample with no result still has its row, with no figures and the reason."""
    blank = dict.fromkeys(("size_basis", *_SIZE_FIGURES))
    return {
        "sample": sample,
        "method": "failed",
        "recommended": "true",
        **blank,
        "warnings": f"Failed: {message}",
        **dict.fromkeys(SUMMARY_EXTRAS),
        **verdict_cells([classify(f"Failed: {message}")]),
    }


def distribution_rows(results: Sequence[xr.Dataset]) -> list[Row]:
    return [
        {"method": result.attrs["method"], "size_basis": result.attrs["size_basis"], **row}
        for result in results
        for row in rows_along(result, "size", DISTRIBUTION_COLUMNS)
    ]


def particle_rows(shapes: xr.Dataset) -> list[Row]:
    return rows_along(shapes, "object", PARTICLE_COLUMNS)


def trend_rows(trend: xr.Dataset) -> Iterator[Row]:
    table = _with_clock_as_text(trend).rename(scan_warning="warnings")
    used = trend.get("used", trend["dv50_um"].notnull())  # a stored trend may be older than it
    table["used"] = "scan", np.where(used, "true", "false")
    for first in range(0, trend.sizes["scan"], ROWS_AT_ONCE):
        yield from rows_along(
            table.isel(scan=slice(first, first + ROWS_AT_ONCE)), "scan", TREND_COLUMNS
        )


def event_rows(trend: xr.Dataset) -> list[Row]:
    if "event_name" not in trend:
        return []
    scans = trend.drop_dims("event").isel(scan=trend["event_scan"].values - 1)
    table = _with_clock_as_text(scans).assign(event=("scan", trend["event_name"].values))
    return rows_along(table, "scan", EVENT_COLUMNS)


def _with_clock_as_text(trend: xr.Dataset) -> xr.Dataset:
    clock = np.datetime_as_string(trend["time"].values, "s")
    return trend.assign(time=("scan", np.where(clock == "NaT", "", clock)))


def rows_along(dataset: xr.Dataset, dimension: str, names: Sequence[str]) -> list[Row]:
    """Variables as columns; one that the dataset lacks is left empty."""
    blank = [None] * dataset.sizes[dimension]
    columns = [dataset[name].values.tolist() if name in dataset else blank for name in names]
    return [dict(zip(names, values, strict=True)) for values in zip(*columns, strict=True)]


def write_csv(path: Path, rows: Iterable[Mapping[str, Any]], header: Sequence[str] = ()) -> None:
    """The header is that of the first row, unless there may be none and it is given."""
    text = csv_text(rows, header)
    # Excel takes a file for UTF-8 only if it starts with a byte-order mark.
    write_text(path, text, "utf-8" if text.isascii() else "utf-8-sig")


def csv_text(rows: Iterable[Mapping[str, Any]], header: Sequence[str] = ()) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerows([header] if header else [])
    rows = iter(rows)
    while some := list(islice(rows, ROWS_AT_ONCE)):
        if not text.tell():
            writer.writerow(some[0])
        columns = zip(*(row.values() for row in some), strict=True)
        writer.writerows(zip(*map(_cells, columns), strict=True))
    return text.getvalue()


def as_typed(cell: str) -> str:
    """Text from a result table, without the mark that keeps a spreadsheet from running it."""
    return cell[1:] if cell.startswith("'") and cell[1:].startswith(_FORMULA_STARTS) else cell


def _cells(column: tuple[Any, ...]) -> Iterable[Any]:
    """A column of ordinary numbers is formatted in one go, which a long run's million need."""
    if set(map(type, column)) == {float}:
        text = ",".join(["%.6g"] * len(column)) % column
        if not (abs(np.fromiter(column, float, len(column))) >= 1e5).any():
            return text.replace("nan", "").split(",")
    return map(_cell, column)


def _cell(value: Any) -> Any:
    if isinstance(value, float):
        return format(value, ".8g" if abs(value) >= 1e5 else ".6g") if math.isfinite(value) else ""
    if isinstance(value, str) and value.startswith(_FORMULA_STARTS):
        return f"'{value}"  # or a spreadsheet would run it
    return value
