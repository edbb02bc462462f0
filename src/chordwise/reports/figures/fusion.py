"""What each sensor says alone and what they say together, with the support for every peak."""

from collections.abc import Iterator, Sequence

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from chordwise.core.distribution import midpoints
from chordwise.core.grids import SIZE_EDGES_UM
from chordwise.core.methods import TITLES
from chordwise.fusion.peaks import peaks_among
from chordwise.reference.basis import on_basis
from chordwise.reports.figures import canvas
from chordwise.reports.figures.canvas import Panel, log_size_axis, new_figure
from chordwise.reports.figures.sizes import (
    COLOURS,
    draw_distribution,
    occupied_range_um,
    per_decade,
)
from chordwise.reports.numbers import three_figures

SENSOR_COLOURS = {"chords": canvas.BLUE, "scattering": canvas.PINK}
FEWEST_OBJECTS = 3  # at a peak's sizes, for the frames to support it


def fusion_panels(results: Sequence[xr.Dataset]) -> Iterator[Panel]:
    by_method = {result.attrs["method"]: result for result in results}
    if "joint" in by_method:
        yield sensors_panel(by_method["joint"])
    if len(results) > 1:
        yield _common_basis_panel(results)
    if "pareto" in by_method:
        yield pareto_panel(by_method["pareto"])


def pareto_panel(result: xr.Dataset) -> Panel:
    figure, (curve, sizes) = new_figure(2)
    light, chords = result["scattering_objective"].values, result["chords_objective"].values
    knee = int(result["knee"])
    curve.plot(light[[0, -1]], chords[[0, -1]], ":", color=canvas.GREY, label="Boundary line")
    curve.plot(light, chords, ".-", color=COLOURS["pareto"], lw=0.8, label="Best compromises")
    curve.plot(light[knee], chords[knee], "o", color=canvas.INK, label="Knee")
    curve.set(
        title="Pareto curve", xlabel="Misfit of the scattering", ylabel="Misfit of the chords"
    )
    curve.legend(loc="upper right")
    _draw_sensors(sizes, result, "Sphere diameter", "At the knee")
    caption = (
        "The published fusion, which takes all particles for smooth spheres. Each point fits one "
        "sensor as well as it can without fitting the other worse. The knee, farthest from the "
        f"boundary line, puts a weight of {float(result['chord_weight'][knee]):.2g} on the chords "
        f"and has {int(result['modes'])} log-normal modes. A peak that only one sensor supports "
        "is probably an artefact of shape or of split chords."
    )
    table = _peak_table(result, "At the knee")
    return Panel("pareto.png", "Published fusion", caption, figure, detail=True, table=table)


def sensors_panel(joint: xr.Dataset) -> Panel:
    figure, (axes,) = new_figure(height_in=2.8)
    label = "Together" if joint["sensors_agree"] else "Reported"
    _draw_sensors(axes, joint, "Length", label)
    caption = (
        "Lengths from each sensor alone, under the same particle shapes. The table gives the share "
        "of the volume that each finds at a peak's sizes. A sensor supports a peak if it finds at "
        "least a third of the largest of these shares, and the frames if they show "
        f"{FEWEST_OBJECTS} such objects. Frames can miss very small, very large and rare particles."
    )
    table = _peak_table(joint, label)
    return Panel("sensors.png", "What each sensor says", caption, figure, table=table)


def _draw_sensors(axes: Axes, result: xr.Dataset, basis: str, label: str) -> None:
    draw_distribution(axes, result, "volume_fraction", COLOURS[result.attrs["method"]], label)
    ends_um = [*occupied_range_um([result], "volume_fraction")]
    for sensor, colour in SENSOR_COLOURS.items():
        name, words = f"{sensor}_volume_fraction", f"{sensor.capitalize()} alone"
        curve = per_decade(result, name)
        axes.plot(result["size_um"], curve, "--", color=colour, lw=1.2, label=words, zorder=4)
        tops = [peak.top for peak in peaks_among({sensor: result[name].values})]
        ends_um += [*occupied_range_um([result], name), *(result["size_um"].values[tops] / 1.5)]
    log_size_axis(axes, basis, min(ends_um), max(ends_um))
    axes.set(title="By volume", ylabel="% per decade", ylim=(0, None))
    axes.legend(loc="upper left")


def _peak_table(result: xr.Dataset, label: str) -> list[list[str]]:
    curves = {label: result["volume_fraction"].values}
    curves |= {sensor: result[f"{sensor}_volume_fraction"].values for sensor in SENSOR_COLOURS}
    framed = "imaged_objects" in result
    columns = [f"{name.capitalize()}, %" for name in curves] + ["Objects in frames"] * framed
    table = [["Peak, µm", *columns, "Supported by"]]
    for peak in peaks_among(curves):
        row = [three_figures(float(result["size_um"][peak.top]))]
        row += [f"{100 * share:.1f}" for share in peak.shares.values()]
        support = [sensor for sensor in SENSOR_COLOURS if peak.supported_by(sensor)]
        if framed:
            objects = round(float(result["imaged_objects"][peak.bins].sum()))
            row.append(str(objects))
            support += ["frames"] * (objects >= FEWEST_OBJECTS)
        table.append([*row, ", ".join(support) or "no sensor alone"])
    return table


def _common_basis_panel(results: Sequence[xr.Dataset]) -> Panel:
    figure, (axes,) = new_figure(height_in=3.0)
    size_um, tops, occupied_um = midpoints(SIZE_EDGES_UM), [], []
    for index, result in enumerate(results):
        undersize = on_basis(result, "sphere_diameter", "volume")[0].undersize_at(SIZE_EDGES_UM)
        density = 100 * np.diff(undersize) / np.diff(np.log10(SIZE_EDGES_UM))
        method = result.attrs["method"]
        width = 0.9 if index else 2.2
        axes.plot(size_um, density, color=COLOURS[method], lw=width, label=TITLES[method])
        tops.append(density.max())
        occupied_um += np.interp([0.005, 0.995], undersize, SIZE_EDGES_UM).tolist()
    log_size_axis(axes, "Sphere diameter", min(occupied_um) / 1.5, max(occupied_um) * 1.5)
    axes.set(title="By volume", ylabel="% per decade", ylim=(0, 1.6 * tops[0]))
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1))
    caption = (
        "Lengths were converted to the diameter of the sphere with the same volume, using each "
        "method's own aspect ratios, so that they can be compared with diffraction. For elongated "
        "particles, methods that assume spheres still give a wider distribution than the true one."
    )
    return Panel("common_basis.png", "All methods as sphere diameters", caption, figure)
