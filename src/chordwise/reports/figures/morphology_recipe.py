"""A cooling recipe beside linear cooling."""

from collections.abc import Collection, Iterator

import numpy as np
import xarray as xr

from chordwise.caveats import warnings_of
from chordwise.morphology.crystals import PRISMS
from chordwise.morphology.runs import SIDES
from chordwise.morphology.tables import recipe_rows
from chordwise.reports.figures import canvas
from chordwise.reports.figures.canvas import Panel
from chordwise.reports.figures.morphology_crystal import crystal_figure

CURVES = {
    "temperature_c": "Temperature (°C)",
    "supersaturation": "Supersaturation",
    "aspect_ratio": "Aspect ratio",
}
COLUMNS = {
    "time_min": ("Time (min)", ".1f"),
    "temperature_c": ("Temperature (°C)", ".2f"),
    "aspect_ratio": ("Aspect ratio", ".3f"),
    "mean_length_um": ("Mean length (µm)", ".0f"),
    "yield_share": ("Yield", ".0%"),
}


def recipe_panels(recipe: xr.Dataset, shown_already: Collection[str] = ()) -> Iterator[Panel]:
    figure, (*plots, chords) = canvas.new_figure(2, 2, height_in=2.6)
    for cooling, colour in (("linear", canvas.GREY), ("recipe", canvas.BLUE)):
        one = recipe.sel(cooling=cooling)
        for axes, (name, label) in zip(plots, CURVES.items(), strict=True):
            axes.plot(one["time_min"], one[name], color=colour, label=cooling.capitalize())
            axes.set(xlabel="Time (min)", ylabel=label)
        chords.plot(one["chord_um"], 100 * one["chord_share"], color=colour)
    plots[0].legend()
    target = float(recipe["target_aspect_ratio"])
    plots[-1].legend(handles=[plots[-1].axhline(target, color=canvas.RED, ls=":", label="Target")])
    end = recipe.isel(moment=-1)
    canvas.log_size_axis(
        chords, "Chord length at the end", 1, 3 * float(end["mean_length_um"].max())
    )
    chords.set_ylabel("% of the chords")
    ratio, linear = end["aspect_ratio"].values
    change, low, high = (100 * float(end[k]) for k in ("change", "change_low", "change_high"))
    caption = (
        f"Predicted for the seeds and solution of {recipe.attrs['start_like_sample']}. The aspect "
        f"ratio ends at {ratio:.3f}, against {linear:.3f} with linear cooling: a change of "
        f"{change:+.1f} % (95 % interval {low:+.1f} to {high:+.1f}). The "
        f"limits are {float(end['lowest_temperature_c']):g} °C and "
        f"{float(end['max_cooling_c_per_min']):g} °C/min. Cool in straight lines between the rows, "
        "and confirm the recipe with a measured run."
    )
    table = [[title for title, _ in COLUMNS.values()]] + [
        [format(row[name], style) for name, (_, style) in COLUMNS.items()]
        for row in recipe_rows(recipe)
    ]
    warnings = [message for message in warnings_of(recipe) if message not in shown_already]
    yield Panel("recipe.png", "Cooling recipe", caption, figure, table=table, warnings=warnings)

    pictures = {}
    for title, moment, column in (("Seed", 0, 0), ("Linear cooling", -1, 1), ("Recipe", -1, 0)):
        sizes_um = np.array([recipe[f"mean_{side}_um"].values[moment, column] for side in SIDES])
        label = f"{title}: {sizes_um[1]:.0f} × {sizes_um[0]:.0f} µm"
        pictures[label] = PRISMS[recipe.attrs["crystal"]], sizes_um
    caption = "The crystal of mean length and width, to one scale."
    yield Panel("crystals.png", "Predicted crystals", caption, crystal_figure(pictures))
