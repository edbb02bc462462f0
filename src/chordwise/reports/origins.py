"""The settings, inputs and software behind a campaign's results."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from platform import python_version
from typing import Any

import xarray as xr

from chordwise.core.provenance import Provenance
from chordwise.core.version import __version__

# By module, since one module can come from packages of several names, as cv2 does.
LIBRARIES = ("snakemake", "numpy", "scipy", "cv2", "xarray")


@dataclass(frozen=True)
class Origins:
    usual_settings: dict[str, str]
    own_settings: dict[str, dict[str, str]]  # by sample
    inputs: dict[str, dict[str, str]]  # hashes by sample; "" for the steps across samples

    def settings_rows(self) -> Iterator[tuple[str, str, str]]:
        """Whom each holds for, its key and its value."""
        groups = [*self.own_settings.items(), ("(all)", self.usual_settings)]
        for whom, values in [*groups, ("(software)", software_versions())]:
            yield from ((whom, key, value) for key, value in values.items())


def origins_of(
    folder: Path,
    results: Mapping[str, Sequence[xr.Dataset]],
    sections: Sequence[Path],
    overridden: Mapping[str, Sequence[str]],
) -> Origins:
    """As recorded in the results, and with the figures under the results' `folder`."""
    shared = _provenance([], sections_in(folder, sections))
    usual, own, inputs = _flattened(shared.settings), {}, {"": shared.input_hashes}
    for name, found in results.items():
        made = _provenance(
            found, [folder / name / "figures", *sections_in(folder / name, sections)]
        )
        used, inputs[name] = _flattened(made.settings), made.input_hashes
        # Sheet columns, which have no dot, are always a sample's own.
        own[name] = {k: v for k, v in used.items() if "." not in k or k in overridden[name]}
        usual |= {k: v for k, v in used.items() if k not in own[name]}
    return Origins({key: usual[key] for key in sorted(usual) if "." in key}, own, inputs)


def sections_in(folder: Path, sections: Sequence[Path]) -> list[Path]:
    return [section for section in sections if section.parent == folder]


def software_versions() -> dict[str, str]:
    libraries = {name: import_module(name).__version__ for name in LIBRARIES}
    return {"chordwise": __version__, "Python": python_version(), **libraries}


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
