"""The rows of the CSV files. A result's warnings stand in the first row."""

from typing import Any

import numpy as np
import xarray as xr

from chordwise.core.caveats import warnings_of
from chordwise.process.morphology.course import MOMENTS_PER_RAMP
from chordwise.process.morphology.runs import SIDES

Rows = list[dict[str, Any]]
PREDICTED = (
    *("supersaturation", "mean_length_um", "mean_width_um", "aspect_ratio"),
    *("yield_share", "nuclei_share"),
)


def kinetics_rows(kinetics: xr.Dataset) -> Rows:
    """The parameters, then the references at which the rates hold."""
    rows = [
        {
            "parameter": name,
            **{key: float(kinetics[key][index]) for key in ("estimate", "low", "high")},
            "determined": str(bool(kinetics["determined"][index])).lower(),
        }
        for index, name in enumerate(kinetics["parameter"].values.tolist())
    ]
    references = {"reference_supersaturation": kinetics["reference_supersaturation"]} | {
        f"reference_{side}_um": kinetics["reference_size_um"].sel(side=side) for side in SIDES
    }
    blank = dict.fromkeys(rows[0])
    rows += [blank | {"parameter": k, "estimate": float(v)} for k, v in references.items()]
    return _warned(rows, kinetics)


def left_out_rows(kinetics: xr.Dataset) -> Rows:
    return [
        {"sample": name}
        | {f"{s}_error_percent": 100 * e for s, e in zip(SIDES, errors, strict=True)}
        for name, errors in zip(
            kinetics["run"].values.tolist(), kinetics["left_out_error"].values.tolist(), strict=True
        )
    ]


def recipe_rows(recipe: xr.Dataset) -> Rows:
    return _warned(_set_points(recipe.sel(cooling="recipe"), MOMENTS_PER_RAMP), recipe)


def closed_loop_rows(trial: xr.Dataset) -> Rows:
    """The closed loop changes its cooling within the ramps, so every moment gets a row."""
    rows = [
        {"cooling": name} | row
        for name in trial["cooling"].values.tolist()
        for row in _set_points(trial.sel(cooling=name), 1)
    ]
    return _warned(rows, trial)


def _set_points(course: xr.Dataset, every: int) -> Rows:
    """The rate is that of the ramp which starts at the row."""
    knots = course.isel(moment=slice(None, None, every))
    time_min, temperature_c = knots["time_min"].values, knots["temperature_c"].values
    columns = {
        "time_min": time_min,
        "temperature_c": temperature_c.round(2),
        "cooling_c_per_min": np.append(abs(np.diff(temperature_c) / time_min[1]), np.nan).round(4),
        **{name: knots[name].values for name in PREDICTED},
    }
    rows = np.column_stack(list(columns.values())).tolist()
    return [dict(zip(columns, row, strict=True)) for row in rows]


def _warned(rows: Rows, result: xr.Dataset) -> Rows:
    text = " | ".join(warnings_of(result))
    return [row | {"warnings": "" if index else text} for index, row in enumerate(rows)]
