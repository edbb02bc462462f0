"""From a table of moments to distributions, with every row checked."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import xarray as xr
from scipy.special import ndtr

from chordwise.core.arrays import Bools, Floats, Ints, labelled
from chordwise.core.distribution import size_coordinates
from chordwise.core.errors import InputError
from chordwise.process.moments import mixture
from chordwise.process.moments.families import FAMILIES, TWO_PARAMETER_FAMILIES
from chordwise.process.moments.mixture import Mode
from chordwise.process.moments.realisability import violations
from chordwise.process.moments.surfaces import fit_surfaces
from chordwise.readers.sizes.moments import UNITS_UM, MomentSet, MomentTable

# For each moment beyond those that fix the parameters. Percentiles are then 5 to 10 % off.
POOR_SPREAD = 0.03
NEGATIVE_SHARE = 1e-3
PLAUSIBLE_SIZES_UM = (1e-4, 1e6)
SUSPECT_JUMP = 300  # between the sizes of neighbouring rows: a change of unit makes 1,000 or more


@dataclass(frozen=True)
class Reconstruction:
    rows: Ints  # of the table: those that have particles
    modes: list[Mode]
    fits: dict[str, np.ndarray]  # families, parameters and measures of fit, by column name
    warnings: list[str]


def reconstruct(table: MomentTable, family: str) -> Reconstruction:
    """Size distributions from their moments.

    Parameters
    ----------
    table : MomentTable
        One row for each distribution.
    family : str
        Their family. "auto" picks, for each row, the two-parameter family whose intersections lie
        closest.

    Returns
    -------
    Reconstruction
        The parameters of each row, and warnings.

    Notes
    -----
    The moment-surface method of Hutton, Mitchell and Frawley.
    """
    rows = np.flatnonzero(np.any([_occupied(table, one) for one in table.sets], axis=0))
    if not len(rows):
        raise InputError(table.source, "no row has any particles", "Check the moments")
    warnings = list(table.warnings)
    if len(rows) < len(table.places):
        empty = np.setdiff1d(np.arange(len(table.places)), rows)
        warnings.append(f"No particles: there is no result for {_named(table, empty)}.")
    if len(table.sets) > 1 and all(s.mass is None and (s.count == 1).all() for s in table.sets):
        warnings.append(
            "Equal numbers assumed: every set has m0 = 1. To weigh them by mass, add columns "
            f"such as {table.sets[0].name}_mass."
        )
    modes, fits = [], {}
    for moments in table.sets:
        present = np.flatnonzero(_occupied(table, moments))
        mode, columns = _fit_set(table, moments, present, family, warnings)
        # A set that is empty in some row borrows a neighbour's form there, with no particles.
        source = np.searchsorted(present, rows).clip(max=len(present) - 1)
        absent = present[source] != rows
        (mode,) = mixture.at_rows([mode], source)
        modes.append(replace(mode, count=np.where(absent, 0, mode.count)))
        prefix = f"{moments.name}_" * bool(moments.name)
        for name, values in columns.items():
            fits[prefix + name] = np.where(
                absent, "" if name == "family" else np.nan, values[source]
            )
    if len(modes) > 1:
        for moments, share in zip(table.sets, mixture.mode_shares(modes, 3), strict=True):
            fits[f"{moments.name}_volume_share"] = share
    return Reconstruction(rows, modes, fits, warnings)


def count_from_loading(modes: Sequence[Mode], solids_kg: float, density_kg_m3: float) -> Floats:
    """The number of particles in this mass of solids, with sizes as diameters of spheres."""
    mean_cube_m3 = 1e-18 * mixture.total_moment(modes, 3) / mixture.total_moment(modes, 0)
    return solids_kg / (density_kg_m3 * np.pi / 6 * mean_cube_m3)


def binned(modes: Sequence[Mode], dimension: str) -> xr.Dataset:
    """The distributions on common bins, as (dimension, size)."""
    edges_um = mixture.covering_edges_um(modes)
    variables = {
        f"{weight}_fraction": labelled(
            (dimension, "size"),
            mixture.bin_shares(modes, edges_um, order),
            "1",
            f"share by {weight}",
        )
        for weight, order in (("number", 0), ("volume", 3))
    }
    return xr.Dataset(variables, size_coordinates(edges_um))


def _occupied(table: MomentTable, moments: MomentSet) -> Bools:
    """The rows with particles. Any row that is neither empty nor positive is refused."""
    everything = np.column_stack([moments.count, moments.values])
    empty = np.count_nonzero(everything, axis=1) == 0
    for order, values in zip([0, *moments.orders], everything.T, strict=True):
        cause = f"{_of(moments)}m{order} is zero or negative, which no distribution of sizes gives"
        _refuse(table, np.flatnonzero((values <= 0) & ~empty), cause, "Correct or remove the row")
    if moments.mass is None:
        return ~empty
    cause = f"{_of(moments)}mass is negative"
    _refuse(table, np.flatnonzero(moments.mass < 0), cause, "Correct or remove the row")
    return ~empty & (moments.mass > 0)


def _fit_set(
    table: MomentTable, moments: MomentSet, rows: Ints, family: str, warnings: list[str]
) -> tuple[Mode, dict[str, np.ndarray]]:
    logs = _checked_logs(table, moments, rows, family)
    names = TWO_PARAMETER_FAMILIES if family == "auto" else (family,)
    fits = [fit_surfaces(FAMILIES[name], moments.orders, logs) for name in names]
    outside = np.array([fit.outside for fit in fits])
    _refuse(
        table,
        rows[outside.all(axis=0)],
        f"{_of(moments)}moments fall outside the surfaces: they are too narrow, wide or skewed for "
        + ("every family" if family == "auto" else f"the {family} family"),
        "Try the family 'auto'. " * (family != "auto")
        + "Particles that all have one size fit no family, and nearly alike ones need many figures",
    )
    best = np.where(outside, np.inf, [fit.spread for fit in fits]).argmin(axis=0)
    pick = best, np.arange(len(rows))
    form = np.array([fit.point.form for fit in fits])[pick]
    log_scale = np.array([fit.point.log_scale for fit in fits])[pick]
    columns = {"family": np.array(names)[best]}
    for index, name in enumerate(names):
        for key, values in FAMILIES[name].parameters(form, log_scale).items():
            columns[key] = np.where(best == index, values, columns.get(key, np.nan))
    columns["spread"] = np.array([fit.spread for fit in fits])[pick]
    columns["moment_error"] = np.array([fit.moment_error for fit in fits])[pick]
    mode = Mode(
        columns["family"], form, log_scale + np.log(UNITS_UM[table.unit]), 1 + 0 * log_scale
    )
    count = moments.count[rows] if moments.mass is None else moments.mass[rows] / mode.moment(3)
    warnings += _doubts(table, moments, rows, columns)
    return replace(mode, count=count), columns


def _checked_logs(table: MomentTable, moments: MomentSet, rows: Ints, family: str) -> Floats:
    """ln(m_k / m_0), once it is clear that a distribution can have them."""
    if not len(rows):
        raise InputError(table.source, f"the set {moments.name} is empty", "Remove its columns")
    if family not in TWO_PARAMETER_FAMILIES and len(moments.orders) < 3:
        raise InputError(
            table.source,
            f"the family '{family}' needs three moments besides m0, and there are two",
            f"Add one, or choose --family from {', '.join(TWO_PARAMETER_FAMILIES)}",
        )
    logs = np.log(moments.values[rows]) - np.log(moments.count[rows, None])
    for broken, reason in violations(moments.orders, logs):
        cause = f"no distribution has these moments: {_of(moments)}{reason}"
        remedy = "Check that they share one unit and have enough figures, and that m0 is the count"
        _refuse(table, rows[broken], cause, remedy)
    log_size_um = logs / moments.orders + np.log(UNITS_UM[table.unit])
    smallest, largest = np.log(PLAUSIBLE_SIZES_UM)
    absurd = (log_size_um[:, 0] < smallest) | (log_size_um[:, 0] > largest)
    cause = f"with sizes in {table.unit}, the particles are smaller than atoms or over a metre"
    _refuse(table, rows[absurd], cause, "Check m0, and set --unit")
    return logs


def _doubts(
    table: MomentTable, moments: MomentSet, rows: Ints, columns: dict[str, np.ndarray]
) -> list[str]:
    spread, messages = columns["spread"], []
    if np.isnan(spread).all():
        messages.append(
            f"Family not tested: so few {_of(moments)}moments always fit. One more would test it."
        )
    spare = len(moments.orders) - 1 - len(FAMILIES[columns["family"][0]].limits)
    if (poor := spread > POOR_SPREAD * spare).any():
        messages.append(
            f"Family fits poorly: in {_named(table, rows[poor])} the {_of(moments)}moments "
            f"disagree by up to {spread.max():.0%} on the mean or the width. The distribution has "
            "another form or two modes, or the moments are rounded, so its curve and percentiles "
            "are only rough."
        )
    log_size = np.log(moments.values[rows, 0] / moments.count[rows]) / moments.orders[0]
    if (jumps := abs(np.diff(log_size)) > np.log(SUSPECT_JUMP)).any():
        messages.append(
            f"Units may be mixed: in {_named(table, rows[1:][jumps])} the {_of(moments)}size is "
            f"over {SUSPECT_JUMP} times larger or smaller than in the row before. All rows were "
            f"read as {table.unit}."
        )
    if (normal := columns["family"] == "normal").any():
        negative = ndtr(-columns["mu"][normal] / columns["sigma"][normal])
        if (wide := negative > NEGATIVE_SHARE).any():
            messages.append(
                f"Negative sizes: in {_named(table, rows[normal][wide])} up to "
                f"{negative.max():.1%} of the normal curve lies below zero. The percentiles leave "
                "that part out."
            )
    return messages


def _refuse(table: MomentTable, rows: Ints, cause: str, remedy: str) -> None:
    if len(rows):
        raise InputError(table.source, cause, remedy, _named(table, rows))


def _named(table: MomentTable, rows: Ints) -> str:
    return table.places[rows[0]] + f" and {len(rows) - 1:,} more" * (len(rows) > 1)


def _of(moments: MomentSet) -> str:
    return f"{moments.name} " * bool(moments.name)
