"""results.xlsx: the result tables in one workbook, with units in their headers."""

import csv
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from chordwise.reports.tables import as_typed
from chordwise.reports.xlsx import Column, Kind, write_xlsx

_UNITS = {"_um_s": "µm/s", "_um2": "µm²", "_um": "µm", "_s": "s", "_c": "°C", "_percent": "%"}
_COUNT_BAND = re.compile(r"counts_(.*)_um")
# A sample may be called 007, and a note may be 1e5.
_ALWAYS_TEXT = ("sample", "notes")
_NUMBER = r"-?+[0-9]++(?:\.[0-9]++)?+(?:e[-+]?[0-9]++)?+"
_CLOCK = r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d"

Table = dict[str, Sequence[str]]


def write_workbook(
    path: Path,
    summary: Path,
    distributions: Sequence[Path],
    trends: Sequence[Path],
    events: Sequence[Path],
    settings: Iterable[tuple[str, str, str]],
    notes: Mapping[str, str],
) -> None:
    """Gather these CSV files. Each of `settings` is whom it holds for, its key and its value."""
    overview = _read(summary)
    overview["notes"] = [notes.get(name, "") for name in overview["sample"]]
    tables = [("Summary", overview), ("Distributions", _stacked(distributions))]
    tables += [(f"Trend {trend.parent.name}", _stacked([trend])) for trend in trends]
    tables.append(("Events", _stacked(events)))
    sheets = [(title, [_column(*item) for item in table.items()]) for title, table in tables]
    texts = zip(("sample", "setting", "value"), zip(*settings, strict=True), strict=True)
    sheets.append(("Settings", [Column(header, "text", cells) for header, cells in texts]))
    write_xlsx(path, [(title, columns) for title, columns in sheets if columns])


def with_unit(name: str) -> str:
    """dv50_um as "dv50 (µm)"."""
    if band := _COUNT_BAND.fullmatch(name):
        sizes = re.sub(r"(?<=\d)_", "–", band[1]).replace("_", " ")
        return f"counts {sizes} µm (per scan)"
    for ending, unit in _UNITS.items():
        if name.endswith(ending):
            return f"{name.removesuffix(ending).replace('_', ' ')} ({unit})"
    return name.replace("_", " ")


def _read(path: Path) -> Table:
    with path.open(encoding="utf-8-sig", newline="") as file:
        return {cells[0]: cells[1:] for cells in zip(*csv.reader(file), strict=True)}


def _stacked(paths: Sequence[Path]) -> Table:
    """Samples' tables of one kind, one under another."""
    stacked: dict[str, list[str]] = {}
    for path in paths:
        table = _read(path)
        if rows := len(next(iter(table.values()))):
            for name, cells in {"sample": [path.parent.name] * rows, **table}.items():
                stacked.setdefault(name, []).extend(cells)
    return dict(stacked)


def _column(name: str, cells: Sequence[str]) -> Column:
    kinds: dict[Kind, str] = {"number": _NUMBER, "time": _CLOCK, "truth": "true|false"}
    lines = "\n".join(cells) + "\n"
    for kind, pattern in kinds.items():
        if name not in _ALWAYS_TEXT and re.fullmatch(f"(?:(?:{pattern})?+\n)*+", lines):
            return Column(with_unit(name), kind, cells)
    return Column(with_unit(name), "text", cells if name == "notes" else list(map(as_typed, cells)))
