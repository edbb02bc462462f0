"""chordwise init"""

from pathlib import Path

import click


@click.command()
@click.argument("folder", metavar="DIR", type=click.Path(file_okay=False, path_type=Path))
@click.option("--example", is_flag=True, help="Add simulated samples, and the tutorial's batch.")
def init(folder: Path, example: bool) -> None:
    """Start a campaign: write config.yaml and samples.tsv in DIR."""
    from chordwise.campaign.starter import start_campaign

    start_campaign(folder, example)
    if example:
        click.echo(f"Wrote a simulated campaign. Next: chordwise run {folder}")
    else:
        click.echo(f"List your samples in {folder / 'samples.tsv'}. Next: chordwise run {folder}")
