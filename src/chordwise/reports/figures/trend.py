"""A series through time."""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from chordwise.core.arrays import Floats
from chordwise.core.caveats import warnings_of
from chordwise.reports.figures import canvas
from chordwise.reports.figures.canvas import Panel, new_figure, plain_log_ticks
from chordwise.reports.figures.sizes import per_decade

MOST_COLUMNS = 1500
BANDS = {
    "counts_below_10_um": "< 10 µm",
    "counts_10_100_um": "10–100 µm",
    "counts_above_100_um": "> 100 µm",
}
BAND_COLOURS = (canvas.ORANGE, canvas.GREEN, canvas.PINK)


def trend_panels(trend: xr.Dataset) -> Iterator[Panel]:
    if not np.isnan(trend["time_s"]).any():
        trend = trend.sortby("time_s")
    time, label = _time_axis(trend)
    by_chords = "counts" in trend
    layout = (2, 2) if by_chords else (3, 1)
    figure, (sizes, shape, growth, *counts) = new_figure(*layout, height_in=2.7)
    marker = "." if len(time) < 30 else ""
    for name, colour in (("dv90", canvas.SKY), ("dv50", canvas.BLUE), ("dn50", canvas.GREEN)):
        low, high = trend[f"{name}_low_um"], trend[f"{name}_high_um"]
        sizes.fill_between(time, low, high, color=colour, alpha=0.2, lw=0)
        sizes.plot(time, trend[f"{name}_um"], color=colour, marker=marker, label=name)
    if by_chords:
        words = "Square-weighted mean chord"
        sizes.plot(time, trend["chord_mean_sq_um"], "--", color=canvas.GREY, label=words)
        for (name, words), colour in zip(BANDS.items(), BAND_COLOURS, strict=True):
            counts[0].plot(time, trend[name], color=colour, marker=marker, label=words)
        _finish(counts[0], label, "Chords per scan")
    _finish(sizes, label, "Length (µm)")
    shape.plot(time, trend["aspect_ratio"], color=canvas.BLUE, marker=marker)
    shape.set(xlabel=label, ylabel="Aspect ratio", ylim=(0, 1.03))
    for side, colour in (("length", canvas.BLUE), ("width", canvas.RED)):
        growth.plot(time, 60 * trend[f"growth_{side}_um_s"], color=colour, label=f"Mean {side}")
    growth.axhline(0, color=canvas.GREY, lw=0.6)
    growth.set(xlabel=label, ylabel="Growth (µm/min)", xlim=shape.get_xlim())
    if np.isnan(trend["growth_length_um_s"]).all():
        growth.set(title="Too little data for growth rates", yticks=[])
    else:
        growth.legend()
    clock = trend.attrs.get("time_source")
    shown = (
        "Sizes with their 95 % intervals beside the probe's own figure; shape; growth; and the "
        "probe's count bands."
        if by_chords
        else "Sizes with their 95 % intervals, shape and growth, from the frames alone."
    )
    caption = (
        f"{shown} Nucleation and breakage lower the mean size, so growth is that of single "
        "crystals only while their number is steady."
        + (f" The frames' times were taken from {clock}." if clock else "")
    )
    yield Panel("trend.png", "Through the run", caption, figure, warnings=warnings_of(trend))
    if len(time) > 1:
        yield _heat_map(trend.isel(scan=slice(None, None, -(-len(time) // MOST_COLUMNS))))


def _heat_map(trend: xr.Dataset) -> Panel:
    figure, (axes,) = new_figure(height_in=3.0)
    time, label = _time_axis(trend)
    density = per_decade(trend, "volume_fraction")
    top = float(np.nanpercentile(np.nanmax(density[~np.isnan(density[:, 0])], axis=1), 95))
    mesh = axes.pcolormesh(time, trend["size_um"], density.T, shading="nearest", vmin=0, vmax=top)
    figure.colorbar(mesh, label="% of the volume per decade", pad=0.01)
    low_um = max(float(trend["dv10_um"].min()) / 2.5, float(trend["size_um"][0]))
    high_um = min(float(trend["dv90_um"].max()) * 2, float(trend["size_um"][-1]))
    axes.set(xlabel=label, yscale="log", ylim=(low_um, high_um), ylabel="Length (µm)")
    plain_log_ticks(axes.yaxis, low_um, high_um)
    caption = "Each column is the distribution by volume at one time."
    caption += " Scans with no chords are blank." * ("counts" in trend)
    return Panel("size_against_time.png", "Size against time", caption, figure)


def _time_axis(trend: xr.Dataset) -> tuple[Floats, str]:
    time_s = trend["time_s"].values
    if np.isnan(time_s).any():
        return trend["scan"].values.astype(float), "Scan"
    return (time_s / 3600, "Time (h)") if np.ptp(time_s) > 4 * 3600 else (time_s / 60, "Time (min)")


def _finish(axes: Axes, time_label: str, label: str) -> None:
    axes.set(xlabel=time_label, ylabel=label, ylim=(0, 1.25 * axes.get_ylim()[1]))
    axes.legend(ncols=4, loc="upper left", columnspacing=0.8, handlelength=1.3)
