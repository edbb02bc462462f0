"""A series through time."""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from chordwise.chords.screening import stretches
from chordwise.core.arrays import Bools, Floats
from chordwise.core.caveats import warnings_of
from chordwise.process.trends.selection import OUTSIDE
from chordwise.reports.figures import canvas
from chordwise.reports.figures.canvas import Panel, new_figure, plain_log_ticks
from chordwise.reports.figures.sizes import per_decade
from chordwise.reports.tables import Row, event_rows

MOST_COLUMNS = 800
BANDS = {
    "counts_below_10_um": "< 10 µm",
    "counts_10_100_um": "10–100 µm",
    "counts_above_100_um": "> 100 µm",
}
BAND_COLOURS = (canvas.ORANGE, canvas.GREEN, canvas.PINK)


def trend_panels(trend: xr.Dataset) -> Iterator[Panel]:
    if not np.isnan(trend["time_s"]).any():
        trend = trend.sortby("time_s")
    events, trend = event_rows(trend), trend.isel(scan=trend["scan_warning"].values != OUTSIDE)
    scans, trend = trend.sizes["scan"], _thinned(trend, events)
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
        chord_um = trend["chord_mean_sq_um"].where(trend["dv50_um"].notnull())
        sizes.plot(time, chord_um, "--", color=canvas.GREY, label=words)
        for (name, words), colour in zip(BANDS.items(), BAND_COLOURS, strict=True):
            counts[0].plot(time, trend[name], color=colour, marker=marker, label=words)
        _finish(counts[0], label, "Chords per scan")
    _finish(sizes, label, "Length (µm)")
    shape.plot(time, trend["aspect_ratio"], color=canvas.BLUE, marker=marker)
    shape.set(xlabel=label, ylabel="Aspect ratio", ylim=(0, 1.03))
    for side, colour in (("length", canvas.BLUE), ("width", canvas.RED)):
        if f"growth_{side}_low_um_s" in trend:
            low, high = (60 * trend[f"growth_{side}_{end}_um_s"] for end in ("low", "high"))
            growth.fill_between(time, low, high, color=colour, alpha=0.2, lw=0)
        growth.plot(time, 60 * trend[f"growth_{side}_um_s"], color=colour, label=f"Mean {side}")
    growth.axhline(0, color=canvas.GREY, lw=0.6)
    growth.set(xlabel=label, ylabel="Growth (µm/min)", xlim=shape.get_xlim())
    if np.isnan(trend["growth_length_um_s"]).all():
        growth.set(title="Too little data for growth rates", yticks=[])
    else:
        growth.legend()
    for axes in figure.axes:
        _mark(axes, trend, events, named=axes is shape)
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
        + " Grey bands are scans that are not used." * (not _used(trend).all())
        + f" {len(time):,} of the {scans:,} scans are drawn." * (len(time) < scans)
        + (f" The frames' times were taken from {clock}." if clock else "")
    )
    table, warnings = _event_table(events), warnings_of(trend)
    yield Panel("trend.png", "Through the run", caption, figure, table=table, warnings=warnings)
    if "temperature_c" in trend:
        yield _conditions(trend, events)
    if len(time) > 1 and trend["dv50_um"].notnull().any():
        yield _heat_map(trend)


def _thinned(trend: xr.Dataset, events: list[Row]) -> xr.Dataset:
    """As many scans as a picture can show, with the events and the ends of every gap."""
    count, used = trend.sizes["scan"], _used(trend)
    kept = np.isin(trend["scan"].values, [event["scan"] for event in events])
    kept[:: -(-count // MOST_COLUMNS)] = kept[-1] = True
    turns = np.flatnonzero(used[1:] != used[:-1])
    kept[turns] = kept[turns + 1] = True
    return trend.isel(scan=kept)


def _conditions(trend: xr.Dataset, events: list[Row]) -> Panel:
    time, label = _time_axis(trend)
    readings = {"Temperature (°C)": trend["temperature_c"].values}
    if "logged" in trend:
        readings |= dict(zip(trend["log_column"].values, trend["logged"].values.T, strict=True))
    beside = "counts" if "counts" in trend else "dv50_um"
    figure, rows = new_figure(1, len(readings), height_in=2.4)
    for axes, (name, values) in zip(rows, readings.items(), strict=True):
        axes.plot(time, values, color=canvas.RED)
        axes.set_xlabel(label)
        axes.set_ylabel(name, color=canvas.RED)
        other = axes.twinx()
        other.plot(time, trend[beside], color=canvas.BLUE, lw=0.8)
        other.set_ylabel(
            "Chords per scan" if beside == "counts" else "dv50 (µm)", color=canvas.BLUE
        )
        other.set_ylim(bottom=0)
        other.spines.right.set_visible(True)
        _mark(axes, trend, events, named=axes is rows[0])
    caption = f"The temperature is the log's column '{trend.attrs['temperature_column']}'."
    return Panel("conditions.png", "The process log", caption, figure)


def _used(trend: xr.Dataset) -> Bools:
    return trend["used"].values if "used" in trend else np.ones(trend.sizes["scan"], bool)


def _mark(axes: Axes, trend: xr.Dataset, events: list[Row], named: bool) -> None:
    """Shade the scans that are not used, and draw a line at each event."""
    time, _ = _time_axis(trend)
    edges, upright = (
        np.r_[time[0], (time[1:] + time[:-1]) / 2, time[-1]],
        axes.get_xaxis_transform(),
    )
    spans = [(edges[a], edges[b] - edges[a]) for a, b in stretches(~_used(trend))]
    if spans:
        axes.broken_barh(spans, (0, 1), transform=upright, color=canvas.GREY, alpha=0.2, lw=0)
    if np.ptp(time):
        axes.set_xlim(time[0] - 0.01 * np.ptp(time), time[-1] + 0.01 * np.ptp(time))
    for event in events:
        at = time[trend["scan"].values == event["scan"]][0]
        axes.axvline(at, color=canvas.INK, lw=0.7, ls=":")
        if named:
            axes.text(at, 0.03, event["event"], transform=upright, rotation=90, ha="right", size=8)


def _event_table(events: list[Row]) -> list[list[str]]:
    def figure(value: float | None, scale: float = 1) -> str:
        return "" if value is None or np.isnan(value) else f"{value / scale:.1f}"

    rows = [
        [
            event["event"].capitalize(),
            str(event["scan"]),
            event["time"].replace("T", " "),
            figure(event["time_s"], 60),
            figure(event["temperature_c"]),
        ]
        for event in events
    ]
    columns = zip(["Event", "Scan", "Clock", "Time (min)", "Temperature (°C)"], *rows, strict=True)
    return list(map(list, zip(*(cells for cells in columns if any(cells[1:])), strict=True)))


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
    caption += " Scans that are not used are blank." * ("counts" in trend)
    return Panel("size_against_time.png", "Size against time", caption, figure)


def _time_axis(trend: xr.Dataset) -> tuple[Floats, str]:
    time_s = trend["time_s"].values
    if np.isnan(time_s).any():
        return trend["scan"].values.astype(float), "Scan"
    return (time_s / 3600, "Time (h)") if np.ptp(time_s) > 4 * 3600 else (time_s / 60, "Time (min)")


def _finish(axes: Axes, time_label: str, label: str) -> None:
    axes.set(xlabel=time_label, ylabel=label, ylim=(0, 1.25 * axes.get_ylim()[1]))
    axes.legend(ncols=4, loc="upper left", columnspacing=0.8, handlelength=1.3)
