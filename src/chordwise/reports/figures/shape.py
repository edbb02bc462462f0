"""The shapes of the measured objects."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from chordwise.reports.figures import canvas
from chordwise.reports.figures.canvas import Panel, log_size_axis, new_figure

MOST_POINTS = 5000


def shape_panels(shapes: xr.Dataset) -> Iterator[Panel]:
    yield _aspect_ratios(shapes)
    if "mean_radius_um" in shapes:
        yield _descriptor(shapes)


def _aspect_ratios(shapes: xr.Dataset) -> Panel:
    figure, (scatter, histogram) = new_figure(2, height_in=3.0)
    count = shapes.sizes["object"]
    shown = shapes.isel(object=slice(None, None, -(-count // MOST_POINTS)))
    length_um = shown["length_um"].values
    scatter.plot(length_um, shown["aspect_ratio"], ".", color=canvas.BLUE, alpha=0.35, markersize=4)
    log_size_axis(scatter, "Length", length_um.min() / 1.3, length_um.max() * 1.3)
    scatter.set(ylabel="Aspect ratio", ylim=(0, 1.03))
    edges = np.append(shapes["aspect_low"], shapes["aspect_high"][-1])
    histogram.stairs(shapes["histogram_count"], edges, fill=True, color=canvas.BLUE)
    histogram.set(xlabel="Aspect ratio (width / length)", ylabel="Objects", xlim=(0, 1.03))
    caption = (
        f"Aspect ratio against length for the {count:,} accepted objects, and its histogram "
        "(Freedman-Diaconis bins). 1 is round and 0.1 is a needle."
    )
    return Panel("aspect_ratio.png", "Shape", caption, figure)


def _descriptor(shapes: xr.Dataset) -> Panel:
    figure, (descriptor, sampling) = new_figure(2, height_in=2.8)
    angle_deg, mean_um = shapes["angle_deg"].values, shapes["mean_radius_um"].values
    spread_um = shapes["radius_spread_um"].values
    descriptor.fill_between(
        angle_deg, mean_um - spread_um, mean_um + spread_um, color=canvas.BLUE, alpha=0.2, lw=0
    )
    descriptor.plot(angle_deg, mean_um, color=canvas.BLUE)
    descriptor.set(
        xlabel="Angle from the farthest point (°)",
        ylabel="Distance from the centre (µm)",
        xticks=range(0, 361, 90),
        ylim=(0, None),
    )
    sampling.plot(shapes["subsample_size"], shapes["resampled_spread"], ".-", color=canvas.BLUE)
    sampling.set(xlabel="Objects drawn", ylabel="Spread of the mean aspect ratio", ylim=(0, None))
    caption = (
        "Left: the mean outline, unrolled, with one standard deviation either side. Its narrowest "
        f"over its widest span is {float(shapes['mean_descriptor_aspect_ratio']):.2f}. Right: how "
        "far the mean aspect ratio would scatter with fewer objects. A curve that has levelled "
        "off means that more frames would add little."
    )
    return Panel("descriptor.png", "Shape descriptor and sample size", caption, figure, detail=True)
