"""chordwise inspect"""

import json
from collections.abc import Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any, get_args

import click

from chordwise.cli.terminal import warn
from chordwise.core.caveats import warnings_of
from chordwise.readers.settings import ReadingSettings

_RECORDS_AT_EACH_END = 5


def _reading_options() -> list[click.Parameter]:
    """One flag for each key of `reading:`, so that the two cannot drift apart."""
    return [
        click.Option(
            [f"--{field.name.replace('_', '-')}"],
            type=click.Choice(get_args(field.type), case_sensitive=False),
            default=field.default,
            help=f"As reading.{field.name}: {field.metadata['description'].split(': ')[-1]}.",
        )
        for field in fields(ReadingSettings)
    ]


@click.command(params=_reading_options())
@click.argument("file", type=click.Path(path_type=Path))
@click.option("--json", "as_json", is_flag=True, help="Print every record, as JSON.")
@click.option(
    "--kind",
    "kind_name",
    type=click.Choice(["cld", "psd"], case_sensitive=False),
    help="For plain counts: read them as the sheet's column cld does, or as reference does (psd).",
)
def inspect(file: Path, as_json: bool, kind_name: str | None, **reading: Any) -> None:
    """Say what FILE was read as, with figures to compare with the instrument's own."""
    from chordwise.readers.chords.cld import read_cld
    from chordwise.readers.recognise import KINDS, read_any
    from chordwise.readers.sizes.psd import read_psd

    settings = ReadingSettings(**reading)
    if kind_name:
        kind = next(kind for kind in KINDS if kind.name == kind_name)
        dataset = {"cld": read_cld, "psd": read_psd}[kind_name](file, settings)
    else:
        kind, dataset = read_any(file, settings)
    records = kind.records(dataset)
    for message in warnings_of(dataset):
        warn(message)
    if as_json:
        click.echo(json.dumps({"kind": kind.name, "records": records}, allow_nan=False))
    else:
        click.echo(f"Read as: {kind.name}, {dataset.attrs['format']}\n{kind.overview(dataset)}\n")
        _show_ends(records)


def _show_ends(records: Sequence[dict[str, Any]]) -> None:
    table = [["", *records[0]]]
    for number, record in enumerate(records, 1):
        if min(number, len(records) + 1 - number) <= _RECORDS_AT_EACH_END:
            table.append([str(number), *map(_as_text, record.values())])
        elif number == _RECORDS_AT_EACH_END + 1:
            table.append(["...", *[""] * len(record)])
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    for cells in table:
        click.echo("  ".join(map(str.rjust, cells, widths)).rstrip())


def _as_text(value: object) -> str:
    return f"{value:.6g}" if isinstance(value, float) else "-" if value is None else str(value)
