"""A cooling recipe beside linear cooling, and beside the closed loop."""

from collections.abc import Collection, Iterator, Sequence

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from chordwise.core.caveats import warnings_of
from chordwise.geometry.crystals import named_crystal
from chordwise.process.morphology.runs import SIDES
from chordwise.process.morphology.tables import recipe_rows
from chordwise.process.morphology.trial import HELD
from chordwise.reports.figures import canvas
from chordwise.reports.figures.canvas import Panel
from chordwise.reports.figures.morphology_crystal import crystal_figure

CURVES = {
    "temperature_c": "Temperature (°C)",
    "supersaturation": "Supersaturation",
    "aspect_ratio": "Aspect ratio",
}
COLOURS = {
    "recipe": canvas.BLUE,
    "linear": canvas.GREY,
    "closed loop": canvas.ORANGE,
    "hindsight": canvas.GREEN,
    HELD: canvas.PINK,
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
    _draw_courses(plots, recipe)
    for cooling in recipe["cooling"].values:
        one = recipe.sel(cooling=cooling)
        chords.plot(one["chord_um"], 100 * one["chord_share"], color=COLOURS[cooling])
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
        pictures[label] = named_crystal(recipe.attrs["crystal"], recipe), sizes_um
    caption = "The crystal of mean length and width, to one scale."
    yield Panel("crystals.png", "Predicted crystals", caption, crystal_figure(pictures))


def closed_loop_panel(trial: xr.Dataset) -> Panel:
    figure, plots = canvas.new_figure(len(CURVES))
    _draw_courses(plots, trial)
    target, (width, length) = float(trial["target_aspect_ratio"]), trial["growth_factor"].values
    table = [["Cooling", "Aspect ratio", "Miss of the target", "Yield", "Highest supersaturation"]]
    for cooling in trial["cooling"].values.tolist():
        end = trial.sel(cooling=cooling).isel(moment=-1)
        ratio, share = float(end["aspect_ratio"]), float(end["yield_share"])
        miss = f"{100 * (ratio / target - 1):+.1f} %"
        peak = float(trial["supersaturation"].sel(cooling=cooling).max())
        table.append([cooling.capitalize(), f"{ratio:.3f}", miss, f"{share:.0%}", f"{peak:.3f}"])
    caption = (
        f"A simulated batch whose width grows {width:g} times and whose length grows {length:g} "
        "times as fast as fitted. The recipe is followed blindly."
    )
    every = f"every {float(trial['interval_min']):.3g} min"
    if "closed loop" in trial["cooling"]:
        caption += (
            f" The closed loop is given the mean sizes {every}, with one draw of "
            f"{float(trial['noise_percent']):g} % noise, and plans the rest anew each time. "
            "Hindsight is the best cooling for that growth, had it been known from the start. The "
            "seeds and the orders of growth are taken as exact, which flatters the loop."
        )
    if HELD in trial["cooling"]:
        caption += (
            f" Supersaturation control reads the concentration {every}, with one draw of "
            f"{float(trial['concentration_noise_percent']):g} % noise, and cools to hold "
            f"{float(trial['set_point']):g}. It is given the exact solubility, and does not aim at "
            "the shape or the yield."
        )
    title, warnings = "Closed loop, simulated", warnings_of(trial)
    return Panel("closed_loop.png", title, caption, figure, table=table, warnings=warnings)


def _draw_courses(plots: Sequence[Axes], courses: xr.Dataset) -> None:
    for cooling in courses["cooling"].values.tolist():
        one = courses.sel(cooling=cooling)
        for axes, (name, label) in zip(plots, CURVES.items(), strict=True):
            style = {"color": COLOURS[cooling], "label": cooling.capitalize()}
            axes.plot(one["time_min"], one[name], **style)
            axes.set(xlabel="Time (min)", ylabel=label)
    plots[0].figure.legend(*plots[0].get_legend_handles_labels(), loc="outside upper left", ncols=5)
    target = float(courses["target_aspect_ratio"])
    plots[-1].legend(handles=[plots[-1].axhline(target, color=canvas.RED, ls=":", label="Target")])
