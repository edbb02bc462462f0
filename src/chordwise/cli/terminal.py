"""Results and warnings as the terminal shows them."""

from collections.abc import Mapping, Sequence
from typing import Any

import click

from chordwise.reports.numbers import three_figures, with_limits
from chordwise.reports.warning_codes import (
    CHECK,
    DO_NOT_USE,
    ROUTINE,
    classify,
    in_order_of_gravity,
)

_SIZES = ("dn50_um", "dv10_um", "dv90_um", "aspect_ratio")
_COLOURS = {ROUTINE: None, CHECK: "yellow", DO_NOT_USE: "red"}


def warn(message: str) -> None:
    click.echo(f"Warning: {message}", err=True)


def warn_about(owner: str, message: str) -> None:
    """A result's warning, with its severity and its code."""
    found = classify(message)
    line = f"Warning: {owner}: {message} [{found.severity}: {found.code}]"
    click.secho(line, err=True, fg=_COLOURS[found.severity], dim=found.severity == ROUTINE)


def show_results(rows: Sequence[Mapping[str, Any]]) -> None:
    """Rows of the summary as a short table, then the recommended ones' verdicts and warnings."""
    table = [["sample", "method", "dv50_um (95 %)", *_SIZES]]
    for row in rows:
        median = with_limits(row["dv50_um"], row["dv50_low_um"], row["dv50_high_um"])
        table.append(
            [row["sample"], row["method"], median, *(three_figures(row[key]) for key in _SIZES)]
        )
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    for cells, verdict in zip(table, ["verdict", *(row["verdict"] for row in rows)], strict=True):
        names = (cell.ljust(width) for cell, width in zip(cells[:2], widths, strict=False))
        sizes = (cell.rjust(width) for cell, width in zip(cells[2:], widths[2:], strict=True))
        click.echo("  ".join([*names, *sizes, click.style(verdict, fg=_COLOURS.get(verdict))]))
    recommended = [row for row in rows if row["recommended"] == "true"]
    for row in recommended:
        if row["verdict_advice"]:
            reason, advice = row["verdict_reason"], row["verdict_advice"]
            click.echo(f"{row['sample']} ({row['verdict']}): {reason} {advice}")
    for row in recommended:
        for message in in_order_of_gravity(filter(None, row["warnings"].split(" | "))):
            warn_about(row["sample"], message)
