"""From a series of scans and the config to the model that is fitted."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from chordwise.chords.bayes.settings import ProbeSettings
from chordwise.chords.stuck import without_stuck
from chordwise.core.arrays import Floats
from chordwise.core.distribution import bin_edges
from chordwise.core.errors import InputError
from chordwise.process.pace import growth_time_s
from chordwise.process.settings import TwoShapesSettings, require
from chordwise.process.two_shapes.adjustment import (
    HALF_SEEN,
    SPLIT_SHARE,
    FreeParameter,
    box_parameter,
    spread_parameter,
)
from chordwise.process.two_shapes.growth import Growth
from chordwise.process.two_shapes.model import TwoShapeModel
from chordwise.process.two_shapes.shapes import Shape

FEWEST_SCANS, MOST_TIMES = 5, 60
LONGEST_SHARE, HEADROOM = 1e-3, 2.2
_BOX_SHARES = {"auto": 0.5, "box": 1.0}


@dataclass(frozen=True)
class Series:
    """Scans in order of time, averaged in groups if there are many."""

    time_s: Floats
    growth_time_s: Floats
    counts: Floats
    chord_edges_um: Floats
    warnings: list[str]


def grouped_series(cld: xr.Dataset, settings: TwoShapesSettings) -> Series:
    counts, time_s = cld["counts"].values, cld["time_s"].values
    unstuck = without_stuck(counts, bin_edges(cld, "chord"))
    counts = unstuck.counts
    usable = np.flatnonzero(counts.any(axis=1) & np.isfinite(time_s))
    if len(np.unique(time_s[usable])) < FEWEST_SCANS:
        cause = f"two shapes need at least {FEWEST_SCANS} scans with chords and different times"
        remedy = "Export the whole run with its times, or remove two_shapes from config.yaml"
        raise InputError(cld.attrs["source"], cause, remedy)
    warnings = unstuck.warnings()
    if unused := len(counts) - len(usable):
        warnings.append(f"Scans left out: {unused} have no chords or no time.")
    usable = usable[np.argsort(time_s[usable], kind="stable")]
    groups = np.array_split(usable, len(usable) // -(-len(usable) // MOST_TIMES))
    grown_s = growth_time_s(settings.growth_pace, np.nan_to_num(time_s))
    time_s, grown_s, counts = (
        np.array([values[group].mean(axis=0) for group in groups])
        for values in (time_s, grown_s, counts)
    )
    return Series(time_s, grown_s - grown_s[0], counts, bin_edges(cld, "chord"), warnings)


def starting_model(
    series: Series,
    settings: TwoShapesSettings,
    probe: ProbeSettings,
    tumbling: bool,
    learned: tuple[float, ...] = (),
) -> tuple[TwoShapeModel, list[FreeParameter]]:
    """The model, and what the config leaves open in it."""
    for key in ("aspect_ratios", "growth_um_s"):
        remedy = "Give both, such as aspect_ratios: [0.8, 0.15] and growth_um_s: [-0.04, 0.08]"
        require(getattr(settings, key), f"two_shapes.{key}", "it is not set", remedy)
    habits = settings.habits or ("auto", "auto")
    shapes = tuple(
        Shape(
            ratio, tumbling, habit == "plate", _BOX_SHARES.get(habit, 0), spread_parameter(0).usual
        )
        for ratio, habit in zip(settings.aspect_ratios, habits, strict=True)
    )
    laws = zip(shapes, settings.growth_um_s, settings.growth_exponents or (0, 0), strict=True)
    growths = tuple(Growth(rate, power, *_size_limits_um(s, series)) for s, rate, power in laws)
    parameters = [spread_parameter(0), spread_parameter(1)]
    parameters += [box_parameter(index) for index, habit in enumerate(habits) if habit == "auto"]
    optics = []
    for parameter, known in (
        (SPLIT_SHARE, probe.split_share),
        (HALF_SEEN, probe.half_seen_chord_um),
    ):
        optics.append(parameter.usual if known is None else known)
        parameters += [parameter] * (known is None and not learned)
    scans = tuple(series.chord_edges_um), tuple(series.growth_time_s)
    return TwoShapeModel(shapes, growths, *scans, optics[0], optics[1], learned), parameters


def _size_limits_um(shape: Shape, series: Series) -> tuple[float, float]:
    """From the finest channel, to well beyond the crystals that the longest chords call for."""
    edges_um, relative = series.chord_edges_um, np.geomspace(1e-4, 2, 200)
    of_one = shape.chord_matrix(relative, np.array([1, 1.001]))[:, 0]
    longest_um = _long_chord(edges_um, series.counts.sum(axis=0))
    smallest_um = float(edges_um[edges_um > 0][0])
    return smallest_um, HEADROOM * longest_um / min(_long_chord(relative, of_one), 1)


def _long_chord(edges: Floats, counts: Floats) -> float:
    return float(edges[1 + np.argmax(counts.cumsum() >= (1 - LONGEST_SHARE) * counts.sum())])
