"""Size distributions, and the fit to the chords."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import cycle, product

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from chordwise.core.arrays import Floats
from chordwise.core.distribution import bin_edges, has_distribution, percentile_um
from chordwise.core.methods import PUBLISHED, TITLES
from chordwise.reports.figures import canvas
from chordwise.reports.figures.canvas import Panel, log_size_axis, new_figure

COLOURS = {
    "bayes": canvas.BLUE,
    "images": canvas.GREY,
    "method1": canvas.ORANGE,
    "method2": canvas.GREEN,
    "diffraction": canvas.PINK,
    "pareto": canvas.SKY,
    "joint": canvas.RED,
}
SAMPLE_COLOURS = (canvas.BLUE, canvas.ORANGE, canvas.GREEN, canvas.RED, canvas.PINK, canvas.SKY)
SAMPLES_PER_PLOT = 12


def size_panels(results: Sequence[xr.Dataset]) -> Iterator[Panel]:
    if not has_distribution(results[0]):
        return
    published = [result for result in results[1:] if result.attrs["method"] in PUBLISHED]
    yield Panel(
        "sizes.png",
        "Size distributions",
        "By volume shows where the material is; by number, where most particles are. The thick "
        "line is the recommended result, with its 95 % band if it has one. Equal areas are "
        "equal shares.",
        _distributions(_own(results))[0],
    )
    if published:
        yield Panel(
            "published_sizes.png",
            "The published methods' distributions",
            "Beside the recommended result, for comparison. They can show peaks that are not real.",
            _distributions([results[0], *published])[0],
            detail=True,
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
    figure, (chords,) = _distributions(_own(results), spare_plots=1)
    _draw_cld_fit(chords, _own(results))
    chords.set_ylim(top=1.25 * chords.get_ylim()[1])  # room for the legend
    return figure


def _own(results: Sequence[xr.Dataset]) -> list[xr.Dataset]:
    """The recommended result, and the others that are not published methods."""
    return [results[0], *(r for r in results[1:] if r.attrs["method"] not in PUBLISHED)]


def _distributions(
    results: Sequence[xr.Dataset], spare_plots: int = 0
) -> tuple[Figure, list[Axes]]:
    figure, (by_volume, by_number, *spare) = new_figure(2 + spare_plots)
    _draw_methods(by_volume, results, "volume")
    _draw_methods(by_number, results, "number")
    figure.legend(*by_volume.get_legend_handles_labels(), loc="outside lower center", ncols=4)
    return figure, spare


def overlay_panels(recommended: Mapping[str, xr.Dataset]) -> Iterator[Panel]:
    """All samples' recommended distributions, a readable number to a plot, on the same axes."""
    recommended = {name: r for name, r in recommended.items() if has_distribution(r)}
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
                label = f" {name}{' (spheres)' * _is_of_spheres(result)}"
                axes.plot(result["size_um"], density, dashes, color=colour, label=label)
            _frame_distribution(axes, list(recommended.values()), weight)
        plots[1].legend(loc="upper left", bbox_to_anchor=(1, 1))
        caption = "The recommended size distribution of each sample."
        yield Panel(f"samples_{page}.png", "Samples compared", caption, figure)


def per_decade(result: xr.Dataset, name: str) -> Floats:
    """Percent per decade of size, which does not depend on the bins."""
    return 100 * result[name].values / np.diff(np.log10(bin_edges(result)))


def draw_distribution(axes: Axes, result: xr.Dataset, name: str, colour: str, label: str) -> None:
    """A thick curve, with its 95 % band if the method gives one."""
    if f"{name}_low" in result:
        low, high = (per_decade(result, f"{name}_{end}") for end in ("low", "high"))
        axes.fill_between(result["size_um"], low, high, color=colour, alpha=0.2, lw=0)
    axes.plot(
        result["size_um"], per_decade(result, name), color=colour, lw=2.2, zorder=3, label=label
    )


def occupied_range_um(results: Sequence[xr.Dataset], name: str) -> tuple[float, float]:
    ends_um = [percentile_um(bin_edges(r), r[name].values, p) for r in results for p in (0.5, 99.5)]
    return float(np.min(ends_um)) / 1.5, float(np.max(ends_um)) * 1.5


def _draw_methods(axes: Axes, results: Sequence[xr.Dataset], weight: str) -> None:
    name, (best, *others) = f"{weight}_fraction", results
    draw_distribution(axes, best, name, COLOURS[best.attrs["method"]], TITLES[best.attrs["method"]])
    # Spikes of the other methods must not flatten the recommended curve.
    top = 1.6 * per_decade(best, name).max()
    for result in others:
        method = result.attrs["method"]
        axes.plot(
            result["size_um"],
            per_decade(result, name),
            color=COLOURS[method],
            lw=0.9,
            label=TITLES[method],
        )
    _frame_distribution(axes, results, weight)
    axes.set_ylim(0, top)


def _frame_distribution(axes: Axes, results: Sequence[xr.Dataset], weight: str) -> None:
    kinds = {_is_of_spheres(result) for result in results}
    label = (
        "Length or sphere diameter"
        if len(kinds) > 1
        else "Sphere diameter"
        if True in kinds
        else "Length"
    )
    log_size_axis(axes, label, *occupied_range_um(results, f"{weight}_fraction"))
    axes.set(title=f"By {weight}", ylabel="% per decade", ylim=(0, None))


def _is_of_spheres(result: xr.Dataset) -> bool:
    return result.attrs["size_basis"] == "sphere_diameter"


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
