"""chordwise run"""

import csv
import sys
from pathlib import Path

import click

from chordwise.cli.terminal import show_results, warn


@click.command(context_settings={"ignore_unknown_options": True})
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
@click.argument("options", metavar="[SNAKEMAKE OPTIONS]...", nargs=-1, type=click.UNPROCESSED)
def run(folder: Path, options: tuple[str, ...]) -> None:
    """Work out the campaign in DIR, redoing only what changed.

    All cores are used. What follows DIR goes to Snakemake: -n shows what would run, --cores 1
    limits it, and a path such as results/summary.csv makes only that file.
    """
    from chordwise.campaign.runner import ask_snakemake, is_question, run_workflow
    from chordwise.campaign.samples import load_campaign

    if str(folder).startswith("-"):
        raise click.UsageError(f"Give the campaign's folder first, and {folder} after it.")
    campaign = load_campaign(folder)
    if is_question(options):
        sys.exit(ask_snakemake(folder, options))
    for message in campaign.warnings:
        warn(message)
    failures = run_workflow(folder, campaign, options)
    summary, report = folder / "results/summary.csv", folder / "results/report.html"
    if summary.exists():
        with summary.open(encoding="utf-8-sig", newline="") as file:
            rows = [row for row in csv.DictReader(file) if row["recommended"] == "true"]
        show_results([row for row in rows if row["method"] != "failed"])
    if report.exists():
        click.echo(f"\nReport: {report.resolve()}")
    for sample, message in failures.items():
        click.echo(f"Error{f' in sample {sample}' if sample else ''}: {message}", err=True)
    sys.exit(1 if failures else 0)
