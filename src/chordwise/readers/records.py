"""Size distributions, scattering and particle tables as `chordwise inspect` reports them."""

import math
from typing import Any

import numpy as np
import xarray as xr

from chordwise.core.distribution import PERCENTS
from chordwise.readers.sizes.particles import MICROMETRES
from chordwise.readers.sizes.psd import curves_of
from chordwise.readers.sizes.size_curve import SizeCurve

_OPTICS = ("wavelength_um", "medium_index", "particle_index", "particle_absorption")


def psd_records(psd: xr.Dataset) -> list[dict[str, Any]]:
    """Percentiles by volume, and by number too if the file counts particles."""
    records = []
    weightings = psd["weighting"].values.tolist()
    names = psd["record_name"].values.tolist()
    for name, weighting, curve in zip(names, weightings, curves_of(psd), strict=True):
        by_number = curve if weighting == "number" else None
        # Volumes cannot be had from counts whose coarsest particles have no size.
        known = curve.reweighted(3) if curve.undersize[-1] == 1 else None
        record = {"name": name or None} | _percentiles("dv", known if by_number else curve)
        records.append(record | (_percentiles("dn", by_number) if "number" in weightings else {}))
    return records


def _percentiles(prefix: str, curve: SizeCurve | None) -> dict[str, Any]:
    sizes_um = curve.sizes_um().tolist() if curve else [math.nan] * len(PERCENTS)
    pairs = zip(PERCENTS, sizes_um, strict=True)
    return {f"{prefix}{percent}_um": None if math.isnan(um) else um for percent, um in pairs}


def psd_overview(psd: xr.Dataset) -> str:
    edges_um = psd["edge_um"].values
    return (
        f"Records: {psd.sizes['record']}\n"
        f"Classes: {psd.sizes['edge'] - 1}, from {np.nanmin(edges_um):.4g} "
        f"to {np.nanmax(edges_um):.4g} um\n"
        f"Shares by: {', '.join(np.unique(psd['weighting']))}\n"
        f"Size: {psd.attrs['size_basis']}\n"
        f"Numbers: {psd.attrs['read_as']}"
    )


def diffraction_records(scattering: xr.Dataset) -> list[dict[str, Any]]:
    """One record a repeat, with the instrument's own percentiles if the file has its classes."""
    vendor = scattering.attrs.get("vendor_percentiles", {})
    return [
        {"detectors": len(repeat), "intensity_max": float(repeat.max())} | vendor
        for repeat in scattering["intensity"].values
    ]


def diffraction_overview(scattering: xr.Dataset) -> str:
    if "q_per_um" in scattering.coords:
        q_per_um = scattering["q_per_um"].values
        span = f"q from {q_per_um[0]:.4g} to {q_per_um[-1]:.4g} per um"
    else:
        low, high = scattering["angle_min_deg"].values, scattering["angle_max_deg"].values
        span = f"from {low[0]:.4g} to {high.max():.4g} degrees"
    optics = [f"{name} {scattering.attrs[name]:g}" for name in _OPTICS if name in scattering.attrs]
    return (
        f"Repeats: {scattering.sizes['repeat']}\n"
        f"Detectors: {scattering.sizes['detector']}, {span}\n"
        f"Optics in the file: {', '.join(optics) or 'none'}"
    )


def particle_records(particles: xr.Dataset) -> list[dict[str, Any]]:
    """One record a particle. The sizes' names end in _um only if the table says so."""
    suffix = "_um" if particles.attrs["unit"] == MICROMETRES else ""
    pairs = zip(
        particles["length"].values.tolist(), particles["width"].values.tolist(), strict=True
    )
    return [
        {f"length{suffix}": length, f"width{suffix}": width, "aspect_ratio": width / length}
        for length, width in pairs
    ]


def particle_overview(particles: xr.Dataset) -> str:
    length, width, unit = particles["length"], particles["width"], particles.attrs["unit"]
    scale = "" if unit == MICROMETRES else "; a campaign takes the scale from pixel_size_um"
    return (
        f"Particles: {particles.sizes['object']}\n"
        f"Length {length.attrs['long_name']}, width {width.attrs['long_name']}\n"
        f"Unit: {unit}{scale}\n"
        f"Median length: {np.median(length):.4g}\n"
        f"Mean width / length: {np.mean(width.values / length.values):.3f}"
    )
