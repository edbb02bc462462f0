"""The scale of a sample's frames: the one that was given, or else the one that they state."""

import numpy as np
import xarray as xr

from chordwise.core.caveats import with_warnings
from chordwise.core.errors import InputError

_SAME_WITHIN = 0.02  # more than rounding to two or three digits explains


def settle_pixel_size(frames: xr.Dataset, given_um: float | None) -> tuple[xr.Dataset, float]:
    """The frames (or their objects) with any doubt about the scale as a warning, and the scale."""
    readable = ~np.isnat(frames["time"].values)
    stated_um = np.asarray(frames.get("stated_pixel_size_um", np.full(len(readable), np.nan)))
    known = np.isfinite(stated_um)
    images, folder = frames["image"].values, frames.attrs["folder"]
    if given_um is not None:
        other = np.flatnonzero(known & (np.abs(stated_um - given_um) > _SAME_WITHIN * stated_um))
        doubts = [
            f"Pixel sizes disagree: {given_um:g} um was given and used, but {images[index]} "
            f"states {stated_um[index]:.4g} um. Every size depends on it: check the calibration."
            for index in other[:1]
        ]
        return with_warnings(frames, doubts), given_um
    remedy = "Give it in micrometres per pixel: pixel_size_um in the sheet, or --pixel-size"
    if (silent := readable & ~known).any():
        cause = f"no pixel size was given, and {images[silent.argmax()]} states none"
        raise InputError(folder, cause, remedy)
    least, most = np.nanargmin(stated_um), np.nanargmax(stated_um)
    if stated_um[most] > (1 + _SAME_WITHIN) * stated_um[least]:
        cause = (
            f"the frames differ in pixel size: {images[least]} states {stated_um[least]:.4g} um "
            f"and {images[most]} {stated_um[most]:.4g} um"
        )
        raise InputError(folder, cause, "Make a sample of each magnification")
    size_um = float(np.nanmedian(stated_um))
    placeholder = (
        "Pixel size in doubt: the frames state exactly 1 um, which programs also write for a "
        f"camera that was never calibrated. {remedy}."
    )
    return with_warnings(frames, [placeholder] if size_um == 1 else []), size_um
