"""Calibrations as files, and as the jobs of a sample get them."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import xarray as xr

from chordwise.campaign.store import open_stage
from chordwise.core.errors import InputError

if TYPE_CHECKING:
    from chordwise.campaign.job import Job

REMEDY = "Give a results/SAMPLE/calibration.nc of a campaign whose sheet names a material"


def stored_calibration(path: str | Path | None) -> xr.Dataset | None:
    if path is None:
        return None
    path = Path(str(path).replace("\\", "/"))
    if not path.is_file():
        raise InputError(path, "there is no such calibration", REMEDY)
    return checked_calibration(open_stage(path), path)


def checked_calibration(dataset: xr.Dataset, source: str | Path) -> xr.Dataset:
    if "lent" not in dataset.attrs:
        raise InputError(source, "it is not a calibration", REMEDY)
    return dataset


def calibration_of(job: Job) -> xr.Dataset | None:
    """The file that the settings name, or the one made for the sample's material."""
    if job.input.get("calibration"):
        return job.read_of_another(job.input.calibration)
    job.provenance.input_hashes.update(job.params.stored_calibration)
    return stored_calibration(next(iter(job.params.stored_calibration), None))
