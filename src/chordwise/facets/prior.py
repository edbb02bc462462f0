"""What a structure and stereo views tell the shape prior, which then need not infer it."""

from dataclasses import replace

import numpy as np
import xarray as xr

from chordwise.core.caveats import warnings_of
from chordwise.geometry.solids import Solid
from chordwise.shape.settings import ShapeModelSettings

FEWEST_SOLIDS = 20
# The mean sine of the tilt is 0 for crystals that lie flat, and 0.5 for those that tumble.
FLAT_BELOW, TUMBLING_ABOVE = 0.15, 0.35
THICKEST_PLATE = 0.75  # thickness / width; the habits of rods serve thicker ones


def crystal_solid(
    habit: xr.Dataset | None, settings: ShapeModelSettings
) -> tuple[Solid | None, list[str]]:
    """The model particle of `shape_model.habit: crystal`, or None for any other, and warnings."""
    if settings.habit != "crystal" or habit is None:
        return None, []
    # Or every prior would pay for these imports.
    from chordwise.geometry.crystals import stretch_warnings, stretched

    planes = tuple(stretched(habit).planes.ravel().tolist())
    return Solid("crystal", planes=planes), stretch_warnings(habit)


def as_measured(
    solids: xr.Dataset | None, settings: ShapeModelSettings, tumbling: bool | None
) -> tuple[ShapeModelSettings, bool | None, list[str]]:
    """The settings and the orientation with what the user left open filled in, and warnings."""
    messages = warnings_of(solids)
    if solids is None or solids.sizes.get("object", 0) < FEWEST_SOLIDS:
        return settings, tumbling, messages
    weights = solids["edge_weight"].values
    log_ratios = np.log(solids["thickness_um"].values / solids["width_um"].values)
    thickness = round(float(np.clip(np.exp(np.average(log_ratios, weights=weights)), 0.01, 1)), 3)
    is_plate = settings.habit == "plate" or (
        settings.habit == "auto" and thickness < THICKEST_PLATE
    )
    if is_plate and not settings.thickness_ratio:
        settings = replace(settings, thickness_ratio=thickness)
    sine = np.average(np.sin(np.radians(solids["tilt_deg"].values)), weights=weights)
    measured = None if FLAT_BELOW < sine < TUMBLING_ABOVE else bool(sine > FLAT_BELOW)
    if measured is None or tumbling not in (None, measured):
        how = (
            "the model has only flat or tumbling ones" if measured is None else "the sheet differs"
        )
        messages.append(
            f"Tilts in doubt: the two cameras show crystals tilted by about "
            f"{np.degrees(np.arcsin(sine)):.0f}° (0° is flat, 30° tumbling), and {how}."
        )
    return settings, measured if tumbling is None else tumbling, messages
