"""Distributions that were reconstructed from moments."""

from collections.abc import Sequence

import matplotlib as mpl
import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from chordwise.core.arrays import Floats, Ints
from chordwise.reports.figures import canvas
from chordwise.reports.figures.sizes import per_decade

MOST_CURVES = 7
VISIBLE_SHARE = 0.005  # of the highest peak


def evenly_chosen(count: int, most: int = MOST_CURVES) -> Ints:
    """Indices that include the first and the last."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(int)


def time_labels(time_s: Floats) -> list[str]:
    return [f"{round(now_s / 60, 1 if time_s[-1] > 600 else 3):g} min" for now_s in time_s]


def same_sizes(plots: Sequence[Axes]) -> None:
    """Curves side by side would look alike if each had its own range."""
    limits_um = np.array([axes.get_xlim() for axes in plots])
    for axes in plots:
        axes.set_xlim(limits_um.min(), limits_um.max())
        canvas.plain_log_ticks(axes.xaxis, *axes.get_xlim())


def draw_curves(
    axes: Axes, curves: xr.Dataset, weight: str, labels: Sequence[str], size_label: str
) -> None:
    """Some rows of WEIGHT_fraction (row, size), from dark to light."""
    shown = evenly_chosen(len(labels))
    density, size_um = per_decade(curves, f"{weight}_fraction")[shown], curves["size_um"].values
    colours = mpl.colormaps["viridis"](np.linspace(0, 0.85, len(shown)))
    for row, curve, colour in zip(shown, density, colours, strict=True):
        axes.plot(size_um, curve, color=colour, label=labels[row])
    visible_um = size_um[density.max(axis=0) >= VISIBLE_SHARE * density.max()]
    canvas.log_size_axis(axes, size_label, visible_um[0] / 1.1, visible_um[-1] * 1.1)
    axes.set(ylabel=f"% of the {weight} per decade", ylim=(0, None))


def distributions_figure(curves: xr.Dataset, labels: Sequence[str], size_label: str) -> Figure:
    figure, plots = canvas.new_figure(2)
    for axes, weight in zip(plots, ("number", "volume"), strict=True):
        draw_curves(axes, curves, weight, labels, size_label)
    same_sizes(plots)
    figure.legend(*plots[0].get_legend_handles_labels(), loc="outside right upper")
    return figure
