"""Stages as netCDF files."""

from pathlib import Path

import xarray as xr

from chordwise.core.atomic import replacing
from chordwise.core.errors import InputError
from chordwise.core.version import FORMAT_VERSION, __version__

COMPRESS_ABOVE_BYTES = 50_000


def write_stage(dataset: xr.Dataset, path: Path) -> None:
    stamped = dataset.drop_encoding().assign_attrs(
        chordwise_version=__version__, format_version=FORMAT_VERSION
    )
    encoding = {
        name: {"zlib": True, "complevel": 1}
        for name, variable in stamped.data_vars.items()
        if variable.dtype.kind == "f" and variable.nbytes > COMPRESS_ABOVE_BYTES
    }
    with replacing(path) as scratch:
        stamped.to_netcdf(scratch, engine="netcdf4", encoding=encoding)


def open_stage(path: Path) -> xr.Dataset:
    """The whole dataset in memory, with the file closed again."""
    try:
        dataset = xr.load_dataset(path, engine="netcdf4", decode_timedelta=False)
    except OSError as error:
        cause = f"it cannot be read as netCDF ({error.strerror})"
        raise InputError(path, cause, "Delete it if it is damaged, and run the campaign") from error
    version = dataset.attrs.get("format_version")
    if version is None:
        raise InputError(path, "chordwise did not write it", "Open a .nc file under results/")
    if version > FORMAT_VERSION:
        cause = f"its format is version {version}, and this chordwise reads up to {FORMAT_VERSION}"
        raise InputError(path, cause, "Upgrade chordwise")
    return dataset
