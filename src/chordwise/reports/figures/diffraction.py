"""The fit to the scattered light, detector by detector."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from chordwise.core.methods import TITLES
from chordwise.reports.figures import canvas
from chordwise.reports.figures.canvas import Panel, new_figure, plain_log_ticks
from chordwise.reports.figures.sizes import COLOURS

SHOWN_MISFIT_PERCENT = 60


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
