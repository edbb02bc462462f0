"""The probe's response as it was learned, and what each sensor would have said alone."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from chordwise.chords.response import TRUE_CHORDS_UM, Response
from chordwise.core.arrays import Floats
from chordwise.core.distribution import bin_edges, midpoints, normalised, percentile_um
from chordwise.reports.figures import canvas
from chordwise.reports.figures.canvas import Panel, log_size_axis, new_figure
from chordwise.reports.figures.sizes import draw_distribution, occupied_range_um, per_decade
from chordwise.reports.numbers import three_figures

EDGES_UM = np.geomspace(1, 10_000, 61)
COUNT_WORDS = ("two", "three", "four", "five", "six", "seven", "eight", "nine")
MOSTLY_WHOLE, NOTABLE_LENGTHENING_UM = 0.9, 1.0


def response_panel(result: xr.Dataset, results: Sequence[xr.Dataset]) -> Panel:
    figure, (pieces, sensors) = new_figure(2, height_in=3.0)
    chord_um = float(f"{float(result['equivalent_dv50_um']):.1g}")
    response = Response(result["response_mean"].values, EDGES_UM)
    reported = normalised(
        response.matrix[:, abs(np.log(TRUE_CHORDS_UM / chord_um)).argmin()] + 1e-30
    )
    pieces.stairs(100 * reported, EDGES_UM, fill=True, color=canvas.BLUE)
    pieces.axvline(chord_um, color=canvas.INK, linestyle=":")
    log_size_axis(pieces, "Reported chord", 1, 3 * max(chord_um, 3))
    pieces.set(title=f"How a chord of {chord_um:g} µm is reported", ylabel="% of its counts")

    draw_distribution(sensors, result, "volume_fraction", canvas.BLUE, "Reported")
    alone = {"Chords alone, as if whole": (result, "whole_chords_volume_fraction", canvas.RED)}
    if "scattering_volume_fraction" in result:
        alone["Scattering alone"] = result, "scattering_volume_fraction", canvas.PINK
    for other in results:
        if other.attrs["method"] == "images":
            alone["Frames alone"] = other, "volume_fraction", canvas.GREEN
    table = [["From", "dv50, µm"], ["Reported", three_figures(float(result["dv50_um"]))]]
    ends_um = [*occupied_range_um([result], "volume_fraction")]
    for words, (source, name, colour) in alone.items():
        sensors.plot(
            source["size_um"], per_decade(source, name), "--", color=colour, lw=1.1, label=words
        )
        median_um = percentile_um(bin_edges(source), source[name].values, 50)
        table.append([words, three_figures(float(median_um))])
        ends_um += occupied_range_um([source], name)
    log_size_axis(sensors, "Length", min(ends_um), max(ends_um))
    sensors.set(title="Each sensor alone, by volume", ylabel="% per decade")
    sensors.set_ylim(0, 1.35 * sensors.get_ylim()[1])
    sensors.legend(loc="upper left")
    caption = _in_words(response, chord_um, reported)
    if not result["response_pinned"]:
        caption += " That is only the likeliest reading of the chords: nothing calibrated it."
    return Panel("response.png", "The probe's response", caption, figure, table=table)


def _in_words(response: Response, chord_um: float, reported: Floats) -> str:
    whole = float(response.whole_share(np.array([chord_um]))[0])
    if whole > MOSTLY_WHOLE:
        change_um = response.lengthening_um
        way = "longer" if change_um > 0 else "shorter"
        change = f", and about {abs(change_um):.0f} µm {way}" * (
            abs(change_um) > NOTABLE_LENGTHENING_UM
        )
        return f"The probe reports this material's chords whole{change}."
    piece_um = float(reported @ midpoints(EDGES_UM))
    count = round(chord_um / piece_um)
    if count < 2:
        return f"This material breaks or shortens {1 - whole:.0%} of the chords of {chord_um:g} µm."
    words = COUNT_WORDS[count - 2] if count - 2 < len(COUNT_WORDS) else str(count)
    return (
        f"This material breaks a {chord_um:g} µm chord into about {words}: the pieces average "
        f"{piece_um:.0f} µm, and {whole:.0%} of such chords stay whole."
    )
