"""A forecast of growth and agglomeration."""

from collections.abc import Iterator

import xarray as xr

from chordwise.core.caveats import warnings_of
from chordwise.reports.figures import canvas
from chordwise.reports.figures.canvas import Panel
from chordwise.reports.figures.moments import distributions_figure, evenly_chosen, time_labels
from chordwise.reports.numbers import three_figures

LINEAR_UP_TO = 10
_SIZES = ("dn50", "dv10", "dv50", "dv90", "d32", "d43")
_STARTS = {
    "measured": "this sample's recommended result",
    "published": "the moments of Hutton, Mitchell and Frawley, Table 6, and not from this sample",
}


def qmom_panels(forecast: xr.Dataset) -> Iterator[Panel]:
    time_min = forecast["time_s"].values / 60
    labels = time_labels(forecast["time_s"].values)
    table = [["Time", "Particles left (%)", *(f"{name} (µm)" for name in _SIZES)]]
    for index in evenly_chosen(len(time_min)):
        now = forecast.isel(time=index)
        figures = (100 * now["m0"], *(now[f"{name}_um"] for name in _SIZES))
        table.append([labels[index], *(three_figures(float(value)) for value in figures)])
    start, family = _STARTS[forecast.attrs["start"]], forecast.attrs["family"]
    caption = (
        f"A simulation with the rates in the config, started from {start}. The curves are {family} "
        "distributions fitted to the moments; d32 and d43 come from the moments themselves."
    )
    figure = distributions_figure(forecast, labels, "Volume-equivalent diameter")
    warnings = warnings_of(forecast)
    yield Panel("forecast.png", "Forecast", caption, figure, table=table, warnings=warnings)

    figure, (axes,) = canvas.new_figure()
    colours = (canvas.INK, canvas.SKY, canvas.BLUE, canvas.GREEN, canvas.ORANGE, canvas.RED)
    for order, colour in enumerate(colours):
        moment = forecast[f"m{order}"].values
        axes.plot(time_min, moment / moment[0], color=colour, label=f"m{order}")
    axes.set(xlabel="Time (min)", ylabel="Relative to the start")
    if axes.get_ylim()[1] > LINEAR_UP_TO:
        axes.set_yscale("log")
        canvas.plain_log_ticks(axes.yaxis, *axes.get_ylim())
    figure.legend(loc="outside right upper")
    caption = "Agglomeration lowers the number, m0. Only growth raises the volume, m3."
    yield Panel("moments.png", "Moments of the forecast", caption, figure, detail=True)
