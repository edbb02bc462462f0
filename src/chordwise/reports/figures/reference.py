"""The methods' distributions over the offline reference."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from chordwise.core.arrays import Floats
from chordwise.core.caveats import warnings_of
from chordwise.core.distribution import midpoints
from chordwise.core.methods import TITLES
from chordwise.reference.basis import BASIS_WORDS
from chordwise.reference.comparison import verdicts
from chordwise.reports.figures import canvas
from chordwise.reports.figures.canvas import Panel, log_size_axis, new_figure
from chordwise.reports.figures.sizes import COLOURS
from chordwise.reports.numbers import three_figures

_VERDICT_WORDS = {True: "", False: " ✗", None: ""}


def reference_panel(comparison: xr.Dataset) -> Panel:
    figure, (density, cumulative) = new_figure(2)
    edges_um, basis = comparison["edge_um"].values, BASIS_WORDS[comparison.attrs["size_basis"]]
    curves = [comparison["reference_undersize"].values, *comparison["result_undersize"].values]
    styles: list[dict[str, Any]] = [
        {"color": canvas.INK, "lw": 2.2, "ls": "--", "label": "Reference", "zorder": 4}
    ]
    for index, method in enumerate(comparison["method"].values):
        width = 0.9 if index else 2.2
        styles.append({"color": COLOURS[method], "lw": width, "label": TITLES[method]})
    per_decade = 100 * np.diff(curves) / np.diff(np.log10(edges_um))
    for undersize, shares, style in zip(curves, per_decade, styles, strict=True):
        density.plot(midpoints(edges_um), shares, **style)
        cumulative.plot(edges_um, 100 * undersize, **style)
    for axes in (density, cumulative):
        _frame(axes, basis, edges_um, np.array(curves[:2]))
    # Spikes of the other methods must not flatten the reference and the recommended curve.
    top = 1.3 * np.nanmax(per_decade[:2])
    density.set(title=f"By {comparison.attrs['weighting']}", ylabel="% per decade", ylim=(0, top))
    cumulative.set(title="Cumulative", ylabel="% below", ylim=(0, 101))
    cumulative.legend(loc="upper left")
    return Panel(
        "reference.png",
        "Against the reference",
        _caption(comparison, basis),
        figure,
        table=_table(comparison),
        warnings=warnings_of(comparison),
    )


def _frame(axes: Axes, basis: str, edges_um: Floats, undersize: Floats) -> None:
    low_um = edges_um[(undersize > 0.005).any(axis=0)].min()
    high_um = edges_um[(undersize < 0.995).any(axis=0)].max()
    log_size_axis(axes, basis.capitalize(), low_um / 2, high_um * 2)


def _caption(comparison: xr.Dataset, basis: str) -> str:
    count, first = comparison.sizes["record"], comparison.isel(record=0)
    name = str(first["record_name"].values)
    chosen = f"the mean of {count} repeats" if count > 1 else f"record {int(first['record'])}"
    caption = (
        f"The reference is {chosen} of {comparison.attrs['source']}{name and f' ({name})'}. Sizes "
        f"are {basis}s in µm, by {comparison.attrs['weighting']}, with the difference from the "
        "reference in brackets; ✗ marks one beyond its tolerance. The distance is the mean "
        "difference in size over all percentiles."
    )
    if np.isfinite(variation := float(comparison["chord_cv_percent"])):
        caption += (
            " Between the probe's scans, the square-weighted mean chord has a coefficient of "
            f"variation of {variation:.1f} %."
        )
    return caption


def _table(comparison: xr.Dataset) -> list[list[str]]:
    sizes_um = comparison["reference_um"].values[:-1]
    rows = [["", "d10", "d50", "d90", "Distance", "Agrees"]]
    rows.append(["Reference", *map(three_figures, sizes_um), "", ""])
    if comparison.sizes["record"] > 1:
        variation = comparison["reference_cv_percent"].values[:-1]
        rows.append(["Its coefficient of variation", *map(_percent, variation), "", ""])
    for index, passed in enumerate(verdicts(comparison)):
        one = comparison.isel(method=index)
        *differences, distance = one["difference_percent"].values
        pairs = zip(one["result_um"].values, differences, strict=False)
        cells = [f"{three_figures(size)} ({_percent(gap, '+')})" for size, gap in pairs]
        marked = zip([*cells, _percent(distance)], passed, strict=True)
        overall = "no" if False in passed else "where known" if None in passed else "yes"
        title = TITLES[str(one["method"].values)]
        rows.append([title, *(cell + _VERDICT_WORDS[ok] for cell, ok in marked), overall])
    return [
        *rows,
        [
            "Tolerance",
            *(f"{t:g} %" if t > 0 else "none" for t in comparison["tolerance_percent"].values),
            "",
        ],
    ]


def _percent(value: float, sign: str = "") -> str:
    return f"{value:{sign}.1f} %" if np.isfinite(value) else "-"
