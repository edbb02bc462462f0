"""A growth cell's log, as the supersaturation that its crystal grew at."""

from collections.abc import Mapping

import numpy as np
import xarray as xr

from chordwise.core.caveats import warnings_of, with_warnings
from chordwise.core.errors import InputError
from chordwise.facets.rates import with_laws
from chordwise.process.morphology.laws import solubility_through
from chordwise.process.morphology.runs import PLAUSIBLE_SUPERSATURATION, check_range
from chordwise.process.morphology.selection import check_solubility
from chordwise.process.trends.conditions import log_seconds


def with_logged_laws(
    solids: xr.Dataset,
    log: xr.Dataset,
    solubility_g_per_kg: Mapping[float, float] | None,
    offset_s: float = 0.0,
) -> xr.Dataset:
    """A followed crystal with its growth laws, from supersaturations or from concentrations."""
    source = log.attrs["source"]
    first_frame = solids[["time", "time_s"]].isel(object=[0])
    # An undated log starts with the first frame, whether or not the crystal was found in it.
    first_frame["time"] = first_frame["time"] - (1e3 * first_frame["time_s"]).astype("m8[ms]")
    rows_s, messages = log_seconds(first_frame.assign(time_s=("object", [0.0])), log, offset_s)
    if "supersaturation" in log:
        drive = log["supersaturation"].values
    else:
        check_solubility(points := solubility_g_per_kg or {})
        temperature_c = log["temperature_c"].values
        known = np.isfinite(temperature_c)
        temperature_c = np.interp(rows_s, rows_s[known], temperature_c[known])
        check_range(source, temperature_c, points)
        drive = log["concentration_g_per_kg"].values / solubility_through(points)(temperature_c) - 1
        if not 0 < np.nanmax(drive) < PLAUSIBLE_SUPERSATURATION[1]:
            cause = f"its concentrations reach {1 + np.nanmax(drive):.3g} times the solubility"
            raise InputError(source, cause, "Check their unit, and morphology.solubility_g_per_kg")
    read = np.isfinite(drive)
    messages = [text.replace("first scan", "first frame") for text in messages]
    solids = with_warnings(solids, [*warnings_of(log), *messages])
    return with_laws(solids, rows_s[read], drive[read])
