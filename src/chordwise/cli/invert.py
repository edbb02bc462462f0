"""chordwise invert"""

from pathlib import Path

import click

from chordwise.cli.terminal import show_results
from chordwise.imaging.frames.files import has_tiffs


@click.command()
@click.argument("file", type=click.Path(path_type=Path))
@click.option(
    "--aspect-ratio",
    type=click.FloatRange(0, 1, min_open=True),
    metavar="R",
    help="Width / length to assume when there are no frames: 1 for spheres, 0.1 for needles.",
)
@click.option(
    "--images",
    type=click.Path(path_type=Path),
    metavar="DIR",
    help="A folder of frames, or a video.",
)
@click.option(
    "--pixel-size",
    type=click.FloatRange(0, min_open=True),
    metavar="UM",
    help="The frames' scale, in micrometres per pixel, unless they are TIFFs that state it.",
)
@click.option(
    "--orientation",
    type=click.Choice(["auto", "flat", "random"]),
    default="auto",
    show_default=True,
    help="Whether particles lie along the window or tumble. auto asks the frames.",
)
@click.option(
    "--calibration",
    type=click.Path(dir_okay=False, path_type=Path),
    metavar="FILE",
    help="A campaign's calibration.nc for this probe and material. It also lends its shape.",
)
@click.option(
    "--config",
    type=click.Path(dir_okay=False, path_type=Path),
    metavar="FILE",
    help="A config.yaml with settings that differ from the defaults.",
)
@click.option(
    "--output",
    "-o",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="DIR",
    help="Where to write. Default: NAME_sizes in the current folder.",
)
def invert(
    file: Path,
    aspect_ratio: float | None,
    images: Path | None,
    pixel_size: float | None,
    orientation: str,
    calibration: Path | None,
    config: Path | None,
    output: Path | None,
) -> None:
    """Turn one chord length FILE into size tables and a plot, with no campaign.

    Its scans are taken as repeats of one steady slurry.
    """
    if (images is None) != (pixel_size is None) and not (images and has_tiffs(images)):
        raise click.UsageError("--images and --pixel-size go together: give both or neither.")
    if images and aspect_ratio:
        raise click.UsageError("The frames give the shape: leave out --aspect-ratio.")

    from tqdm import tqdm

    from chordwise.campaign.calibrations import stored_calibration
    from chordwise.campaign.config import read_config
    from chordwise.campaign.in_memory import estimate_sizes, measure_folder
    from chordwise.campaign.settings import Settings
    from chordwise.core.methods import methods_for
    from chordwise.readers.chords.cld import read_cld
    from chordwise.reports.figures.canvas import save_figure
    from chordwise.reports.figures.sizes import sizes_and_fit
    from chordwise.reports.tables import distribution_rows, summary_rows, write_csv
    from chordwise.shape.settings import TUMBLING

    settings = read_config(config).settings if config else Settings()
    cld = read_cld(file, settings.reading)
    known = stored_calibration(calibration)
    shapes = measure_folder(images, pixel_size, settings) if images else None
    methods = settings.wanted(methods_for(cld=True, shapes=shapes is not None))
    results = [
        estimate_sizes(method, cld, shapes, aspect_ratio, settings, TUMBLING[orientation], known)
        for method in tqdm(methods, desc="Methods", disable=None, leave=False)
    ]
    rows, folder = summary_rows(file.stem, results), output or Path(f"{file.stem}_sizes")
    write_csv(folder / "summary.csv", rows)
    write_csv(folder / "psd.csv", distribution_rows(results))
    save_figure(sizes_and_fit(results), folder / "psd.png")
    show_results(rows)
    click.echo(f"\nWrote summary.csv, psd.csv and psd.png in {folder.resolve()}")
