"""report.html: the answer first, then a section for each sample, then how it was made."""

import json
from collections.abc import Mapping, Sequence
from importlib import import_module
from pathlib import Path
from platform import python_version
from typing import Any

import xarray as xr

from chordwise.core.caveats import warnings_of
from chordwise.core.methods import TITLES
from chordwise.core.provenance import Provenance
from chordwise.reports.html import embedded_panels, write_page
from chordwise.reports.tables import summary_rows

# By module, since one module can come from packages of several names, as cv2 does.
LIBRARIES = ("snakemake", "numpy", "scipy", "cv2", "xarray")


def write_report(
    path: Path,
    results: Mapping[str, Sequence[xr.Dataset]],
    failures: Mapping[str, str],
    notices: Sequence[str],
    sections: Sequence[Path],
    overridden: Mapping[str, Sequence[str]],
) -> None:
    """The figures come from the folders beside `path`, and from the optional stages' `sections`."""

    def sections_in(folder: Path) -> list[Path]:
        return [section for section in sections if section.parent == folder]

    folders = {
        name: [path.parent / name / "figures", *sections_in(path.parent / name)] for name in results
    }
    made_from = {name: _provenance(found, folders[name]) for name, found in results.items()}
    settings = {name: _flattened(made.settings) for name, made in made_from.items()}
    shared = _provenance([], sections_in(path.parent))
    usual, own = _flattened(shared.settings), {}
    for name, used in settings.items():
        # Sheet columns, which have no dot, are always a sample's own.
        own[name] = {k: v for k, v in used.items() if "." not in k or k in overridden[name]}
        usual |= {k: v for k, v in used.items() if k not in own[name]}
    samples = [
        {
            "name": name,
            "rows": summary_rows(name, found),
            "warnings": warnings_of(found[0]),
            "other_warnings": _other_warnings(found),
            "panels": embedded_panels(*folders[name]),
            "inputs": made_from[name].input_hashes,
            "settings": own[name],
        }
        for name, found in results.items()
    ]
    write_page(
        "report.html",
        path,
        samples=samples,
        overview=embedded_panels(path.parent / "figures"),
        closing=embedded_panels(*sections_in(path.parent)),
        closing_inputs=shared.input_hashes,
        failures=failures,
        notices=notices,
        titles=TITLES,
        settings={key: usual[key] for key in sorted(usual) if "." in key},
        versions=software_versions(),
    )


def software_versions() -> dict[str, str]:
    libraries = {name: import_module(name).__version__ for name in LIBRARIES}
    return {"Python": python_version(), **libraries}


def _other_warnings(results: Sequence[xr.Dataset]) -> dict[str, list[str]]:
    """Warnings that only the other methods carry, each with the methods that it concerns."""
    shown, others = warnings_of(results[0]), dict[str, list[str]]()
    for result in results[1:]:
        for message in warnings_of(result):
            if message not in shown:
                others.setdefault(message, []).append(TITLES[result.attrs["method"]])
    return others


def _provenance(results: Sequence[xr.Dataset], figure_folders: Sequence[Path]) -> Provenance:
    provenance = Provenance()
    for result in results:
        provenance.include(result.attrs)
    for folder in figure_folders:
        provenance.include_folder(folder)
    return provenance


def _flattened(settings: Mapping[str, Any]) -> dict[str, str]:
    flat: dict[str, str] = {}
    for name, value in sorted(settings.items()):
        items = value.items() if isinstance(value, dict) and "." not in name else [("", value)]
        flat |= {f"{name}.{key}".rstrip("."): json.dumps(item).strip('"') for key, item in items}
    return flat
