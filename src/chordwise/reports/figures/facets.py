"""A predicted habit, the solids fitted to a slurry's outlines, and one crystal's growth."""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.patches import Patch

from chordwise.core.caveats import warnings_of
from chordwise.facets.solids import ABSENT, MEASURED, OPEN
from chordwise.geometry.crystals import faceted
from chordwise.reports.figures import canvas
from chordwise.reports.figures.canvas import Panel
from chordwise.reports.figures.morphology_crystal import crystal_figure, family_colour

SIDES = {"length": canvas.BLUE, "width": canvas.ORANGE, "thickness": canvas.GREEN}


def facet_panels(habit: xr.Dataset | None, solids: xr.Dataset | None) -> Iterator[Panel]:
    solids = solids if solids is not None and "object" in solids.dims else None
    if solids is not None and "time_s" in solids:
        yield _growth_panel(solids)
    elif solids is not None and solids.attrs["cameras"] == 2:
        yield _stereo_panel(solids)
    if habit is not None:
        yield _habit_panel(habit, solids)


def _habit_panel(habit: xr.Dataset, solids: xr.Dataset | None) -> Panel:
    (crystal, sizes), warnings = faceted(habit), warnings_of(habit)
    drawn = {f"Predicted by {habit.attrs['basis']}": sizes}
    columns = {
        "Form": habit["form"].values.tolist(),
        "Faces": [str(count) for count in habit["faces"].values],
        "Predicted distance": [f"{value:.3f}" for value in habit["relative_distance"].values],
        "Predicted surface": [f"{value:.1%}" for value in habit["area_share"].values],
    }
    caption = "A prediction from the structure knows nothing of the solvent or of additives."
    if habit["area_share"].min() < 1e-9:
        caption += " A form with no surface would grow out, but is still looked for in frames."
    if solids is not None and "time_s" in solids:
        far_um = solids["distance_um"].values * np.where(solids["state"] == ABSENT, 2, 1)
        drawn |= {"First frame": far_um[0], "Last frame": far_um[-1]}
    elif solids is not None:
        drawn["Median fit"] = np.median(solids["distance_um"].values, axis=0)
        for state in (MEASURED, OPEN, ABSENT):
            shares = (solids["state"].values == state).mean(axis=0)
            columns[state.capitalize()] = [f"{share:.0%}" for share in shares]
        caption += f" The shares are of {solids.sizes['object']} crystals: see crystals.csv."
        warnings += warnings_of(solids) if solids.attrs["cameras"] == 1 else []
    figure = crystal_figure(
        {title: (crystal, s / crystal.volume_um3(s) ** (1 / 3)) for title, s in drawn.items()}
    )
    patches = [Patch(fc=family_colour(i), label=name) for i, name in enumerate(crystal.names)]
    figure.legend(handles=patches, loc="outside right upper", ncols=1 + len(patches) // 10)
    table = [list(columns), *map(list, zip(*columns.values(), strict=True))]
    caption += " The crystals are drawn at equal volumes." * (len(drawn) > 1)
    return Panel("habit.png", "Crystal habit", caption, figure, table=table, warnings=warnings)


def _stereo_panel(solids: xr.Dataset) -> Panel:
    figure, (sizes, tilts) = canvas.new_figure(2)
    weights = solids["edge_weight"].values * 100 / solids["edge_weight"].values.sum()
    low_um, high_um = 0.8 * solids["thickness_um"].values.min(), solids["length_um"].values.max()
    edges_um = np.geomspace(low_um, 1.2 * high_um, 41)
    for side, colour in SIDES.items():
        shares = np.histogram(solids[f"{side}_um"].values, edges_um, weights=weights)[0]
        sizes.stairs(shares, edges_um, color=colour, label=side.capitalize(), lw=1.5)
    canvas.log_size_axis(sizes, "Size", *edges_um[[0, -1]])
    edges_deg = np.linspace(0, 90, 10)
    shares = np.histogram(solids["tilt_deg"].values, edges_deg, weights=weights)[0]
    tilts.stairs(shares, edges_deg, color=canvas.SKY, fill=True, label="Measured")
    at_random = 100 * np.diff(np.sin(np.radians(edges_deg)))
    tilts.stairs(at_random, edges_deg, color=canvas.INK, ls=":", label="Tumbling at random")
    tilts.set_xlabel("Tilt of the length out of the left frame (°)")
    for axes in (sizes, tilts):
        axes.set_ylabel("% of the crystals")
        axes.legend()
    solid = "box with rounded edges" if solids.attrs["solid"] == "box" else "crystal of the habit"
    caption = (
        f"{solids.sizes['object']} crystals were found in both views, and each was fitted with a "
        f"{solid}, which typically misses the outlines by {solids['misfit_px'].median():.1f} "
        f"pixels. The right camera lay {solids.attrs['offset_px']:+.1f} rows and "
        f"{solids.attrs['turn_deg']:+.1f}° from the left one, which was allowed for."
    )
    return Panel("solids.png", "Crystals in three dimensions", caption, figure)


def _growth_panel(solids: xr.Dataset) -> Panel:
    with_law = "order" in solids
    figure, (distances, *others) = canvas.new_figure(1 + with_law)
    time_min = solids["time_s"].values / 60
    table = [["Form", "Growth (µm/s)", "Appears (min)", "Vanishes (min)", *["Order"] * with_law]]
    for index, name in enumerate(solids["form"].values.tolist()):
        form = solids.sel(form=name)
        measured_um = form["distance_um"].where(form["state"] == MEASURED)
        distances.plot(time_min, measured_um, ".", color=family_colour(index), label=name)
        moments = (float(form[key]) / 60 for key in ("appears_s", "vanishes_s"))
        row = [name, _ranged(form, "growth{}_um_s"), *(f"{m:.1f}" * (m >= 0) for m in moments)]
        table.append([*row, _ranged(form, "order{}")] if with_law else row)
    distances.set(xlabel="Time (min)", ylabel="Distance from the centre (µm)")
    distances.legend()
    for axes in others:
        axes.plot(time_min, solids["supersaturation"], color=canvas.INK)
        axes.set(xlabel="Time (min)", ylabel="Supersaturation")
    cameras = "two cameras" if solids.attrs["cameras"] == 2 else "one camera"
    caption = (
        f"One crystal in {len(time_min)} frames from {cameras}. The fitted solid typically misses "
        f"its outlines by {solids['misfit_px'].median():.1f} pixels. A growth rate is that of the "
        "distance while the form was measured, with its 95 % interval."
    )
    return Panel("facets.png", "Growth of each form", caption, figure, table=table)


def _ranged(form: xr.Dataset, name: str) -> str:
    value, low, high = (float(form[name.format(end)]) for end in ("", "_low", "_high"))
    return f"{value:.3g} ({low:.3g} to {high:.3g})" if np.isfinite(value) else "not measured"
