"""A size distribution that was measured offline, as a dataset of cumulative curves."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import numpy as np
import xarray as xr

from chordwise.core.arrays import labelled
from chordwise.core.caveats import with_warnings
from chordwise.core.errors import InputError
from chordwise.readers.settings import DEFAULT, ReadingSettings
from chordwise.readers.sizes.horiba import read_horiba
from chordwise.readers.sizes.in_columns import find_header, read_psd_columns
from chordwise.readers.sizes.in_rows import find_heading, read_psd_rows, upright
from chordwise.readers.sizes.layout import MEDIAN, PsdLayout, Record
from chordwise.readers.sizes.particles import find_particle_columns
from chordwise.readers.sizes.size_curve import WEIGHT_POWERS, SizeCurve
from chordwise.readers.tables.columns import joined_labels
from chordwise.readers.tables.files import read_first, read_tables
from chordwise.readers.tables.table import Table, words

PSD_FORMS = (
    "a Mastersizer, Horiba, Beckman Coulter, Sympatec or Microtrac export, "
    "or a table with columns such as size_low_um, size_high_um, volume_percent"
)
_CHORDS = re.compile(r"\b(chords?|cld|fbrm|ch bd)\b")
_COUNTS = re.compile(r"\b(counts?|scans?)\b")
_SURE_MARKS = re.compile(
    r"\b(vol|volume|volumedensity|mass|diameter|passing|pass|finer|undersize|oversize|retained"
    r"|sieve|d?q [03]|xo um|(?<=% )chan|size ?classes|user sizes|d 0 5|dx 50)\b"
)
_MARKS = re.compile(r"(?<!channel )(?<!bin )\b(number|cum|cumulative)\b|\b(weight|wt) %")
_TITLE_MARKS = re.compile(r"\b(vol|volume|mass|number) (%|percent|fraction|distribution)")
_MEDIAN_MISMATCH = 0.03

Layout = Callable[[Table, ReadingSettings], PsdLayout | None]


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
    psd = _read(tables, settings, expected=True)
    if psd is None:
        refuse_summaries(tables)
        raise InputError(path, "no size distribution was found in it", f"Give {PSD_FORMS}")
    return psd


def psd_from_tables(tables: Sequence[Table], settings: ReadingSettings) -> xr.Dataset | None:
    """None unless a label shows that the sizes are those of particles, and not of chords."""
    return _read(tables, settings, expected=False)


def refuse_summaries(tables: Sequence[Table]) -> None:
    """For tables in which no distribution was found: say so if they have its median."""
    for table in tables:
        if row := table.row_with_label(MEDIAN.fullmatch):
            cause = "it has percentiles, but no size classes were found in it"
            raise table.error(cause, "Export the records with their size classes", row)


def curves_of(psd: xr.Dataset) -> list[SizeCurve]:
    pairs = zip(psd["edge_um"].values, psd["undersize"].values, strict=True)
    return [
        SizeCurve(edges[np.isfinite(edges)], under[np.isfinite(edges)]) for edges, under in pairs
    ]


def _read(tables: Sequence[Table], settings: ReadingSettings, expected: bool) -> xr.Dataset | None:
    def read(layout: Layout, table: Table, settings: ReadingSettings) -> xr.Dataset | None:
        if layout is not read_horiba and not _is_psd(_header_text(table, layout), expected):
            return None
        found = layout(table, settings)
        return _dataset(table, found, settings) if found else None

    layouts = (read_horiba, read_psd_rows, read_psd_columns)
    return read_first(
        list(map(upright, tables)), [partial(read, layout) for layout in layouts], settings
    )


def _header_text(table: Table, layout: Layout) -> tuple[str, str] | None:
    """The words of the column names, and of the rows above them."""
    if layout is read_psd_rows:
        header = None if (index := find_heading(table)) is None else table.rows[index]
    else:
        header = find_header(table)
    if header is None:
        return None
    labels = joined_labels(table, header)[0]
    return words(" ".join(labels)), words(" ".join(table.titles(header)))


def _is_psd(texts: tuple[str, str] | None, expected: bool) -> bool:
    if texts is None or _CHORDS.search(texts[0]):
        return False
    header, above = texts
    if _SURE_MARKS.search(header):
        return True
    marked = (_MARKS.search(header) or _TITLE_MARKS.search(above)) and not _COUNTS.search(header)
    return bool(not _CHORDS.search(above) and (expected or marked))


def _dataset(table: Table, layout: PsdLayout, settings: ReadingSettings) -> xr.Dataset:
    records, warnings = layout.records, list(layout.warnings)
    if not records:
        raise table.error("it has a header but no measurement", "Export the file again")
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
    warnings += _doubts(table, records)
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
        attrs={"format": layout.format, "source": table.source, "size_basis": layout.size_basis},
    )
    return with_warnings(psd, warnings)


def _doubts(table: Table, records: Sequence[Record]) -> list[str]:
    """Classes that miss part of the sample, or that contradict the instrument's own median."""
    incomplete, contradicted = [], []
    for record in records:
        curve, d50_um = record.curve, record.curve.sizes_um()[1]
        if not curve.is_complete:
            text = (
                f"the distribution is incomplete: from {curve.edges_um[0]:g} to "
                f"{curve.edges_um[-1]:g} µm it runs from {100 * curve.undersize[0]:.3g} % to "
                f"{100 * curve.undersize[-1]:.3g} % passing. Percentiles beyond are not given."
            )
            incomplete.append(table.warning(text, record.row))
        if abs(d50_um - record.stated_d50_um) > _MEDIAN_MISMATCH * d50_um:
            text = (
                f"the classes give a median of {d50_um:.4g} µm, but the file states "
                f"{record.stated_d50_um:.4g}. Check that the export is whole and unedited."
            )
            contradicted.append(table.warning(text, record.row))
    return [
        found[0] + (f" The same holds for {len(found) - 1} more records." if found[1:] else "")
        for found in (incomplete, contradicted)
        if found
    ]
