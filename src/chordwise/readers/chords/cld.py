"""A chord length export as a dataset of unweighted counts."""

import re
from collections.abc import Sequence
from itertools import product
from pathlib import Path

import xarray as xr

from chordwise.core.arrays import labelled
from chordwise.core.caveats import with_warnings
from chordwise.core.distribution import midpoints
from chordwise.core.errors import InputError
from chordwise.readers.chords.blaze import read_blaze
from chordwise.readers.chords.in_columns import read_plain_columns
from chordwise.readers.chords.in_rows import read_icfbrm, read_plain_rows
from chordwise.readers.chords.layout import CldLayout
from chordwise.readers.chords.weighting import POWERS, find_weighting, weighting_of
from chordwise.readers.settings import DEFAULT, ReadingSettings
from chordwise.readers.sizes.search import holds_sizes
from chordwise.readers.tables.channels import MIN_CHANNELS, size_texts
from chordwise.readers.tables.files import EXPORT_DISTRIBUTIONS, read_tables
from chordwise.readers.tables.leftovers import other_worksheets
from chordwise.readers.tables.table import Table, folded, quoted

# Each gives None for a table of another layout. The vendors' marks are surer, so they go first.
_VENDOR_LAYOUTS = (read_icfbrm, read_blaze)
_PLAIN_LAYOUTS = (read_plain_columns, read_plain_rows)
_TREND_LABEL = re.compile(r"\b(wt|weight)\b.*(<|>|\d ?- ?\d|\((primary|macro)\))")
_TRENDS_WITHIN = 50
CLD_FORMS = (
    "an iC FBRM distribution export, a Blaze workbook, "
    "or a table with columns such as chord_low_um, chord_high_um, counts"
)


def read_cld(path: Path, settings: ReadingSettings = DEFAULT) -> xr.Dataset:
    """Read a chord length export.

    Parameters
    ----------
    path : Path
        Text or a workbook, in any known layout.
    settings : ReadingSettings
        Settles what the file leaves open.

    Returns
    -------
    xarray.Dataset
        Unweighted `counts(scan, channel)`, with the channels' sizes in um and the scans' times.
    """
    tables = read_tables(path)
    if len(tables) == 1 and holds_sizes(tables, settings):
        cause = "it holds particle sizes, and no chord length distribution"
        remedy = "Name it in the sheet's column reference. If they are chords, head them chord_um"
        raise InputError(path, cause, remedy)
    cld = cld_from_tables(tables, settings)
    if cld is None:
        raise InputError(path, "no chord length distribution was found in it", f"Give {CLD_FORMS}")
    return cld


def cld_from_tables(tables: Sequence[Table], settings: ReadingSettings) -> xr.Dataset | None:
    """None if the tables hold something else."""
    # Of a workbook with several weightings, the least weighted has lost least to rounding.
    ordered = sorted(tables, key=lambda t: abs(POWERS[weighting_of(t.worksheet or "") or "none"]))
    for layouts in (_VENDOR_LAYOUTS, _PLAIN_LAYOUTS):
        for table, read_layout in product(ordered, layouts):
            # A plain table has so few marks of its own that trends could pass for one.
            if layouts is _PLAIN_LAYOUTS and _trend_label(table):
                continue
            if layout := read_layout(table, settings):
                cld = _dataset(table, layout, settings)
                return with_warnings(cld, other_worksheets(table, tables))
    for table in tables:
        if label := _trend_label(table):
            cause = f"it holds trends such as {quoted(label)}, and no chord length distribution"
            raise table.error(cause, EXPORT_DISTRIBUTIONS)
    return None


def _trend_label(table: Table) -> str | None:
    """A column name such as `counts, No Wt, <10`, in a table whose top has no channel sizes."""
    for row in table.head:
        cells = [cell for cell in row.cells(_TRENDS_WITHIN) if cell]
        if sum(bool(size_texts(cell)) for cell in cells) >= MIN_CHANNELS:
            return None
        for cell in cells[1:]:
            if _TREND_LABEL.search(folded(cell[:200])):
                return cell
    return None


def _dataset(table: Table, layout: CldLayout, settings: ReadingSettings) -> xr.Dataset:
    if not layout.counts.any():
        remedy = "Check that the probe saw particles, and that the right scans were exported"
        raise table.error("every count is zero", remedy)
    edges_um, chord_um = layout.channels.edges_um, midpoints(layout.channels.edges_um)
    counts = layout.counts[:, ::-1].copy() if layout.channels.descending_in_file else layout.counts
    weighting, warnings = find_weighting(
        table, layout.labels, settings.chord_weighting, layout.states_weighting
    )
    if weighting != "none":
        counts = counts / chord_um ** POWERS[weighting]
        warnings.append(
            table.warning(
                f"the counts are {weighting}-weighted and were converted back. That restores the "
                "distribution's shape but not the number of chords: prefer an unweighted export."
            )
        )
    dataset = xr.Dataset(
        {"counts": labelled(("scan", "channel"), counts, "1", "unweighted chord counts")},
        {
            "chord_um": labelled("channel", chord_um, "um", "midpoint of the channel"),
            "chord_low_um": labelled("channel", edges_um[:-1], "um", "lower edge of the channel"),
            "chord_high_um": labelled("channel", edges_um[1:], "um", "upper edge of the channel"),
            "time": ("scan", layout.times.clock, {"long_name": "local clock time of the scan"}),
            "time_s": labelled("scan", layout.times.elapsed_s, "s", "time since the first scan"),
        },
        {"format": layout.format, "source": table.source, "weighting_in_file": weighting},
    )
    return with_warnings(
        dataset, [*layout.warnings, *layout.channels.warnings, *layout.times.warnings, *warnings]
    )
