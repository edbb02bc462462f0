"""What the bayes estimator adds: lengths with widths, and the dependence on an assumed shape."""

from collections.abc import Iterator, Sequence

import numpy as np
import xarray as xr

from chordwise.core.distribution import bin_edges
from chordwise.fitting.intervals import limit_name
from chordwise.reports.figures import canvas
from chordwise.reports.figures.canvas import Panel, log_size_axis, new_figure, plain_log_ticks
from chordwise.reports.figures.response import response_panel
from chordwise.reports.figures.sizes import draw_distribution, occupied_range_um
from chordwise.reports.numbers import three_figures, with_limits

MEASURES = {"": "Length", "width_": "Width", "equivalent_": "Volume-equivalent diameter"}


def bayes_panels(results: Sequence[xr.Dataset]) -> Iterator[Panel]:
    result = next((r for r in results if "joint_volume_fraction" in r), None)
    if result is None:
        return
    if "assumed_ratio" in result:
        yield _shape_dependence(result)
    yield _lengths_and_widths(result)
    if "response_mean" in result:
        yield response_panel(result, results)


def _lengths_and_widths(result: xr.Dataset) -> Panel:
    figure, (curves, joint) = new_figure(2, height_in=3.3)
    colours = (canvas.BLUE, canvas.RED, canvas.GREEN)
    for (prefix, words), colour in zip(MEASURES.items(), colours, strict=True):
        draw_distribution(curves, result, f"{prefix}volume_fraction", colour, words)
    length_um, width_um = (
        occupied_range_um([result], f"{p}volume_fraction") for p in ("", "width_")
    )
    log_size_axis(curves, "Size", width_um[0], length_um[1])
    curves.set(title="By volume", ylabel="% per decade")
    curves.set_ylim(0, 1.35 * curves.get_ylim()[1])
    curves.legend(loc="upper left")
    shares = result["joint_volume_fraction"].values.T
    joint.pcolormesh(bin_edges(result), bin_edges(result, "width"), shares, cmap="Blues")
    joint.plot(length_um, length_um, ":", color=canvas.GREY)
    log_size_axis(joint, "Length", *length_um)
    joint.set(yscale="log", ylim=width_um, ylabel="Width (µm)", title="Where the volume lies")
    plain_log_ticks(joint.yaxis, *width_um)
    names = ("dn50_um", "dv10_um", "dv50_um", "dv90_um")
    table = [["In µm, with 95 % intervals", *(name[:4] for name in names)]]
    thickness = {"thickness_": "Thickness"} if "thickness_dv50_um" in result else {}
    for prefix, words in (MEASURES | thickness).items():
        keys = (
            [prefix + n, limit_name(prefix + n, "low"), limit_name(prefix + n, "high")]
            for n in names
        )
        table.append([words, *(with_limits(*(float(result[k]) for k in three)) for three in keys)])
    caption = (
        "The same particles by three measures of size, and by length and width together (darker is "
        "more; round particles lie on the dotted line). Sieving is closest to width, and laser "
        f"diffraction to the equivalent diameter. {_model_in_words(result)}"
    )
    return Panel("length_width.png", "Length and width", caption, figure, table=table)


def _model_in_words(result: xr.Dataset) -> str:
    habit = {
        "ellipse": "rounded",
        "prism": f"prisms with ends sloping at {result.attrs.get('cap_slope_deg', 0):g}°",
        "crystal": "crystals of the given habit",
        "plate": f"plates {result.attrs.get('thickness_ratio', 0):.2g} times as thick as wide",
        "outline": "having the frames' mean outline",
    }[result.attrs["habit"]]
    pose = "tumbling" if result.attrs["orientation"] == "random" else "lying flat"
    smallest = three_figures(float(result["smallest_size_um"]))
    return (
        f"Particles were modelled as {habit}, {pose}. Lengths below {smallest} µm are not counted."
    )


def _shape_dependence(result: xr.Dataset) -> Panel:
    figure, (sizes, misfit) = new_figure(2, height_in=2.7)
    ratio = result["assumed_ratio"].values
    sizes.plot(ratio, result["assumed_dv50_um"], "o-", color=canvas.BLUE)
    sizes.axhline(float(result["dv50_um"]), color=canvas.GREY, linestyle=":")
    misfit.plot(ratio, 100 * result["assumed_fit_error"].values, "o-", color=canvas.BLUE)
    for axes, label in ((sizes, "dv50 (µm)"), (misfit, "Misfit of the chords (%)")):
        axes.set(xscale="log", xlabel="Assumed aspect ratio", ylabel=label, ylim=(0, None))
        plain_log_ticks(axes.xaxis, np.min(ratio), np.max(ratio))
    caption = (
        "The shape was not measured. Left: the median length that each aspect ratio would give; "
        "the dotted line is the one reported. Right: shapes with about the same misfit cannot be "
        "told apart by the chords."
    )
    return Panel("assumed_shape.png", "If the shape were different", caption, figure)
