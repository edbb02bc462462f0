"""A size distribution that was measured offline, as a dataset of cumulative curves."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import xarray as xr

from chordwise.core.arrays import labelled
from chordwise.core.caveats import with_warnings
from chordwise.core.errors import InputError
from chordwise.readers.settings import DEFAULT, ReadingSettings
from chordwise.readers.sizes.blocks import Block
from chordwise.readers.sizes.labels import percentile_in
from chordwise.readers.sizes.measurements import Record, is_sieved, read_block, vendor_of
from chordwise.readers.sizes.particles import find_particle_columns
from chordwise.readers.sizes.search import best_blocks, holds_sizes
from chordwise.readers.sizes.size_curve import WEIGHT_POWERS, SizeCurve
from chordwise.readers.tables.files import read_tables
from chordwise.readers.tables.leftovers import other_worksheets
from chordwise.readers.tables.table import Table
from chordwise.readers.tables.vocabulary import english_words

PSD_FORMS = (
    "the export of a particle sizer, a sieve analysis, "
    "or a table with columns such as size_low_um, size_high_um, volume_percent"
)


def read_psd(path: Path, settings: ReadingSettings = DEFAULT) -> xr.Dataset:
    """Read size distributions that were measured offline.

    Parameters
    ----------
    path : Path
        Text or a workbook, in any known layout.
    settings : ReadingSettings
        Settles what the file leaves open.

    Returns
    -------
    xarray.Dataset
        `undersize` (0 to 1) at `edge_um`, both (record, edge), with each record's name and
        weighting.
    """
    tables = read_tables(path)
    if any(find_particle_columns(table) for table in tables) and len(tables) == 1:
        cause = "it lists single particles, and no size distribution"
        raise InputError(path, cause, "Name it in the sheet's column particles")
    if not (blocks := best_blocks(tables, settings)):
        refuse_summaries(tables)
        raise InputError(path, "no size distribution was found in it", f"Give {PSD_FORMS}")
    return _read(tables, blocks, settings)


def psd_from_tables(tables: Sequence[Table], settings: ReadingSettings) -> xr.Dataset | None:
    """None unless labels or numbers show that the sizes are those of particles, not of chords."""
    blocks = best_blocks(tables, settings) if holds_sizes(tables, settings) else []
    return _read(tables, blocks, settings) if blocks else None


def refuse_summaries(tables: Sequence[Table]) -> None:
    """For tables in which no distribution was found: say so if they have its percentiles."""
    for table in tables:
        if row := table.row_with_label(percentile_in):
            cause = "it has percentiles, but no size classes were found in it"
            raise table.error(cause, "Export the records with their size classes", row)


def curves_of(psd: xr.Dataset) -> list[SizeCurve]:
    pairs = zip(psd["edge_um"].values, psd["undersize"].values, strict=True)
    return [
        SizeCurve(edges[np.isfinite(edges)], under[np.isfinite(edges)]) for edges, under in pairs
    ]


def _read(tables: Sequence[Table], blocks: list[Block], settings: ReadingSettings) -> xr.Dataset:
    first, table = blocks[0], blocks[0].table
    parts = [read_block(block, settings, is_only=len(blocks) == 1) for block in blocks]
    records = [record for found, _, _ in parts for record in found]
    if len(blocks) > 1:  # nothing says that tables without names are repeats
        records = [replace(r, name=r.name or f"record {i}") for i, r in enumerate(records, 1)]
    warnings = [warning for _, left_out, _ in parts for warning in left_out]
    for opening in dict.fromkeys(opening for record in records for opening in record.doubts):
        one, *more = (record for record in records if opening in record.doubts)
        others = f" The same holds for {len(more)} more records." if more else ""
        warnings.append(f"{opening}: {table.source}, {one.place}: {one.doubts[opening]}{others}")
    direction = "measurements" if table.turned_rows else "classes"
    return _dataset(
        table, records, warnings + other_worksheets(table, tables), settings
    ).assign_attrs(
        format=vendor_of(first) or f"plain table with {direction} in rows",
        size_basis=_size_basis(first),
        read_as=parts[0][2],
    )


def _size_basis(block: Block) -> str:
    # A Camsizer names its measure of size in its first row.
    measures = [cell for cell in block.table.rows[0].cells(4) if re.fullmatch(r"(?i)x\w+", cell)]
    text = english_words(" ".join([block.axis.label * bool(block.axis.role), *measures]))
    if is_sieved(block) or re.search(r"\bwidths?\b|\bx(c|fe|ma) ?min", text):
        return "width"
    return "length" if re.search(r"\blengths?\b|\bxfe ?max", text) else "sphere_diameter"


def _dataset(
    table: Table, records: list[Record], warnings: list[str], settings: ReadingSettings
) -> xr.Dataset:
    chosen = settings.reference_weighting
    weightings = [(r.weighting or "volume") if chosen == "auto" else chosen for r in records]
    if chosen == "auto" and any(record.weighting is None for record in records):
        warnings.append(
            table.warning(
                "no label says what the shares are. They were taken as by volume; if they are by "
                "number, set reading.reference_weighting."
            )
        )
    if chosen != "auto" and any(record.weighting not in (None, chosen) for record in records):
        warnings.append(
            table.warning(f"reading.reference_weighting ({chosen}) overrules the file's own.")
        )
    edges_um, undersize = np.full(
        (2, len(records), max(len(r.curve.edges_um) for r in records)), np.nan
    )
    for index, (record, weighting) in enumerate(zip(records, weightings, strict=True)):
        curve = record.curve
        if weighting not in ("number", "volume"):
            curve, weightings[index] = curve.reweighted(3 - WEIGHT_POWERS[weighting]), "volume"
            warnings.append(table.warning(f"shares by {weighting} were converted to volume."))
        edges_um[index, : len(curve.edges_um)] = curve.edges_um
        undersize[index, : len(curve.edges_um)] = curve.undersize
    psd = xr.Dataset(
        {
            "edge_um": labelled(("record", "edge"), edges_um, "um", "edge of a size class"),
            "undersize": labelled(("record", "edge"), undersize, "1", "share below the edge"),
            "record_name": labelled("record", [r.name for r in records], "1", "as in the file"),
            "weighting": labelled("record", weightings, "1", "number or volume"),
        },
        attrs={"source": table.source},
    )
    return with_warnings(psd, warnings)
