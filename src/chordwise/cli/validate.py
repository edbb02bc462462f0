"""chordwise validate"""

import sys
from pathlib import Path

import click

from chordwise.validation.cases import CASES


@click.command()
@click.argument("folder", metavar="DIR", type=click.Path(file_okay=False, path_type=Path))
@click.option(
    "--case",
    "names",
    type=click.Choice(list(CASES)),
    multiple=True,
    help="Run only this case. May be repeated.",
)
def validate(folder: Path, names: tuple[str, ...]) -> None:
    """Rerun the papers' numerical cases. Writes DIR/validation.csv and DIR/validation.html."""
    from chordwise.validation.cases import run_case
    from chordwise.validation.page import write_validation

    outcomes = {}
    for name in names or CASES:
        click.echo(f"{name} ...")
        outcomes[name] = run_case(name)
        for check in outcomes[name].checks:
            verdict = "ok    " if check.passed else "FAILED"
            click.echo(f"  {verdict} {check.quantity}: {check.measured:.4g} ({check.criterion})")
    click.echo(f"\nPage: {write_validation(folder, outcomes).resolve()}")
    failed = [name for name, outcome in outcomes.items() if not outcome.passed]
    sys.exit(f"Error: checks failed in {', '.join(failed)}. See the page." if failed else 0)
