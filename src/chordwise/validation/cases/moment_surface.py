"""Hutton, Mitchell and Frawley, Tables 1 to 5: six distributions from m2, m3 and m4."""

import numpy as np
from scipy import stats
from scipy.integrate import simpson

from chordwise.process.moments.families import FAMILIES
from chordwise.process.moments.surfaces import (
    Point,
    fit_surfaces,
    iso_lines,
    tabulated_intersection,
)
from chordwise.reports.figures import canvas
from chordwise.validation.checks import Outcome, at_most

ORDERS = np.array([2, 3, 4])
# The family, its two parameters, and the published error in m4 in percent.
CASES = (
    ("weibull", 4, 100, 6.087),
    ("weibull", 6, 300, 0.527),
    ("weibull", 8, 500, 0.040),
    ("lognormal", 3, 0.5, 8.689),
    ("lognormal", 4, 0.4, 5.998),
    ("lognormal", 5, 0.3, 3.450),
)
LIMIT_PERCENT = 0.01
LOG_SIZES = np.linspace(-6, 11, 8001)

DESCRIPTION = (
    "The six distributions of Hutton, Mitchell and Frawley, Table 1, from their second, third and "
    "fourth moments, which are integrated numerically from the densities. The plain result is the "
    "intersection of iso-lines on the tabulated surfaces, and is held against the paper's Table 5. "
    "The refined one is what chordwise reports."
)


def run() -> Outcome:
    checks = []
    table = [["Case", "Parameters, plain (%)", "refined", "m4, published (%)", "plain", "refined"]]
    for number, (name, first, second, published) in enumerate(CASES, 1):
        family, logs = FAMILIES[name], _log_moments(name, first, second)
        plain, refined = (
            _errors_percent(name, point, first, second)
            for point in (
                tabulated_intersection(family, ORDERS, logs),
                fit_surfaces(family, ORDERS, logs).point,
            )
        )
        case = f"case {number}, {name} ({first:g}, {second:g})"
        checks += [
            at_most(f"{case}: error in the parameters, %", refined[0], LIMIT_PERCENT),
            at_most(f"{case}: error in m4, %", refined[1], LIMIT_PERCENT),
            at_most(f"{case}: error in m4 by plain iso-lines, %", plain[1], published),
        ]
        figures = (plain[0], refined[0], published, plain[1], refined[1])
        table.append([case, *(f"{value:.2g}" for value in figures)])
    return Outcome(DESCRIPTION, tuple(checks), (_iso_line_panel(table),))


def _log_moments(name: str, first: float, second: float) -> np.ndarray:
    size = np.exp(LOG_SIZES)
    if name == "weibull":
        density = stats.weibull_min.pdf(size, first, scale=second)
    else:
        density = stats.lognorm.pdf(size, second, scale=np.exp(first))
    return np.log([simpson(density * size ** (ORDERS[:, None] + 1), x=LOG_SIZES)])


def _errors_percent(name: str, point: Point, first: float, second: float) -> tuple[float, float]:
    """In the worse parameter, and in m4."""
    found = np.ravel(list(FAMILIES[name].parameters(point.form, point.log_scale).values()))
    miss = _log_moments(name, *found)[0, -1] - _log_moments(name, first, second)[0, -1]
    return 100 * abs(found / [first, second] - 1).max(), 100 * abs(np.expm1(miss))


def _iso_line_panel(table: list[list[str]]) -> canvas.Panel:
    figure, plots = canvas.new_figure(2)
    views = (
        (CASES[1], np.linspace(1 / 8, 1 / 4, 50), "shape", "scale"),
        (CASES[5], np.linspace(0.2, 0.4, 50), "sigma", "mu"),
    )
    for axes, ((name, first, second, _), widths, across, up) in zip(plots, views, strict=True):
        family, form = FAMILIES[name], np.log(widths)[:, None]
        lines = iso_lines(family, form, ORDERS, _log_moments(name, first, second))
        colours = (canvas.BLUE, canvas.GREEN, canvas.RED)
        for order, line, colour in zip(ORDERS, lines.T, colours, strict=True):
            along = family.parameters(form, line)
            axes.plot(along[across], along[up], color=colour, label=f"m{order}")
        axes.set(xlabel=across, ylabel=up, title=f"{name} ({first:g}, {second:g})")
    plots[0].legend()
    caption = "In cases 2 and 6 the iso-lines meet in one point, as the family is the right one."
    return canvas.Panel("iso_lines.png", "Iso-lines", caption, figure, table=table)
