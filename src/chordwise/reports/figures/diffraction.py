"""The fit to the scattered light, detector by detector, and the instrument's own result."""

from collections.abc import Iterator, Sequence

import numpy as np
import xarray as xr

from chordwise.core.distribution import PERCENTS
from chordwise.core.methods import TITLES
from chordwise.reports.figures import canvas
from chordwise.reports.figures.canvas import Panel, log_size_axis, new_figure, plain_log_ticks
from chordwise.reports.figures.sizes import (
    COLOURS,
    draw_distribution,
    occupied_range_um,
    per_decade,
)
from chordwise.reports.numbers import three_figures, with_limits

SHOWN_MISFIT_PERCENT = 60
SHOWN_STRAY_SHARE = 0.05


def scattering_fit_panel(results: Sequence[xr.Dataset]) -> Panel:
    """The results must include that of the method diffraction."""
    figure, (light, misfit) = new_figure(2)
    alone = next(result for result in results if result.attrs["method"] == "diffraction")
    angle_deg, measured = alone["angle_deg"].values, alone["measured_intensity"].values
    error_percent = 200 * alone["intensity_error"].values
    light.plot(angle_deg, measured, ".", color=canvas.INK, label="Measured", zorder=3)
    misfit.fill_between(
        angle_deg, -error_percent, error_percent, color=canvas.GREY, alpha=0.2, lw=0
    )
    for result in results:
        if "fitted_intensity" in result:
            method, fitted = result.attrs["method"], result["fitted_intensity"].values
            light.plot(angle_deg, fitted, color=COLOURS[method], label=TITLES[method])
            misfit.plot(
                angle_deg, 100 * np.log(fitted / measured), ".-", color=COLOURS[method], lw=0.8
            )
    stray = alone["stray_intensity"].values if "stray_intensity" in alone else 0 * measured
    if (abs(stray) > SHOWN_STRAY_SHARE * measured).any():
        label = "Less the stray light"
        light.plot(angle_deg, alone["fitted_intensity"] - stray, "--", c=canvas.GREY, label=label)
    light.set(title="Scattered light", yscale="log", ylabel="Relative intensity")
    plain_log_ticks(light.yaxis, measured.min(), measured.max())
    light.legend(loc="lower left")
    limits = (-SHOWN_MISFIT_PERCENT, SHOWN_MISFIT_PERCENT)
    misfit.set(title="Misfit of each detector", ylabel="100 ln(fitted / measured)", ylim=limits)
    for axes in (light, misfit):
        axes.set(xscale="log", xlabel="Angle in the medium (degrees)")
        plain_log_ticks(axes.xaxis, angle_deg[0], angle_deg[-1])
    theory = {1.0: "Mie theory", 0.0: "Fraunhofer theory"}.get(
        float(alone["clarity"]), "the mean of Mie and Fraunhofer theory"
    )
    caption = (
        "Large particles scatter to small angles, and fines to wide ones. The grey band is twice "
        f"the error that the fit of spheres allows each detector. That fit used {theory}."
    )
    if any(result.attrs["method"] == "joint" for result in results):
        caption += (
            " The fit to all sensors gives little weight to wide angles, where light that has "
            "passed through the particles outshines diffraction."
        )
    return Panel("scattering_fit.png", "Measured and fitted scattering", caption, figure)


def vendor_panels(results: Sequence[xr.Dataset]) -> Iterator[Panel]:
    """The spheres beside the instrument's own, if its file held them."""
    alone = next(result for result in results if result.attrs["method"] == "diffraction")
    if "vendor_volume_fraction" not in alone:
        return
    figure, (axes,) = new_figure(height_in=2.8)
    draw_distribution(axes, alone, "volume_fraction", COLOURS["diffraction"], "chordwise")
    theirs = per_decade(alone, "vendor_volume_fraction")
    axes.plot(alone["size_um"], theirs, color=canvas.INK, lw=1.2, label="The instrument")
    low_um, high_um = occupied_range_um([alone], "volume_fraction")
    resolved_um = float(alone["resolved_um"])
    high_um = max(high_um, 1.5 * resolved_um)
    axes.axvspan(resolved_um, high_um, color=canvas.GREY, alpha=0.15, lw=0, label="Unresolved")
    log_size_axis(axes, "Sphere diameter", low_um, high_um)
    axes.set(title="By volume", ylabel="% per decade", ylim=(0, None))
    axes.legend(loc="upper left")
    table = [["Size (µm)", "chordwise (95 %)", "The instrument", "Difference"]]
    for name in (f"dv{percent}" for percent in PERCENTS):
        ours = [float(alone[f"{name}{end}_um"]) for end in ("", "_low", "_high")]
        vendor_um = float(alone[f"vendor_{name}_um"])
        difference = f"{ours[0] / vendor_um - 1:+.0%}"
        table.append([name, with_limits(*ours), three_figures(vendor_um), difference])
    caption = (
        "Both come from the same light, and the instrument's result played no part in chordwise's. "
        "Agreement is not accuracy: both take the particles for spheres, and a coarse mode in "
        "either may be partly stray light."
    )
    yield Panel("vendor.png", "Beside the instrument's own result", caption, figure, table=table)
