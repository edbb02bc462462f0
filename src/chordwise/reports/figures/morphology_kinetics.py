"""Fitted kinetics beside the runs that they came from."""

from collections.abc import Iterator, Mapping

import numpy as np
import xarray as xr

from chordwise.core.caveats import warnings_of
from chordwise.process.morphology.runs import SIDES, measured_supersaturation
from chordwise.reports.figures import canvas
from chordwise.reports.figures.canvas import Panel

COLOURS = (canvas.BLUE, canvas.ORANGE, canvas.GREEN, canvas.RED, canvas.PINK, canvas.SKY)


def kinetics_panels(kinetics: xr.Dataset, runs: Mapping[str, xr.Dataset]) -> Iterator[Panel]:
    figure, (widths, lengths, drives) = canvas.new_figure(3)
    factor = float(kinetics["estimate"].sel(parameter="solubility_factor"))
    for index, (name, run) in enumerate(runs.items()):
        fitted, colour = kinetics.sel(run=name), COLOURS[index % len(COLOURS)]
        minutes = fitted["time_s"].values / 60
        measured = [*run["size_um"].values.T, (1 + measured_supersaturation(run)) / factor - 1]
        curves = [*fitted["size_um"].values.T, fitted["supersaturation"].values]
        for axes, blocks, points, curve in zip(
            (widths, lengths, drives), ("scans", "scans", "rows"), measured, curves, strict=True
        ):
            axes.plot(run[f"{blocks}_weight"].values @ minutes, points, ".", color=colour)
            axes.plot(minutes, curve, color=colour, lw=1, label=name)
            axes.set_xlabel("Time (min)")
    widths.set_ylabel("Mean width (µm)")
    lengths.set_ylabel("Mean length (µm)")
    drives.set_ylabel("Supersaturation")
    drives.legend()
    width_um, length_um = kinetics["reference_size_um"].values
    caption = (
        "Points are measured and lines are fitted. Each size grows as rate × supersaturation to "
        "the order × size to the size exponent, with supersaturation relative to "
        f"{float(kinetics['reference_supersaturation']):g}, width to {width_um:g} µm and length "
        f"to {length_um:g} µm. The solubility factor corrects the given curve."
    )
    table = [["Parameter", "Estimate (95 % interval)", "Determined"]]
    for index, name in enumerate(kinetics["parameter"].values.tolist()):
        estimate, low, high = (float(kinetics[k][index]) for k in ("estimate", "low", "high"))
        digits = ".4f" if name == "solubility_factor" else ".3g"
        text = f"{estimate:{digits}} ({low:{digits}} to {high:{digits}})"
        words = name.replace("_um_s", " (µm/s)").replace("_", " ").capitalize()
        table.append([words, text, "yes" if kinetics["determined"][index] else "no"])
    warnings = warnings_of(kinetics)
    yield Panel("kinetics.png", "Growth kinetics", caption, figure, table=table, warnings=warnings)
    if len(runs) > 1:
        yield _left_out_panel(kinetics)


def _left_out_panel(kinetics: xr.Dataset) -> Panel:
    names, errors = kinetics["run"].values, 100 * kinetics["left_out_error"].values
    figure, (axes,) = canvas.new_figure(height_in=1.0 + 0.35 * len(names))
    for side, shift, error, colour in zip(SIDES, (-0.2, 0.2), errors.T, COLOURS, strict=False):
        bars = axes.barh(np.arange(len(names)) + shift, error, 0.4, color=colour, label=side)
        axes.bar_label(bars, fmt="%+.1f", padding=2, fontsize=8)
    reach = max(10, 1.3 * abs(errors).max())
    axes.set(xlim=(-reach, reach), xlabel="Error of the last mean size (%)")
    axes.set_yticks(range(len(names)), names)
    axes.invert_yaxis()
    axes.axvline(0, color=canvas.GREY, lw=0.6)
    figure.legend(loc="outside right upper")
    caption = (
        "Each run as predicted from its first sizes, temperatures and concentrations, by kinetics "
        "that were fitted to the other runs alone."
    )
    return Panel("left_out.png", "Runs left out of the fit", caption, figure)
