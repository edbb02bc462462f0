"""chordwise moments"""

from __future__ import annotations

import json
from pathlib import Path
from typing import TYPE_CHECKING, Any, get_args

import click

from chordwise.cli.terminal import warn
from chordwise.process.settings import FamilyName

if TYPE_CHECKING:
    from chordwise.core.arrays import Floats
    from chordwise.process.moments.reconstruct import Reconstruction
    from chordwise.readers.sizes.moments import MomentTable

MOST_ROWS_SHOWN, MOST_CURVES_WRITTEN = 20, 1000
LIGHTEST_KG_M3, HEAVIEST_KG_M3 = 100, 25000
_POSITIVE = click.FloatRange(0, 1e30, min_open=True)
_ONLY_IN_FILES = ("dn10_um", "dn90_um", "d32_um", "d43_um", "span", "unit", "moment_error")


@click.command()
@click.argument("file", type=click.Path(path_type=Path))
@click.option(
    "--family",
    type=click.Choice(get_args(FamilyName), case_sensitive=False),
    default="auto",
    show_default=True,
    help="The form of the distribution. auto takes the two-parameter one that fits a row best.",
)
@click.option(
    "--unit",
    type=click.Choice(["m", "mm", "um"]),
    help="The table's unit of size. Default: from the header, or m or um by the particles' size.",
)
@click.option("--count", type=_POSITIVE, metavar="N", help="Scale to this many particles, not m0.")
@click.option(
    "--solids-loading",
    type=_POSITIVE,
    metavar="KG",
    help="Scale to this mass of solids, per kg of slurry for example. Needs --density.",
)
@click.option("--density", type=_POSITIVE, metavar="KG_M3", help="Of the solid, in kg/m3.")
@click.option("--json", "as_json", is_flag=True, help="Print a list with one object for each row.")
@click.option(
    "--output",
    "-o",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="DIR",
    help="Also write parameters.csv, psd.csv and psd.png there.",
)
def moments(
    file: Path,
    family: str,
    unit: str | None,
    count: float | None,
    solids_loading: float | None,
    density: float | None,
    as_json: bool,
    output: Path | None,
) -> None:
    """Size distributions from a table FILE with the columns m0, m1, m2, ...

    Each row is one distribution. For two modes, name two sets: fine_m0, ..., coarse_m0, ...
    """
    if (solids_loading is None) != (density is None):
        raise click.UsageError("--solids-loading and --density go together: give both or neither.")
    if density and not LIGHTEST_KG_M3 <= density <= HEAVIEST_KG_M3:
        raise click.UsageError(
            f"No solid has {density:g} kg/m3. For 1.5 g/cm3, give --density 1500."
        )
    if count and solids_loading:
        raise click.UsageError("Scale by --count or by --solids-loading, not both.")

    import numpy as np

    from chordwise.process.moments.mixture import total_moment
    from chordwise.process.moments.reconstruct import count_from_loading, reconstruct
    from chordwise.process.moments.tables import parameter_rows
    from chordwise.readers.sizes.moments import read_moments

    table = read_moments(file, unit)
    found = reconstruct(table, family)
    if solids_loading and density:
        counts = count_from_loading(found.modes, solids_loading, density)
    elif count or table.sets[0].mass is not None:
        # Masses weigh the sets against one another, and say nothing of the number.
        counts = np.full(len(found.rows), count or np.nan)
    else:
        counts = total_moment(found.modes, 0)
    rows = parameter_rows(table, found, counts)
    click.echo(json.dumps(rows) if as_json else _as_text(rows, table.unit))
    for message in found.warnings:
        warn(message)
    if output:
        _write(output, rows, table, found, counts)


def _as_text(rows: list[dict[str, Any]], unit: str) -> str:
    def text(value: Any) -> str:
        return f"{value:.4g}" if isinstance(value, float) else "-" if value is None else str(value)

    shown = rows[:MOST_ROWS_SHOWN]
    columns = [
        [name, *(text(row[name]) for row in shown)]
        for name in rows[0]
        if not name.endswith(_ONLY_IN_FILES) and any(row[name] is not None for row in shown)
    ]
    padded = [[cell.rjust(max(map(len, column))) for cell in column] for column in columns]
    lines = ["  ".join(cells) for cells in zip(*padded, strict=True)]
    if len(rows) > len(shown):
        lines.append(f"... {len(rows) - len(shown):,} more rows: --output DIR writes them all.")
    return "\n".join([*lines, f"\nThe table's sizes were read as {unit}; so are the parameters."])


def _write(
    folder: Path,
    rows: list[dict[str, Any]],
    table: MomentTable,
    found: Reconstruction,
    counts: Floats,
) -> None:
    from chordwise.process.moments.mixture import at_rows
    from chordwise.process.moments.reconstruct import binned
    from chordwise.process.moments.tables import curve_rows
    from chordwise.reports.figures.canvas import save_figure
    from chordwise.reports.figures.moments import distributions_figure, evenly_chosen
    from chordwise.reports.tables import write_csv

    chosen = evenly_chosen(len(found.rows), MOST_CURVES_WRITTEN)
    if len(chosen) < len(found.rows):
        warn(f"Curves thinned: psd.csv holds {len(chosen):,} evenly spaced rows of the table.")
    curves, indices = binned(at_rows(found.modes, chosen), "row"), found.rows[chosen]
    places = [table.places[index] for index in indices]
    names = list(rows[0])[: len(table.labels)]
    labels = {"place": places} | {name: [rows[index][name] for index in indices] for name in names}
    legend = [f"{names[0]} {value}" for value in labels[names[0]]] if names else places
    write_csv(folder / "parameters.csv", rows)
    write_csv(folder / "psd.csv", curve_rows(curves, labels, counts[chosen]))
    save_figure(distributions_figure(curves, legend, "Size"), folder / "psd.png")
    click.echo(f"Wrote parameters.csv, psd.csv and psd.png in {folder.resolve()}", err=True)
