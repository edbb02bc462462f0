"""Tables with one row for each particle: Morphologi, ImageJ and plain ones."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import xarray as xr

from chordwise.core.arrays import Bools, Floats, labelled
from chordwise.core.caveats import with_warnings
from chordwise.core.errors import InputError
from chordwise.readers.settings import DEFAULT, ReadingSettings
from chordwise.readers.tables.channels import SIZE_RANGE_UM, UNITS_UM
from chordwise.readers.tables.columns import Columns, joined_labels
from chordwise.readers.tables.files import read_first, read_tables
from chordwise.readers.tables.leftovers import left_out
from chordwise.readers.tables.table import Row, Table, quoted, words
from chordwise.readers.tables.vocabulary import english_words

PARTICLE_FORMS = (
    "a Morphologi export, ImageJ results with Feret's diameter, "
    "or a table with the columns length_um, width_um"
)
NO_UNIT, PIXELS, MICROMETRES = "not stated", "px", "um"
_UNIT = r"(?: (?:in )?(?P<unit>[cmnu]?m|px|pixels?))?"
_FERET = r"feret(?: s)?(?: ?diameter)?"
# In order of preference. In ImageJ's results, Width is that of the upright box around a particle.
_PAIRS = (
    (rf"(?:max(?:imum)? ?)?{_FERET}(?: ?max)?", rf"min(?:imum)? ?{_FERET}|{_FERET} ?min"),
    (r"(?:particle )?length|l", r"(?:particle )?(?:width|breadth)|w"),
    (
        r"major(?: ?axis)?(?: ?length)?|axis major length",
        r"minor(?: ?axis)?(?: ?length)?|axis minor length",
    ),
    (r"(?:particle )?length", r"aspect(?: ratio)?"),
)
_CLASSES = re.compile(r"\b(chords?|counts?|frequency)\b|^(volume|number) (%|percent|fraction)")
_OF_A_PARTICLE = re.compile(r"(hs circularity|circ|feret|perim|solidity|area)$")
_NO_VALUE = ("", "nan", "na", "n a")


@dataclass(frozen=True)
class ParticleColumns:
    """`width` is the column of aspect ratios if the table has no widths."""

    header: Row
    length: int
    width: int


def read_particles(path: Path, settings: ReadingSettings = DEFAULT) -> xr.Dataset:
    """`length` and `width` of each object. The attribute `unit` is um, px or `not stated`."""
    tables = read_tables(path)
    particles = particles_from_tables(tables, settings)
    if particles is None:
        refuse_unsized_particles(tables)
        cause = "no columns of particle lengths and widths were found in it"
        raise InputError(path, cause, f"Give {PARTICLE_FORMS}")
    return particles


def particles_from_tables(tables: Sequence[Table], settings: ReadingSettings) -> xr.Dataset | None:
    return read_first(tables, [_read_table], settings)


def refuse_unsized_particles(tables: Sequence[Table]) -> None:
    """For tables in which no lengths and widths were found: say so if they list particles."""
    for table in tables:
        if row := table.row_with_label(_OF_A_PARTICLE.match):
            remedy = (
                "In Morphologi, export Length and Width too. "
                "In ImageJ, tick Feret's diameter under Set Measurements, and measure again. "
                "From other programs, give both Feret diameters, or both axes of the ellipse"
            )
            raise table.error("it lists particles without a length and a width", remedy, row)


def find_particle_columns(table: Table) -> ParticleColumns | None:
    for header in table.head:
        if not re.search(r"(?i)f[eé]ret|l[eäo]ng|laeng|compr|major|\bl\b|l_", header.text):
            continue
        # CellProfiler starts each name with that of its module.
        names = [re.sub(".*area ?shape ", "", english_words(cell)) for cell in header.cells()]
        is_imagej = "height" in names and "bx" in names
        for patterns in _PAIRS:
            length, width = (_column(names, pattern) for pattern in patterns)
            if length is None or width is None or (is_imagej and names[width] == "width"):
                continue
            is_binned = len(names) < 8 and any(map(_CLASSES.search, names))
            return None if is_binned else ParticleColumns(header, length, width)
    return None


def _column(names: list[str], pattern: str) -> int | None:
    """Of two such columns, the one in a unit of length."""
    found = [i for i, name in enumerate(names) if re.fullmatch(f"(?:{pattern}){_UNIT}", name)]
    return min(found, key=lambda i: _unit(names[i]) not in UNITS_UM, default=None)


def _unit(label: str) -> str:
    found = re.search(f"{_UNIT}$", english_words(label))
    unit = found["unit"] if found else None
    return PIXELS if unit and unit.startswith("p") else unit or NO_UNIT


def _read_table(table: Table, settings: ReadingSettings) -> xr.Dataset | None:
    found = find_particle_columns(table)
    if found is None:
        return None
    labels = joined_labels(table, found.header)[0]
    columns = _measured(Columns.below(table, found.header, found.length, settings), found)
    length, width = columns.values(found.length), columns.values(found.width)
    columns.refuse(length < 0, found.length, "the length is negative")
    columns.refuse(width < 0, found.width, "the width is negative")
    sized = (length > 0) & (width > 0)
    if not sized.any():
        raise table.error("no particle has a length and a width", "Export the table again")
    unit, width_unit = _unit(labels[found.length]), _unit(labels[found.width])
    length = length * UNITS_UM.get(unit, 1)
    if "aspect" in words(labels[found.width]):
        width = length * _width_over_length(columns, width, sized, found.width)
    elif width_unit == unit or {unit, width_unit} <= UNITS_UM.keys():
        width = width * UNITS_UM.get(width_unit, 1)
    else:
        cause = f"{quoted(labels[found.length])} and {quoted(labels[found.width])} differ in unit"
        raise table.error(cause, "Give both the same unit", found.header)
    warnings = columns.warnings + left_out(
        table, [columns.rows[i] for i in np.flatnonzero(~sized)], "has a size of zero"
    )
    if (turned := np.flatnonzero(sized & (width > length))).size:
        text = f"the width exceeds the length in {len(turned)} rows; the larger is taken as length."
        warnings.append(table.warning(text, columns.rows[turned[0]]))
    width, length = np.sort([width[sized], length[sized]], axis=0)
    unit = MICROMETRES if unit in UNITS_UM else unit
    if unit == MICROMETRES and not SIZE_RANGE_UM[0] < np.median(length) < SIZE_RANGE_UM[1]:
        cause = f"a median length of {np.median(length):.3g} µm is not plausible"
        raise table.error(cause, "Check the unit in the column's name", found.header, found.length)
    particles = xr.Dataset(
        {
            "length": labelled("object", length, unit, f"from {labels[found.length]}"),
            "width": labelled("object", width, unit, f"from {labels[found.width]}"),
        },
        attrs={"format": _format(labels), "source": table.source, "unit": unit},
    )
    return with_warnings(particles, warnings)


def _measured(columns: Columns, found: ParticleColumns) -> Columns:
    """Without the rows that lack a size, or a last one that may have been cut inside a size."""
    table, rows = columns.table, columns.rows
    before, last = [columns.header, *rows][-2:]
    is_cut = table.ends_mid_line and len(last.cells()) < len(before.cells())
    cut, rows = (rows[-1:], rows[:-1]) if is_cut else ([], rows)
    pairs = zip(rows, columns.cells(found.length), columns.cells(found.width), strict=False)
    blank = [row for row, *cells in pairs if any(_has_no_value(cell) for cell in cells)]
    lacking = set(blank)
    warnings = left_out(table, blank, "lacks a size") + left_out(table, cut, "is cut short")
    kept = [row for row in rows if row not in lacking]
    return replace(columns, rows=kept, warnings=columns.warnings + warnings)


def _has_no_value(cell: str) -> bool:
    return not cell[:1].isdigit() and words(cell).lstrip("# ") in _NO_VALUE


def _width_over_length(columns: Columns, ratios: Floats, sized: Bools, column: int) -> Floats:
    """Programs differ in which way up they give the ratio, and its values show which."""
    if ratios[sized].min() >= 1:
        return 1 / ratios.clip(1)
    remedy = "Give width / length in every row, or a column of widths"
    columns.refuse(ratios > 1, column, "aspect ratios lie both below and above 1", remedy)
    return ratios


def _format(labels: Sequence[str]) -> str:
    names = {words(label) for label in labels}
    if "minferet" in names:
        return "ImageJ results"
    if any("areashape" in name for name in names):
        return "CellProfiler measurements"
    is_morphologi = any(name.startswith(("ce diameter", "hs circularity")) for name in names)
    return "Morphologi export" if is_morphologi else "plain particle table"
