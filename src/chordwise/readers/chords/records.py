"""A CLD as `chordwise inspect` reports it."""

import math
from typing import Any

import xarray as xr

from chordwise.readers.chords.statistics import square_weighted_mean_um


def cld_records(cld: xr.Dataset) -> list[dict[str, Any]]:
    """One record a scan, with None for what is not known. `counts` is the scan's total."""
    times = cld["time"].values.astype("datetime64[us]").tolist()
    figures = {
        "time_s": cld["time_s"].values.tolist(),
        "counts": cld["counts"].values.sum(axis=1).tolist(),
        "chord_mean_sq_um": square_weighted_mean_um(cld).tolist(),
    }
    return [
        {"time": time and time.isoformat()}
        | {name: None if math.isnan(values[i]) else values[i] for name, values in figures.items()}
        for i, time in enumerate(times)
    ]


def cld_overview(cld: xr.Dataset) -> str:
    low_um, high_um = cld["chord_low_um"].values[0], cld["chord_high_um"].values[-1]
    return (
        f"Scans: {cld.sizes['scan']}\n"
        f"Channels: {cld.sizes['channel']}, from {low_um:.4g} to {high_um:.4g} um\n"
        f"Weighting in the file: {cld.attrs['weighting_in_file']}\n"
        "Numbers: chord counts\n- neither a label nor their sum shows shares of particles"
    )
