"""The files of a new campaign."""

import sys
from pathlib import Path

from chordwise.campaign.config import CONFIG_NAME, DEFAULT_SHEET
from chordwise.campaign.config_text import default_config_text
from chordwise.core.atomic import write_text
from chordwise.core.errors import InputError

EMPTY_SHEET = "sample\tcld\timages\tpixel_size_um\taspect_ratio\torientation\tmode\n"


def start_campaign(folder: Path, example: bool) -> None:
    """Write config.yaml and the sheet, and the simulated inputs if asked. Overwrite nothing."""
    for name in (CONFIG_NAME, DEFAULT_SHEET):
        if (folder / name).exists():
            raise InputError(folder / name, "it exists already", "Choose a new folder")
    sheet = EMPTY_SHEET
    if example:
        from chordwise.simulation.example import example_sheet, write_example_inputs

        write_example_inputs(folder)
        sheet = example_sheet()
    write_text(folder / DEFAULT_SHEET, sheet)
    write_text(folder / CONFIG_NAME, default_config_text(DEFAULT_SHEET, commented=True))


def provide_checkout_example(workflow_root: Path) -> None:
    """In a checkout, config.yaml points at inputs that are simulated on first use."""
    if workflow_root.samefile(".") and not Path("resources/example").exists():
        from chordwise.simulation.example import write_example_inputs

        print("Simulating the example's chords and frames", file=sys.stderr)
        write_example_inputs(Path())
