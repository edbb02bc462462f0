"""Horiba's export of many measurements: each row ends in groups of size, share and undersize."""

import numpy as np

from chordwise.readers.settings import ReadingSettings
from chordwise.readers.sizes import layout as psd_layout
from chordwise.readers.sizes.layout import (
    FEWEST_SIZES,
    MEDIAN,
    PsdLayout,
    Record,
    numeric_run,
    stated_um,
    weighting_in,
)
from chordwise.readers.sizes.size_curve import SizeCurve
from chordwise.readers.tables import limits
from chordwise.readers.tables.channels import build_channels
from chordwise.readers.tables.leftovers import left_out
from chordwise.readers.tables.numbers import NumberReader
from chordwise.readers.tables.table import Row, Table, words

_NAMES = ("sample name", "data name", "result file name")


def read_horiba(table: Table, settings: ReadingSettings) -> PsdLayout | None:
    header = next((row for row in table.head if _group(row)), None)
    rows = [row for row in table.rows if header and row.number > header.number]
    group = _group(header) if header else []
    runs = {row: numeric_run(row.cells()) for row in rows if not _group(row)}
    longest = max(map(len, runs.values()), default=0)
    if header is None or longest < FEWEST_SIZES * len(group):
        return None
    limits.check_limit(table.source, longest // len(group), limits.MAX_CHANNELS, "classes")
    # Cells with a unit are text to a spreadsheet, which leaves their decimal mark as it was.
    classes = (cell for row, run in runs.items() for cell in row.cells()[run.start : run.stop])
    numbers = NumberReader.for_cells(table, classes, settings.decimal_mark)
    names = _column_names(header)[: -len(group)]
    records, notes, cut = [], [], []
    for row, run in runs.items():
        if row is rows[-1] and len(run) < longest - 1 and (table.ends_mid_line or len(run) > 3):
            cut.append(row)
        elif len(run) < FEWEST_SIZES * len(group):
            notes.append(row)
        else:
            # A name that is a number joins the run if no empty cell follows it.
            start = run.start + (len(run) % len(group) == 1)
            curve = _curve(numbers, row, range(start, len(row.cells())), group)
            described = dict(zip(names, row.cells(start), strict=False))
            records.append(_record(numbers, row, curve, described))
    warnings = left_out(table, notes, "is no measurement") + left_out(table, cut, "is cut short")
    return PsdLayout("Horiba records", records, warnings)


def _group(row: Row) -> list[str]:
    """The header names the columns of a group once, at its end."""
    names = [words(cell[:50]) for cell in row.cells()[-3:]]
    first = next((i for i, name in enumerate(names) if name.startswith("diameter")), len(names))
    is_group = names[first + 1 :] in (["q %"], ["q %", "undersize %"], ["undersize %"])
    return names[first:] if is_group else []


def _column_names(header: Row) -> list[str]:
    """Names such as `D(v,0.5)` are written without quotes, and so fall into two cells."""
    labels: list[str] = []
    for cell in header.cells():
        if labels and labels[-1].count("(") > labels[-1].count(")"):
            labels[-1] += f",{cell}"
        else:
            labels.append(cell)
    return [words(label) for label in labels]


def _record(numbers: NumberReader, row: Row, curve: SizeCurve, described: dict[str, str]) -> Record:
    name = next(filter(None, map(described.get, _NAMES)), "")
    median = next((cell for label, cell in described.items() if MEDIAN.fullmatch(label)), "")
    weighting = weighting_in(described.get("distribution base", "")) or "volume"
    return Record(name, curve, weighting, row, stated_um(numbers, median))


def _curve(numbers: NumberReader, row: Row, run: range, group: list[str]) -> SizeCurve:
    table, values = numbers.table, np.array(numbers.numbers(row, run.start, run.stop))
    if len(values) % len(group):
        raise table.error("a number is missing or damaged", "Export the file again", row)
    sizes_um, *_, shares = values.reshape(-1, len(group)).T
    channels = build_channels(table, {"upper_edges": sizes_um}, len(shares), "auto")
    if channels.descending_in_file:
        sizes_um, shares = sizes_um[::-1], shares[::-1]
    if group[-1] == "undersize %":
        return psd_layout.cumulative_curve(table, sizes_um, shares, row)
    psd_layout.check_amounts(table, shares, row)
    return SizeCurve.of_classes(channels.edges_um, shares)
