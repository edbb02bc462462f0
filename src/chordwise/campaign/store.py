"""Stages as netCDF files.

The netCDF library sees only bytes in memory, and Python reads and writes the files. That library
mistakes letters outside ASCII in a path on Windows, locks files, and hides a full disk.
"""

import json
from pathlib import Path

import netCDF4
import xarray as xr
from xarray.backends import NetCDF4DataStore

from chordwise.core.atomic import replacing
from chordwise.core.errors import InputError
from chordwise.core.version import FORMAT_VERSION, __version__

COMPRESS_ABOVE_BYTES = 50_000
# A file that is made in memory lists its variables by name, so their order is noted.
ORDER = "variable_order"


def write_stage(dataset: xr.Dataset, path: Path) -> None:
    stamped = dataset.drop_encoding().assign_attrs(
        chordwise_version=__version__, format_version=FORMAT_VERSION
    )
    stamped.attrs[ORDER] = json.dumps(list(stamped.variables))
    # Beside pandas 3, an older xarray cannot write text that is held as objects.
    for name, variable in list(stamped.variables.items()):
        if variable.dtype == object and all(isinstance(item, str) for item in variable.values.flat):
            stamped[name] = (variable.dims, variable.values.astype(str), variable.attrs)
    encoding = {
        name: {"zlib": True, "complevel": 1}
        for name, variable in stamped.data_vars.items()
        if variable.dtype.kind == "f" and variable.nbytes > COMPRESS_ABOVE_BYTES
    }
    file = netCDF4.Dataset("stage.nc", "w", memory=1)
    try:
        stamped.dump_to_store(NetCDF4DataStore(file), encoding=encoding)
    finally:
        content = file.close()
    with replacing(path) as scratch:
        scratch.write_bytes(content)


def open_stage(path: Path) -> xr.Dataset:
    """The whole dataset in memory, with the file closed again."""
    try:
        file = netCDF4.Dataset("stage.nc", memory=path.read_bytes() or b"empty")
        dataset = xr.load_dataset(NetCDF4DataStore(file), engine="store", decode_timedelta=False)
    except OSError as error:
        cause = f"it cannot be read as netCDF ({error.strerror})"
        raise InputError(path, cause, "Delete it if it is damaged, and run the campaign") from error
    version = dataset.attrs.get("format_version")
    if version is None:
        raise InputError(path, "chordwise did not write it", "Open a .nc file under results/")
    if version > FORMAT_VERSION:
        cause = f"its format is version {version}, and this chordwise reads up to {FORMAT_VERSION}"
        raise InputError(path, cause, "Upgrade chordwise")
    if ORDER in dataset.attrs:
        order = [name for name in json.loads(dataset.attrs.pop(ORDER)) if name in dataset.variables]
        dataset = dataset[list(dict.fromkeys([*order, *dataset.variables]))]
    return dataset
