"""Which records of a reference file belong to a sample, their mean, and their scatter."""

import re
from collections.abc import Sequence

import numpy as np
import xarray as xr

from chordwise.core.arrays import Floats
from chordwise.core.errors import InputError
from chordwise.readers.sizes.size_curve import SizeCurve
from chordwise.readers.tables.table import folded, quoted
from chordwise.reference.settings import ReferenceSettings

_AVERAGE = re.compile(r"[\s-]*\b(averaged? result|averaged?)( of)?\b[\s'-]*|'")
_NAMES_SHOWN = 12


def choose_records(psd: xr.Dataset, sample: str, settings: ReferenceSettings) -> xr.Dataset:
    """The repeats of one material. A file of several is never averaged unasked."""
    source, names = psd.attrs["source"], psd["record_name"].values.tolist()
    if settings.record_number is None:
        chosen = _by_name(source, names, sample, settings.record_name)
    elif settings.record_name is not None:
        cause = "both reference.record_name and reference.record_number are set"
        raise InputError(source, cause, "Keep one of them")
    elif settings.record_number > len(names):
        cause = f"reference.record_number is {settings.record_number}, but it has {len(names)}"
        raise InputError(source, cause, "See the records with chordwise inspect")
    else:
        chosen = [settings.record_number - 1]
    records = psd.isel(record=chosen).assign_coords(record=np.add(chosen, 1))
    if len(set(records["weighting"].values)) > 1:
        cause = "some of the sample's records are by number and some by volume"
        raise InputError(source, cause, "Pick one with reference.record_number")
    return records


def _by_name(source: str, names: Sequence[str], sample: str, wanted: str | None) -> list[int]:
    materials = [_plain(_AVERAGE.sub("", folded(name))) for name in names]
    if wanted is not None:
        pattern = ".*".join(map(re.escape, _plain(wanted).split("*")))
        chosen = [i for i, name in enumerate(names) if re.fullmatch(pattern, _plain(name))]
        chosen = chosen or [i for i, name in enumerate(materials) if re.fullmatch(pattern, name)]
        cause = f"no record is named {quoted(wanted)}"
    else:
        alike = len(set(materials)) == 1
        chosen = [i for i, name in enumerate(materials) if alike or name == _plain(sample)]
        cause = f"it holds several samples, and none is named {quoted(sample)}"
    if not chosen:
        distinct = list(dict.fromkeys(names))
        listed = ", ".join(map(quoted, distinct[:_NAMES_SHOWN]))
        raise InputError(
            source,
            f"{cause}. Its names are {listed}{', ...' if distinct[_NAMES_SHOWN:] else ''}",
            "Set reference.record_name or reference.record_number in config.yaml, under "
            "overrides if it is for this sample alone",
        )
    # The instrument's average of the repeats is no further repeat.
    return [i for i in chosen if materials[i] == _plain(names[i])] or chosen


def _plain(name: str) -> str:
    return " ".join(folded(name).replace("'", "").split())


def mean_curve(curves: Sequence[SizeCurve]) -> SizeCurve:
    """The mean share below each size, over the sizes at which every repeat's share is known."""
    edges_um = np.unique(np.concatenate([curve.edges_um for curve in curves]))
    known = np.ones(len(edges_um), bool)
    for curve in curves:
        if not curve.is_complete:
            known &= (curve.edges_um[0] <= edges_um) & (edges_um <= curve.edges_um[-1])
    edges_um = edges_um[known] if known.sum() > 1 else edges_um
    return SizeCurve(edges_um, np.mean([curve.undersize_at(edges_um) for curve in curves], axis=0))


def variation_percent(values: Floats) -> Floats:
    """The coefficient of variation along the first axis; NaN without repeats."""
    if len(values) < 2:
        return np.full(values.shape[1:], np.nan)
    return 100 * values.std(axis=0, ddof=1) / values.mean(axis=0)
