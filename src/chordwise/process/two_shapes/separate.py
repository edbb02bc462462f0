"""A series as two shapes: each one's distribution through time, and its share of the volume."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import xarray as xr

from chordwise.chords.bayes.settings import ProbeSettings
from chordwise.chords.response_priors import MATTE, OPTICAL
from chordwise.core.arrays import Floats, Variable, labelled
from chordwise.core.caveats import warnings_of, with_warnings
from chordwise.core.distribution import (
    describe_statistic,
    midpoints,
    normalised,
    size_coordinates,
    size_statistics,
)
from chordwise.process.settings import TwoShapesSettings
from chordwise.process.two_shapes import observer
from chordwise.process.two_shapes.diagnostics import doubts, is_observable, lasting_error
from chordwise.process.two_shapes.explanations import Explanation, explain
from chordwise.process.two_shapes.model import SIZE_BINS, TwoShapeModel
from chordwise.process.two_shapes.preparation import Series, grouped_series, starting_model

SIZES = ("dv10_um", "dv50_um", "dv90_um", "d43_um")
SHARE_COLUMNS = ("volume_share", "volume_share_low", "volume_share_high", *SIZES)
CURVE_COLUMNS = ("size_um", "size_low_um", "size_high_um", "number_fraction", "volume_fraction")
TOO_SCARCE = 0.02  # with less of the volume, a shape has no sizes worth the name
NO_SOLIDS = 1e-6  # of the run's largest volume: there is then nothing to take a share of
OBSERVER_NODES = 100
_BY_TIME = ("shape", "time")


def separate_shapes(
    cld: xr.Dataset,
    settings: TwoShapesSettings,
    probe: ProbeSettings,
    tumbling: bool | None,
    one_shape: xr.Dataset | None = None,
) -> xr.Dataset:
    """Split a series of chords between two crystal shapes.

    Parameters
    ----------
    cld : xarray.Dataset
        `counts(scan, channel)`, as `read_cld` returns it.
    settings : TwoShapesSettings
        Each shape's aspect ratio, and growth rate in um/s.
    probe : ProbeSettings
        What is known of the probe's response.
    tumbling : bool or None
        Whether long axes point anywhere. None takes that from `one_shape`.
    one_shape : xarray.Dataset, optional
        The run's bayes result. A response with optics that it pinned down is used here too.

    Returns
    -------
    xarray.Dataset
        Each shape's distribution through time, and its share of the volume.

    Notes
    -----
    The problem is that of Brivadis and Sacchelli, solved here as one fit to the whole series.
    """
    series = grouped_series(cld, settings)
    learned: tuple[float, ...] = ()
    if one_shape is not None:
        tumbling = one_shape.attrs["orientation"] == "random" if tumbling is None else tumbling
        if one_shape["response_pinned"] and str(one_shape["response_kind"].values) in (
            MATTE,
            OPTICAL,
        ):
            learned = tuple(one_shape["response_mean"].values)
    start, parameters = starting_model(series, settings, probe, bool(tumbling), learned)
    found = explain(start, series.counts, parameters)
    model, fit = found.given.model, found.given.fit
    solids = (model.volumes @ fit.unknowns).sum(axis=0)
    known = np.where(solids > NO_SOLIDS * solids.max(), 1, np.nan)
    share, (low, high) = known * model.first_share(fit.unknowns), known * found.share_limits
    shares, observed = np.array([share, 1 - share]), _observer_shares(model, series)
    edges_um = np.geomspace(
        model.growths[0].smallest_um, max(g.largest_um for g in model.growths), SIZE_BINS + 1
    )
    chords = ("time", "chord")
    variables = {
        "volume_share": labelled(_BY_TIME, shares, "1", "the shape's share of the solids' volume"),
        "volume_share_low": labelled(_BY_TIME, [low, 1 - high], "1", "lowest plausible share"),
        "volume_share_high": labelled(_BY_TIME, [high, 1 - low], "1", "highest plausible share"),
        "observer_volume_share": labelled(_BY_TIME, observed, "1", "by the published observer"),
        "measured_counts": labelled(chords, series.counts, "1", "measured chords per scan"),
        "fitted_counts": labelled(chords, fit.fitted, "1", "fitted chords per scan"),
        "lasting_error": labelled(
            (), lasting_error(series.counts, fit.fitted), "1", "relative L2 error beyond noise"
        ),
        **_distributions(model.numbers(fit.unknowns, edges_um), edges_um, ~(shares >= TOO_SCARCE)),
        **_parameters(found),
    }
    names = list(settings.names or ("first", "second"))
    coordinates: dict[str, Any] = {
        "shape": names,
        "time_s": labelled("time", series.time_s, "s", "time since the first scan"),
        **size_coordinates(edges_um),
        **size_coordinates(series.chord_edges_um, "chord"),
    }
    attrs = {
        "size_basis": "length",
        "orientation": "random" if tumbling else "flat",
        "geometric_condition": "met" if is_observable(model) else "not met",
    }
    messages = [*doubts(found, series.counts, names), *series.warnings, *warnings_of(cld)]
    return with_warnings(xr.Dataset(variables, coordinates, attrs), messages)


def table_rows(shapes: xr.Dataset, names: Sequence[str]) -> Iterator[dict[str, Any]]:
    """These variables by time and shape, and by size if they have that dimension."""
    columns = xr.broadcast(*(shapes[name] for name in ("time_s", "shape", *names)))
    cells = (column.transpose("time", "shape", ...).values.ravel().tolist() for column in columns)
    for row in zip(*cells, strict=True):
        yield dict(zip(("time_s", "shape", *names), row, strict=True))


def _distributions(numbers: list[Floats], edges_um: Floats, scarce: Any) -> dict[str, Variable]:
    number = np.where(scarce[..., None], 1, numbers)
    volume, blank = number * midpoints(edges_um) ** 3, np.where(scarce, np.nan, 1)
    figures = size_statistics(edges_um, number, volume)
    variables = {n: labelled(_BY_TIME, blank * figures[n], *describe_statistic(n)) for n in SIZES}
    for weight, amounts in (("number", number), ("volume", volume)):
        fractions, meaning = (
            blank[..., None] * normalised(amounts),
            f"share of the shape's {weight}",
        )
        variables[f"{weight}_fraction"] = labelled((*_BY_TIME, "size"), fractions, "1", meaning)
    return variables


def _parameters(found: Explanation) -> dict[str, Variable]:
    model, variables = found.given.model, {}
    for prefix, words, one in (("", "as given", model), ("free_", "if fitted", found.freed.model)):
        ratios, rates = [s.aspect_ratio for s in one.shapes], [g.rate_um_s for g in one.growths]
        variables[f"{prefix}aspect_ratio"] = labelled("shape", ratios, "1", f"median, {words}")
        variables[f"{prefix}growth_um_s"] = labelled("shape", rates, "um/s", f"of length, {words}")
    spreads = [shape.spread for shape in model.shapes]
    boxes = [np.nan if shape.plate else shape.box_share for shape in model.shapes]
    return variables | {
        "aspect_spread": labelled("shape", spreads, "1", "standard deviation of ln(aspect ratio)"),
        "box_share": labelled("shape", boxes, "1", "0 for spheroids, 1 for square boxes"),
        "split_share": labelled(
            (), 1 - model.response.fate_shares[0], "1", "chords that may break"
        ),
        "half_seen_chord_um": labelled(
            (), model.response.half_seen_um, "um", "half of these are missed"
        ),
    }


def _observer_shares(model: TwoShapeModel, series: Series) -> Floats:
    """The published method on the same series, with its negative densities taken as zero."""
    largest_um = max(growth.largest_um for growth in model.growths)
    chord_um = np.linspace(0, min(largest_um, series.chord_edges_um[-1]), OBSERVER_NODES)
    running = np.pad(series.counts.cumsum(axis=1), ((0, 0), (1, 0)))
    cumulative = np.array([np.interp(chord_um, series.chord_edges_um, row) for row in running])
    kernels, weights, volumes = [], [], []
    for shape, growth in zip(model.shapes, model.growths, strict=True):
        start_um = np.linspace(growth.smallest_um, growth.largest_um, OBSERVER_NODES)
        if (advance_um := growth.rate_um_s * series.growth_time_s[-1]) > 0:
            waiting_um = np.linspace(-advance_um, 0, OBSERVER_NODES // 2, endpoint=False)
            start_um = np.append(growth.length_um(waiting_um), start_um)
        paths = observer.follow(growth, start_um, series.growth_time_s)
        kernels.append(observer.kernels(paths, shape.elongation, chord_um))
        weights.append(paths.weight_um)
        volumes.append(shape.unit_volume * paths.weight_um * paths.length_um.clip(0) ** 3)
    (density,) = observer.nudge(np.concatenate(kernels, axis=-1), np.hstack(weights), cumulative)
    parts = np.split(density.clip(0), [weights[0].shape[1]])
    own = np.array([volume @ part for volume, part in zip(volumes, parts, strict=True)])
    return own / own.sum(axis=0).clip(1e-300)
