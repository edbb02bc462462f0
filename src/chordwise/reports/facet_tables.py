"""The rows of the tables on faceted crystals. Nothing that was not measured gets a number."""

import numpy as np
import xarray as xr

from chordwise.core.caveats import warnings_of
from chordwise.facets.rates import LAW_COLUMNS, RATE_COLUMNS
from chordwise.facets.solids import MEASURED
from chordwise.reports.tables import Row, rows_along

HABIT_COLUMNS = ("form", "faces", "spacing", "relative_distance", "area_share")
SOLID_COLUMNS = ("length_um", "width_um", "thickness_um", "tilt_deg", "face_tilt_deg", "volume_um3")


def habit_rows(habit: xr.Dataset) -> list[Row]:
    return _warned(rows_along(habit, "form", HABIT_COLUMNS), habit)


def crystal_rows(solids: xr.Dataset) -> list[Row]:
    """One for each crystal of a slurry."""
    names = ["image", "x_px", "y_px", *SOLID_COLUMNS, "misfit_px"]
    if "object" not in solids.dims:
        return _warned([dict.fromkeys(names)], solids)
    table = solids.assign({n: solids[n].where(solids["shape_seen"]) for n in SOLID_COLUMNS})
    rows, measured_um = rows_along(table, "object", names), _measured_um(solids, "distance_um")
    for index, form in enumerate(solids["form"].values if solids.attrs["solid"] == "habit" else ()):
        states = solids["state"].values[:, index].tolist()
        for row, distance_um, state in zip(rows, measured_um[:, index], states, strict=True):
            row |= {f"distance_um ({form})": distance_um, f"state ({form})": state}
    return _warned(rows, solids)


def facet_rows(solids: xr.Dataset) -> list[Row]:
    """One for each moment and form of a followed crystal."""
    distance_um, error_um = (_measured_um(solids, n) for n in ("distance_um", "distance_error_um"))
    states = solids["state"].values.tolist()
    return [
        {
            "time_s": time_s,
            "form": form,
            "distance_um": distance_um[moment, index],
            "distance_error_um": error_um[moment, index],
            "state": states[moment][index],
        }
        for moment, time_s in enumerate(solids["time_s"].values.tolist())
        for index, form in enumerate(solids["form"].values.tolist())
    ]


def rate_rows(solids: xr.Dataset) -> list[Row]:
    """One for each form. The law's columns are empty without a log."""
    if "order" in solids:
        reference = solids["reference_supersaturation"].broadcast_like(solids["order"])
        determined = ("form", np.where(solids["determined"], "true", "false"))
        solids = solids.assign(reference_supersaturation=reference, determined=determined)
    names = ("form", *RATE_COLUMNS, *LAW_COLUMNS, "reference_supersaturation", "determined")
    return _warned(rows_along(solids, "form", names), solids)


def _measured_um(solids: xr.Dataset, name: str) -> np.ndarray:
    return np.where(solids["state"].values == MEASURED, solids[name].values, np.nan)


def _warned(rows: list[Row], result: xr.Dataset) -> list[Row]:
    text = " | ".join(warnings_of(result))
    return [row | {"warnings": "" if index else text} for index, row in enumerate(rows)]
