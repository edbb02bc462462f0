"""A sample's forecast: its moments through time, and the distribution at each time."""

import numpy as np
import xarray as xr

from chordwise.core.arrays import Floats, labelled
from chordwise.core.caveats import warnings_of, with_warnings
from chordwise.core.distribution import bin_edges, describe_statistic, midpoints, percentile_um
from chordwise.process.moments.families import FAMILIES, TWO_PARAMETER_FAMILIES
from chordwise.process.moments.mixture import size_figures
from chordwise.process.moments.qmom import ORDERS, PUBLISHED_MOMENTS, evolve
from chordwise.process.moments.reconstruct import binned, reconstruct
from chordwise.process.moments.surfaces import fit_surfaces
from chordwise.process.settings import QmomSettings, require
from chordwise.readers.sizes.moments import MomentSet, MomentTable

TIMES = 61
START_MISS = 0.05
PACKED_SHARE, LARGEST_UM = 0.5, 1e5


def forecast(result: xr.Dataset | None, settings: QmomSettings) -> xr.Dataset:
    """From a sample's result, or with None from the published moments."""
    share = settings.solids_volume_share
    require(
        share or not settings.agglomeration_m3_s,
        "qmom.solids_volume_share",
        "agglomeration depends on how many particles there are, and this is not set",
        "Give the solids' share of the slurry's volume, such as 0.05",
    )
    require(
        settings.growth_um_s or settings.agglomeration_m3_s,
        "qmom",
        "there is neither growth nor agglomeration to forecast",
        "Set growth_um_s or agglomeration_m3_s",
    )
    start, measured_dv50_um, messages = PUBLISHED_MOMENTS, np.nan, list[str]()
    if result is not None:
        start, measured_dv50_um, messages = _measured_start(result)
    per_m3 = (share or np.nan) / (np.pi / 6 * start[3] * 1e-18)
    collisions_per_s = settings.agglomeration_m3_s * per_m3 if share else 0.0
    time_s = np.linspace(0, settings.duration_s or 0, TIMES)
    moments = evolve(start, time_s, settings.growth_um_s, collisions_per_s, settings.growth_pace)
    require(
        moments[-1, 4] / moments[-1, 3] < LARGEST_UM,
        "qmom",
        f"with these rates the particles outgrow {LARGEST_UM / 1e4:g} cm",
        "Check that growth is in um/s, and the kernel in m3/s, where 1e-14 is a typical value",
    )
    dataset = _reconstructed(time_s, moments, settings.family)
    solids = (share or np.nan) * moments[:, 3] / start[3]
    dataset = dataset.assign(
        count_per_m3=labelled("time", per_m3 * moments[:, 0], "m-3", "particles in the slurry"),
        solids_volume_share=labelled("time", solids, "1", "solids' share of the slurry's volume"),
    )
    first_dv50_um = float(dataset["dv50_um"][0])
    if abs(first_dv50_um / measured_dv50_um - 1) > START_MISS:
        messages.append(
            f"Forecast misses its start: the fitted curve has a dv50 of {first_dv50_um:.3g} um, "
            f"and the measured one {measured_dv50_um:.3g} um. Rely on d32 and d43 alone."
        )
    if solids[-1] > PACKED_SHARE:
        messages.append(
            f"Forecast too dense: it ends with {solids[-1]:.0%} of the slurry's volume solid. "
            "Slow it down with qmom.growth_pace as the solute runs out."
        )
    return with_warnings(dataset, messages).assign_attrs(start=settings.start)


def _measured_start(result: xr.Dataset) -> tuple[Floats, float, list[str]]:
    """Moments and dv50 in the volume-equivalent diameter, whose cube agglomeration conserves."""
    edges_um, prefix = bin_edges(result), ""
    messages = [
        f"Forecast starts from a doubtful result: {message}" for message in warnings_of(result)
    ]
    if "equivalent_number_fraction" in result:
        prefix = "equivalent_"
    elif result.attrs["size_basis"] == "length":
        edges_um = edges_um * float(result["aspect_ratio"]) ** (2 / 3)
        messages.append(
            "Shape simplified: lengths were turned into diameters as for spheroids that all have "
            "the mean aspect ratio."
        )
    number, volume = (result[f"{prefix}{by}_fraction"].values for by in ("number", "volume"))
    moments = midpoints(edges_um) ** ORDERS[:, None] @ number
    return moments / moments[0], float(percentile_um(edges_um, volume, 50)), messages


def _reconstructed(time_s: Floats, moments: Floats, family: str) -> xr.Dataset:
    fitted = MomentSet(ORDERS[1:], moments[:, 1:], moments[:, 0])
    if family == "auto":
        family = _best_throughout(fitted)
    places = [f"the forecast at {now_s:g} s" for now_s in time_s]
    found = reconstruct(MomentTable("config.yaml, qmom", (fitted,), places), family)
    figures = size_figures(found.modes) | {
        "d32_um": moments[:, 3] / moments[:, 2],
        "d43_um": moments[:, 4] / moments[:, 3],
    }
    variables = {n: labelled("time", v, *describe_statistic(n)) for n, v in figures.items()}
    for order in ORDERS:
        units, meaning = f"um{order}" if order else "1", "moment, per particle at the start"
        variables[f"m{order}"] = labelled("time", moments[:, order], units, meaning)
    variables["spread"] = labelled("time", found.fits["spread"], "1", "between the intersections")
    curves = binned(found.modes, "time").assign(variables).assign_attrs(family=family)
    curves = curves.assign_coords(time_s=labelled("time", time_s, "s", "time since the start"))
    return with_warnings(curves, found.warnings)


def _best_throughout(moments: MomentSet) -> str:
    """One family for all times, as a change of family would show as a jump in the sizes."""
    logs = np.log(moments.values / moments.count[:, None])

    def mean_spread(name: str) -> float:
        fit = fit_surfaces(FAMILIES[name], moments.orders, logs)
        return np.inf if fit.outside.any() else float(fit.spread.mean())

    return min(TWO_PARAMETER_FAMILIES, key=mean_spread)
