"""What kind of measurement a file holds. A new reader adds one entry to KINDS."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import xarray as xr

from chordwise.core.caveats import warnings_of, with_warnings
from chordwise.core.errors import InputError
from chordwise.readers import records
from chordwise.readers.chords.cld import CLD_FORMS, cld_from_tables
from chordwise.readers.chords.records import cld_overview, cld_records
from chordwise.readers.scattering.intensities import DIFFRACTION_FORMS, diffraction_from_tables
from chordwise.readers.settings import DEFAULT, ReadingSettings
from chordwise.readers.sizes.particles import (
    PARTICLE_FORMS,
    particles_from_tables,
    refuse_unsized_particles,
)
from chordwise.readers.sizes.psd import PSD_FORMS, psd_from_tables, refuse_summaries
from chordwise.readers.tables.files import read_tables
from chordwise.readers.tables.table import Table


@dataclass(frozen=True)
class Kind:
    """`read` gives None for tables of another kind, and raises for faulty ones of its own."""

    name: str
    forms: str
    read: Callable[[Sequence[Table], ReadingSettings], xr.Dataset | None]
    records: Callable[[xr.Dataset], list[dict[str, Any]]]
    overview: Callable[[xr.Dataset], str]


def _scattering(tables: Sequence[Table], settings: ReadingSettings) -> xr.Dataset | None:
    """With the percentiles of the instrument's own result, if the file holds that too."""
    scattering = diffraction_from_tables(tables, settings)
    if scattering is None or "size_classes" not in scattering.attrs:
        return scattering
    if (psd := psd_from_tables(tables, settings)) is None:
        return scattering
    described = scattering.assign_attrs(vendor_percentiles=records.psd_records(psd)[0])
    return with_warnings(described, warnings_of(psd))


# Tried in order. A plain CLD table has the fewest marks of its own, so it belongs last.
KINDS = (
    Kind(
        "diffraction",
        DIFFRACTION_FORMS,
        _scattering,
        records.diffraction_records,
        records.diffraction_overview,
    ),
    Kind(
        "particles",
        PARTICLE_FORMS,
        particles_from_tables,
        records.particle_records,
        records.particle_overview,
    ),
    Kind("psd", PSD_FORMS, psd_from_tables, records.psd_records, records.psd_overview),
    Kind("cld", CLD_FORMS, cld_from_tables, cld_records, cld_overview),
)


def read_any(path: Path, settings: ReadingSettings = DEFAULT) -> tuple[Kind, xr.Dataset]:
    tables = read_tables(path)
    for kind in KINDS:
        if (dataset := kind.read(tables, settings)) is not None:
            return kind, dataset
    refuse_summaries(tables)
    refuse_unsized_particles(tables)
    forms = "; or ".join(kind.forms for kind in reversed(KINDS))
    raise InputError(path, "its layout is not one that chordwise reads", f"Give {forms}")
