"""chordwise run"""

import csv
import json
import signal
import subprocess
import sys
import time
from pathlib import Path

import click

from chordwise.cli.terminal import show_results, warn, warn_about
from chordwise.core.errors import InputError

INTERRUPTED = 130


@click.command(context_settings={"ignore_unknown_options": True})
@click.option("--watch", is_flag=True, help="Keep the results up to date as the inputs grow.")
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
@click.argument("options", metavar="[SNAKEMAKE OPTIONS]...", nargs=-1, type=click.UNPROCESSED)
def run(folder: Path, options: tuple[str, ...], watch: bool) -> None:
    """Work out the campaign in DIR, redoing only what changed.

    All cores are used. What follows DIR goes to Snakemake: -n shows what would run, --cores 1
    limits it, --profile slurm sends it to a cluster, and a path such as results/summary.csv makes
    only that file.
    """
    from chordwise.campaign.command import is_question, snakemake_command
    from chordwise.campaign.lock import sole_run
    from chordwise.campaign.samples import load_campaign

    if str(folder).startswith("-"):
        raise click.UsageError(f"Give the campaign's folder first, and {folder} after it.")
    load_campaign(folder)
    if is_question(options):
        sys.exit(subprocess.call(snakemake_command(folder, options)))
    for stop in (signal.SIGINT, getattr(signal, "SIGBREAK", signal.SIGTERM), signal.SIGTERM):
        signal.signal(stop, signal.default_int_handler)
    try:
        with sole_run(folder):
            sys.exit(_watch(folder, options) if watch else _run_once(folder, options))
    except KeyboardInterrupt:
        click.echo("\nStopped. The same command carries on from here.", err=True)
        sys.exit(0 if watch else INTERRUPTED)


def _watch(folder: Path, options: tuple[str, ...]) -> int:
    from chordwise.campaign.command import is_partial
    from chordwise.campaign.watch import Watch

    def run_whole() -> None:
        click.echo(f"\n{time.strftime('%H:%M:%S')} Updating")
        try:
            _run_once(folder, options)
        except InputError as error:
            click.echo(f"Error: {error}", err=True)

    # Live updates know only the settings in the campaign's files.
    reconfigured = any(option.startswith(("--config", "-C")) for option in options)
    Watch(folder, run_whole, click.echo, live=not (reconfigured or is_partial(options))).follow()
    return 0


def _run_once(folder: Path, options: tuple[str, ...]) -> int:
    """Return the exit status."""
    from chordwise.campaign.command import is_partial
    from chordwise.campaign.long_paths import long_path_warnings
    from chordwise.campaign.out_of_date import FOLDER as OUT_OF_DATE
    from chordwise.campaign.runner import run_workflow
    from chordwise.campaign.samples import load_campaign
    from chordwise.reports.notices import is_marked

    campaign = load_campaign(folder)
    for message in [*campaign.warnings, *long_path_warnings(folder, campaign.samples)]:
        warn(message)
    failures = run_workflow(folder, campaign, options)
    summary, report = folder / "results/summary.csv", folder / "results/report.html"
    current = "" not in failures and not is_partial(options)
    if current and summary.exists():
        with summary.open(encoding="utf-8-sig", newline="") as file:
            rows = [row for row in csv.DictReader(file) if row["recommended"] == "true"]
        show_results([row for row in rows if row["method"] != "failed"])
        _show_section_warnings(folder, {row["sample"]: row["warnings"] for row in rows})
    if report.exists() and (current or (failures and is_marked(report))):
        click.echo(f"\nReport: {report.resolve()}")
    if is_partial(options) and not failures:
        click.echo("Made what was asked for. Other results may be missing until a whole run.")
        if (folder / OUT_OF_DATE).exists():
            warn(
                f"Out of date: results that no longer fit the inputs are in {folder / OUT_OF_DATE}."
            )
    for sample, message in failures.items():
        click.echo(f"Error{f' in sample {sample}' if sample else ''}: {message}", err=True)
    return 1 if failures else 0


def _show_section_warnings(folder: Path, shown: dict[str, str]) -> None:
    """Trends and optional stages keep their warnings with their figures, not in the summary."""
    from chordwise.campaign.housekeeping import current_outputs, sample_of

    for output in map(Path, current_outputs(folder)):
        if (index := folder / output / "captions.json").is_file():
            messages = (m for panel in json.loads(index.read_bytes()) for m in panel["warnings"])
            # The whole campaign's are in results/_STAGE_figures.
            owner = sample_of(output) or output.name.strip("_").split("_")[0]
            for message in dict.fromkeys(messages):
                if message not in shown.get(owner, ""):
                    warn_about(owner, message)
