"""Results and warnings as the terminal shows them."""

from collections.abc import Mapping, Sequence
from typing import Any

import click

from chordwise.reports.numbers import three_figures, with_limits

_SIZES = ("dn50_um", "dv10_um", "dv90_um", "aspect_ratio")


def warn(message: str) -> None:
    click.echo(f"Warning: {message}", err=True)


def show_results(rows: Sequence[Mapping[str, Any]]) -> None:
    """Rows of the summary as a short table, then the warnings of the recommended ones."""
    table = [["sample", "method", "dv50_um (95 %)", *_SIZES]]
    for row in rows:
        median = with_limits(row["dv50_um"], row["dv50_low_um"], row["dv50_high_um"])
        table.append(
            [row["sample"], row["method"], median, *(three_figures(row[key]) for key in _SIZES)]
        )
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    for cells in table:
        names = (cell.ljust(width) for cell, width in zip(cells[:2], widths, strict=False))
        sizes = (cell.rjust(width) for cell, width in zip(cells[2:], widths[2:], strict=True))
        click.echo("  ".join([*names, *sizes]))
    for row in rows:
        if row["recommended"] == "true":
            for message in filter(None, row["warnings"].split(" | ")):
                warn(f"{row['sample']}: {message}")
