"""Scattered intensity per detector: plain tables, and Mastersizer scatter files."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import compress
from pathlib import Path

import numpy as np
import xarray as xr

from chordwise.core.arrays import Floats, Variable, labelled
from chordwise.core.caveats import with_warnings
from chordwise.core.errors import InputError
from chordwise.readers.settings import DEFAULT, ReadingSettings
from chordwise.readers.sizes.psd import curves_of, psd_from_tables
from chordwise.readers.tables import limits
from chordwise.readers.tables.channels import MIN_CHANNELS
from chordwise.readers.tables.columns import Columns
from chordwise.readers.tables.files import read_first, read_tables
from chordwise.readers.tables.leftovers import SUMMARY, unused_columns
from chordwise.readers.tables.metadata import Metadata
from chordwise.readers.tables.table import Table, quoted, words

DIFFRACTION_FORMS = (
    "a Mastersizer scatter file, "
    "or a table with the columns angle_min_deg, angle_max_deg, intensity_1, ..."
)
_ANGLE_MIN = re.compile(r"(?=.*\b(angle|theta)\b).*\b(min|minimum|low|lower|inner|from)\b")
_ANGLE_MAX = re.compile(r"(?=.*\b(angle|theta)\b).*\b(max|maximum|high|upper|outer|to)\b")
_Q = re.compile(r"scatter(ing)? angle q\b|q per um$")
_INTENSITY = re.compile(r".*\bintensity\b")
_NOT_A_REPEAT = re.compile(r"\b(background|blank|dark|error|err|sigma|fit|fitted|model)\b")
_SIZE_CLASSES = re.compile(r"size ?classes\b")
_ANSWERS = {"yes": True, "true": True, "no": False, "false": False, "": False}
_SWITCHES = {
    "is particle fraunhofer": "the particles' refractive index is",
    "result range is limited": "the limits of size are",
}


def read_diffraction(path: Path, settings: ReadingSettings = DEFAULT) -> xr.Dataset:
    """Read scattered intensities.

    Parameters
    ----------
    path : Path
        A plain table, or a Mastersizer scatter file.
    settings : ReadingSettings
        Settles what the file leaves open.

    Returns
    -------
    xarray.Dataset
        `intensity(repeat, detector)` on any scale, by rising angle, and the optics that the file
        gives. The instrument's own result, if the file holds one, is `vendor_undersize`.
    """
    tables = read_tables(path)
    scattering = diffraction_from_tables(tables, settings)
    if scattering is None:
        cause = "no scattered intensities were found in it"
        remedy = f"Give {DIFFRACTION_FORMS}. A size distribution belongs in the column reference"
        raise InputError(path, cause, remedy)
    if "size_classes" in scattering.attrs:
        return _with_vendor_curve(scattering, tables, settings)
    return scattering


def diffraction_from_tables(
    tables: Sequence[Table], settings: ReadingSettings
) -> xr.Dataset | None:
    return read_first(tables, [_read_table], settings)


def _with_vendor_curve(
    scattering: xr.Dataset, tables: Sequence[Table], settings: ReadingSettings
) -> xr.Dataset:
    try:
        psd = psd_from_tables(tables, settings)
    except InputError as error:
        return with_warnings(scattering, [f"The instrument's own result is not shown: {error}"])
    if psd is None:
        return scattering
    curve = curves_of(psd)[0]
    return scattering.assign(
        vendor_edge_um=labelled("vendor_edge", curve.edges_um, "um", "edge of a size class"),
        vendor_undersize=labelled("vendor_edge", curve.undersize, "1", "share below that size"),
    )


def _read_table(table: Table, settings: ReadingSettings) -> xr.Dataset | None:
    for header in table.head:
        names = [words(cell) for cell in header.cells()]
        low, high, q = (_matching(pattern, names) for pattern in (_ANGLE_MIN, _ANGLE_MAX, _Q))
        if low and high and low != high:
            return _by_angle(Columns.below(table, header, low[0], settings), low[0], high[0])
        if q and _matching(_INTENSITY, names):
            return _by_q(Columns.below(table, header, q[0], settings), q[0])
    return None


def _matching(pattern: re.Pattern[str], names: Sequence[str]) -> list[int]:
    return [column for column, name in enumerate(names) if pattern.match(name[:200])]


def _repeat_columns(columns: Columns) -> list[int]:
    names = [words(label) for label in columns.labels]
    found = [
        column
        for column in _matching(_INTENSITY, names)
        if columns.filled(column) and not _NOT_A_REPEAT.search(names[column])
    ]
    if not found:
        remedy = "Name one column for each repeat: intensity_1, intensity_2, ..."
        raise columns.table.error("it has no column of intensities", remedy, columns.header)
    # Beside the repeats, their mean or deviation is no further repeat.
    return [column for column in found if not SUMMARY.search(names[column])] or found[:1]


def _by_angle(columns: Columns, low: int, high: int) -> xr.Dataset:
    low_deg, high_deg = _degrees(columns, low), _degrees(columns, high)
    columns.refuse(high_deg <= low_deg, high, "the largest angle is not above the smallest")
    repeats = _repeat_columns(columns)
    coordinates = {
        "angle_min_deg": labelled("detector", low_deg, "degree", "inner angle, in the medium"),
        "angle_max_deg": labelled("detector", high_deg, "degree", "outer angle, in the medium"),
    }
    intensity = np.array([columns.values(column) for column in repeats])
    scattering = _dataset(columns, "plain scattering table", intensity, coordinates, low)
    used = {low, high, *repeats}
    unused = [label for column, label in enumerate(columns.labels) if column not in used]
    return with_warnings(scattering, unused_columns(columns.table, unused))


def _degrees(columns: Columns, column: int) -> Floats:
    unit = re.search(r"\b(m?)rad(ians?)?\b", words(columns.labels[column]))
    angles = columns.values(column)
    degrees = np.degrees(angles / (1000 if unit[1] else 1)) if unit else angles
    columns.refuse((degrees < 0) | (degrees > 180), column, "the angle is not 0 to 180 degrees")
    return degrees


def _by_q(columns: Columns, column: int) -> xr.Dataset:
    repeats, analysis = _repeat_columns(columns), _analysis(columns)
    listed = columns.where_filled([column, *repeats])
    values = np.array([listed.values(one) for one in (column, *repeats)])
    # The instrument ends its list with rows of zeros.
    kept = np.abs(values).sum(axis=0) > 0
    if analysis and kept.all() and len(listed.rows) == len(columns.rows):
        cause = "the file ends before its list of detectors does"
        raise columns.table.error(cause, "Export it again", columns.rows[-1])
    listed = replace(listed, rows=list(compress(listed.rows, kept)))
    q_per_um, intensity = values[0, kept], values[1:, kept]
    listed.refuse(q_per_um <= 0, column, "q is not above 0")
    coordinates = {"q_per_um": labelled("detector", q_per_um, "1/um", "scattering vector")}
    scattering = _dataset(listed, "Mastersizer scatter file", intensity, coordinates, column)
    doubts = _doubts_of_settings(columns) if analysis else []
    return with_warnings(scattering.assign_attrs(analysis), doubts)


def _dataset(
    columns: Columns, name: str, intensity: Floats, coordinates: dict[str, Variable], key: int
) -> xr.Dataset:
    table, (first, (_, positions, _)) = columns.table, next(iter(coordinates.items()))
    limits.check_limit(table.source, len(positions), limits.MAX_CHANNELS, "detectors")
    if len(positions) < MIN_CHANNELS:
        raise table.error(f"it has only {len(positions)} detectors", "Export all the detectors")
    repeated = np.ones(len(positions), bool)
    repeated[np.unique(positions, return_index=True)[1]] = False
    columns.refuse(repeated, key, "this detector is listed twice", "Give each repeat a column")
    if (intensity.max(axis=1) <= 0).any():
        raise table.error("a repeat has no intensity above zero", "Remove it, or measure again")
    scattering = xr.Dataset(
        {"intensity": labelled(("repeat", "detector"), intensity, "1", "per solid angle")},
        coordinates,
        {"format": name, "source": table.source} | _optics(Metadata.above(table, columns.header)),
    )
    return with_warnings(scattering.sortby(first), columns.warnings)


def _optics(metadata: Metadata) -> dict[str, float]:
    medium = metadata.number("dispersant refractive index", "medium index")
    wavelength_nm = metadata.number("wavelength nm")
    optics = {
        "wavelength_um": wavelength_nm / 1e3 if wavelength_nm else metadata.number("wavelength um"),
        # Only a dry disperser has an air pressure.
        "medium_index": medium or (1.0 if metadata.number("air pressure demand") else None),
    }
    # With Fraunhofer chosen, the file still shows the indices of some earlier material.
    if _is_on(metadata, "is particle fraunhofer") is False:
        optics["particle_index"] = metadata.number("particle refractive index", "particle index")
        optics["particle_absorption"] = metadata.number("particle absorption index")
    return {name: value for name, value in optics.items() if value is not None}


def _is_on(metadata: Metadata, name: str) -> bool | None:
    """None for an answer in another language. A switch that is absent is off."""
    return _ANSWERS.get(words(metadata.text(name)))


def _doubts_of_settings(columns: Columns) -> list[str]:
    metadata = Metadata.above(columns.table, columns.header)
    doubts = [
        f"{quoted(metadata.text(name))} is neither Yes nor No, so {unused} not used."
        for name, unused in _SWITCHES.items()
        if _is_on(metadata, name) is None
    ]
    if not metadata.text("is particle fraunhofer") and not _optics(metadata):
        doubts.append(
            "the rows of settings above its header are missing, so it gives no optics. Export it "
            "again, or set diffraction.medium_index and diffraction.particle_index."
        )
    return [columns.table.warning(doubt) for doubt in doubts]


def _analysis(columns: Columns) -> dict[str, float]:
    """How the instrument's own analysis went, and the limits of size if the operator set any."""
    found = _matching(_SIZE_CLASSES, [words(label) for label in columns.labels])
    if not found or not columns.filled(found[0]):
        return {}
    metadata = Metadata.above(columns.table, columns.header)
    limited = _is_on(metadata, "result range is limited")
    facts = {
        "size_classes": len(columns.where_filled(found[:1]).rows),
        "vendor_residual_percent": metadata.number("weighted residual"),
        "size_min_um": metadata.number("low size") if limited else None,
        "size_max_um": metadata.number("high size") if limited else None,
    }
    return {name: value for name, value in facts.items() if value}
