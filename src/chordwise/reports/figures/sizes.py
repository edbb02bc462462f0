"""Size distributions, and the fit to the chords."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import cycle, product

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from chordwise.arrays import Floats
from chordwise.distribution import bin_edges, percentile_um
from chordwise.methods import TITLES
from chordwise.reports.figures import canvas
from chordwise.reports.figures.canvas import Panel, log_size_axis, new_figure

COLOURS = {"images": canvas.GREY, "method1": canvas.ORANGE, "method2": canvas.GREEN}
SAMPLE_COLOURS = (canvas.BLUE, canvas.ORANGE, canvas.GREEN, canvas.RED, canvas.PINK, canvas.SKY)
SAMPLES_PER_PLOT = 12


def size_panels(results: Sequence[xr.Dataset]) -> Iterator[Panel]:
    figure, (by_volume, by_number) = new_figure(2)
    _draw_methods(by_volume, results, "volume")
    _draw_methods(by_number, results, "number")
    yield Panel(
        "sizes.png",
        "Size distributions",
        "By volume shows where the material is; by number, where most particles are. The thick "
        "line is the recommended result. Equal areas under a curve are equal shares.",
        figure,
    )
    if any("fitted_counts" in result for result in results):
        figure, (axes,) = new_figure(height_in=2.8)
        _draw_cld_fit(axes, results)
        yield Panel(
            "chord_fit.png",
            "Measured and fitted chords",
            "The chords that each size distribution would give, over those that the probe "
            "counted. A good fit is needed, but it does not prove the shape.",
            figure,
        )


def sizes_and_fit(results: Sequence[xr.Dataset]) -> Figure:
    figure, (by_volume, by_number, chords) = new_figure(3)
    _draw_methods(by_volume, results, "volume")
    _draw_methods(by_number, results, "number")
    _draw_cld_fit(chords, results)
    return figure


def overlay_panels(recommended: Mapping[str, xr.Dataset]) -> Iterator[Panel]:
    """All samples' recommended distributions, a readable number to a plot, on the same axes."""
    names = list(recommended)
    for page, first in enumerate(range(0, len(names), SAMPLES_PER_PLOT), start=1):
        figure, plots = new_figure(2, height_in=3.4)
        for axes, weight in zip(plots, ("volume", "number"), strict=True):
            styles = cycle(product(("-", "--"), SAMPLE_COLOURS))
            for name, (dashes, colour) in zip(
                names[first:][:SAMPLES_PER_PLOT], styles, strict=False
            ):
                result = recommended[name]
                density = per_decade(result, f"{weight}_fraction")
                # A space keeps matplotlib from hiding a name that starts with an underscore.
                axes.plot(result["size_um"], density, dashes, color=colour, label=f" {name}")
            _frame_distribution(axes, list(recommended.values()), weight)
        plots[1].legend(loc="upper left", bbox_to_anchor=(1, 1))
        caption = "The recommended size distribution of each sample."
        yield Panel(f"samples_{page}.png", "Samples compared", caption, figure)


def per_decade(result: xr.Dataset, name: str) -> Floats:
    """Percent per decade of size, which does not depend on the bins."""
    return 100 * result[name].values / np.diff(np.log10(bin_edges(result)))


def _draw_methods(axes: Axes, results: Sequence[xr.Dataset], weight: str) -> None:
    for rank, result in enumerate(results):
        method = result.attrs["method"]
        axes.plot(
            result["size_um"],
            per_decade(result, f"{weight}_fraction"),
            color=COLOURS[method],
            linewidth=1 if rank else 2.2,
            zorder=2 if rank else 3,
            label=TITLES[method],
        )
    _frame_distribution(axes, results, weight)
    if weight == "volume":
        axes.legend()


def _frame_distribution(axes: Axes, results: Sequence[xr.Dataset], weight: str) -> None:
    ends_um = [
        percentile_um(bin_edges(result), result[f"{weight}_fraction"].values, percent)
        for result in results
        for percent in (0.5, 99.5)
    ]
    log_size_axis(axes, "Length", float(np.nanmin(ends_um)) / 1.5, float(np.nanmax(ends_um)) * 1.5)
    axes.set(title=f"By {weight}", ylabel="% per decade", ylim=(0, None))


def _draw_cld_fit(axes: Axes, results: Sequence[xr.Dataset]) -> None:
    fitted = [result for result in results if "fitted_counts" in result]
    chord_um = fitted[0]["chord_um"].values
    axes.plot(chord_um, fitted[0]["measured_counts"], ".", color=canvas.INK, label="Measured")
    for result in fitted:
        method = result.attrs["method"]
        label = f"{TITLES[method]} ({float(result['fit_error']):.1%} off)"
        axes.plot(chord_um, result["fitted_counts"], color=COLOURS[method], label=label)
    log_size_axis(axes, "Chord length", chord_um[0], chord_um[-1])
    axes.set(title="Chords", ylabel="Counts per channel", ylim=(0, None))
    axes.legend()
