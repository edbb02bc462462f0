"""report.html: the answer first, then a section for each sample, then how it was made."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path

import xarray as xr

from chordwise.core.caveats import warnings_of
from chordwise.core.methods import TITLES
from chordwise.reports.html import embedded_panels, write_page
from chordwise.reports.origins import origins_of, sections_in, software_versions
from chordwise.reports.plot_data import PLOT_DATA
from chordwise.reports.tables import summary_rows
from chordwise.reports.verdicts import reference_misses
from chordwise.reports.warning_codes import DO_NOT_USE, classify, in_order_of_gravity

# With two shapes, the one-shape sizes are not the answer.
LEADING_SECTIONS = ("two_shapes_figures",)


def write_report(
    path: Path,
    results: Mapping[str, Sequence[xr.Dataset]],
    failures: Mapping[str, str],
    notices: Sequence[str],
    sections: Sequence[Path],
    overridden: Mapping[str, Sequence[str]],
    notes: Mapping[str, str],
    comparisons: Mapping[str, xr.Dataset],
) -> None:
    """The figures come from the folders beside `path`, and from the optional stages' `sections`."""
    folder, samples = path.parent, []
    plotted: dict[str, list[dict[str, object]]] = {"trends": [], "distributions": []}
    for name, found in results.items():
        rows = summary_rows(name, found, comparisons.get(name))
        own = sections_in(folder / name, sections)
        leading = [section for section in own if section.name in LEADING_SECTIONS]
        others = [section for section in own if section not in leading]
        samples.append(
            {
                "name": name,
                "notes": notes.get(name, ""),
                "rows": rows,
                "reference": _agreement(found[0], comparisons.get(name)),
                "warnings": in_order_of_gravity(warnings_of(found[0])),
                "other_warnings": _other_warnings(found),
                "leading": embedded_panels(*leading),
                "panels": embedded_panels(folder / name / "figures", *others),
            }
        )
        label = {"name": name, "void": rows[0]["verdict"] == DO_NOT_USE}
        for kind, data in json.loads((folder / name / "figures" / PLOT_DATA).read_bytes()).items():
            plotted[kind].append(label | data)
    write_page(
        "report.html",
        path,
        samples=samples,
        plotted=plotted,
        overview=embedded_panels(folder / "figures"),
        closing=embedded_panels(*sections_in(folder, sections)),
        origins=origins_of(folder, results, sections, overridden),
        failures=failures,
        notices=notices,
        titles=TITLES,
        versions=software_versions(),
    )


def _agreement(result: xr.Dataset, comparison: xr.Dataset | None) -> str:
    if comparison is None:
        return ""
    method = result.attrs["method"]
    if missed := reference_misses(comparison, method):
        return f"Differs: {missed}"
    if any(classify(m).code == "calibrated-on-reference" for m in warnings_of(comparison)):
        return "Used to calibrate"
    known = comparison["difference_percent"].sel({"method": method}).notnull()
    return "Agrees" if known.all() else "Agrees where known" if known.any() else "Not comparable"


def _other_warnings(results: Sequence[xr.Dataset]) -> dict[str, list[str]]:
    """Warnings that only the other methods carry, each with the methods that it concerns."""
    shown, others = warnings_of(results[0]), dict[str, list[str]]()
    for result in results[1:]:
        for message in warnings_of(result):
            if message not in shown:
                others.setdefault(message, []).append(TITLES[result.attrs["method"]])
    return others
