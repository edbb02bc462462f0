"""A series as two shapes."""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from chordwise.core.caveats import warnings_of
from chordwise.reports.figures import canvas
from chordwise.reports.figures.canvas import Panel
from chordwise.reports.figures.moments import draw_curves, evenly_chosen, same_sizes, time_labels
from chordwise.reports.numbers import three_figures

COLOURS = (canvas.BLUE, canvas.RED)
TABLE_TIMES = 5


def two_shapes_panels(found: xr.Dataset) -> Iterator[Panel]:
    shapes = {str(name): found.sel(shape=name) for name in found["shape"].values}
    labels = time_labels(found["time_s"].values)
    yield _through_time(found, shapes, labels)
    yield _distributions(shapes, labels)
    yield _how_found(found, shapes, labels)


def _through_time(found: xr.Dataset, shapes: dict[str, xr.Dataset], labels: list[str]) -> Panel:
    figure, (shares, sizes) = canvas.new_figure(2)
    time_min = found["time_s"].values / 60
    for (name, one), colour in zip(shapes.items(), COLOURS, strict=True):
        for axes, factor, names in (
            (shares, 100, ("volume_share", "volume_share_low", "volume_share_high")),
            (sizes, 1, ("dv50_um", "dv10_um", "dv90_um")),
        ):
            middle, low, high = (factor * one[key].values for key in names)
            axes.fill_between(time_min, low, high, color=colour, alpha=0.2, lw=0)
            axes.plot(time_min, middle, color=colour, label=name)
    _share_axes(shares)
    sizes.set(xlabel="Time (min)", ylabel="Length: dv50, and dv10 to dv90 (µm)", ylim=(0, None))
    figure.legend(*shares.get_legend_handles_labels(), loc="outside right upper")
    table = [["Time", *(f"{n}: {x}" for n in shapes for x in ("% of the volume", "dv50 (µm)"))]]
    for index in evenly_chosen(len(labels), TABLE_TIMES):
        table.append([labels[index]])
        for now in (one.isel(time=index) for one in shapes.values()):
            share, low, high = (100 * float(now[f"volume_share{x}"]) for x in ("", "_low", "_high"))
            table[-1] += [
                "-" if np.isnan(share) else f"{share:.0f} ({low:.0f}-{high:.0f})",
                three_figures(float(now["dv50_um"])),
            ]
    caption = (
        "Each shape's share of the solids' volume with its plausible range, and its median length "
        "with the span from dv10 to dv90. They rest on the shapes and growth laws in the config, "
        f"and on a {found.attrs['orientation']} orientation. The geometric observability condition "
        f"of Brivadis and Sacchelli is {found.attrs['geometric_condition']}."
    )
    return Panel("shares.png", "Two shapes", caption, figure, False, table, warnings_of(found))


def _distributions(shapes: dict[str, xr.Dataset], labels: list[str]) -> Panel:
    figure, plots = canvas.new_figure(2)
    for axes, (name, one) in zip(plots, shapes.items(), strict=True):
        axes.set_title(name)
        scaled = one.assign(
            volume_fraction=(one["volume_fraction"] * one["volume_share"]).fillna(0)
        )
        draw_curves(axes, scaled, "volume", labels, "Length")
    same_sizes(plots)
    figure.legend(*plots[0].get_legend_handles_labels(), loc="outside right upper")
    caption = "The area under a curve is that shape's share of the volume at that time."
    return Panel("distributions.png", "Each shape's sizes", caption, figure)


def _how_found(found: xr.Dataset, shapes: dict[str, xr.Dataset], labels: list[str]) -> Panel:
    figure, (chords, shares) = canvas.new_figure(2)
    chord_um, colours = found["chord_um"].values, (canvas.INK, canvas.GREEN, canvas.ORANGE)
    for index, colour in zip(evenly_chosen(len(labels), 3), colours, strict=True):
        chords.plot(chord_um, found["measured_counts"][index], ".", color=colour, markersize=3)
        chords.plot(chord_um, found["fitted_counts"][index], color=colour, label=labels[index])
    canvas.log_size_axis(chords, "Chord length", chord_um[0], chord_um[-1])
    chords.set_ylabel("Chords per scan")
    chords.legend()
    name, first = next(iter(shapes.items()))
    for key, style, words in (("", "-", "the fit"), ("observer_", "--", "the observer")):
        share = 100 * first[f"{key}volume_share"]
        shares.plot(
            found["time_s"] / 60, share, style, color=COLOURS[0], label=f"{name}, by {words}"
        )
    _share_axes(shares)
    shares.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2)
    columns = {
        "Aspect ratio, given": "aspect_ratio",
        "if fitted": "free_aspect_ratio",
        "Growth (µm/s), given": "growth_um_s",
        "if fitted ": "free_growth_um_s",
        "Spread of the ratio": "aspect_spread",
        "Box share": "box_share",
    }
    table = [["Shape", *columns]]
    for name, one in shapes.items():
        table.append([name, *(three_figures(np.round(float(one[k]), 6)) for k in columns.values())])
    caption = (
        "Measured chords (points) and the fit (lines), which misses them by "
        f"{float(found['lasting_error']):.0%} beyond noise. The published observer is for "
        "comparison only: it leaves out that large crystals are hit more often, and can be far off."
    )
    return Panel("fit.png", "How the shapes were separated", caption, figure, True, table)


def _share_axes(axes: Axes) -> None:
    axes.set(xlabel="Time (min)", ylabel="% of the volume", ylim=(-1, 101))
