"""Follow docs/tutorial.md as its reader would, and make the manual's pictures from the result.

    python tools/tutorial.py [--browser chromium]

The picture of the report is a screenshot, so it needs Chromium or Chrome.
"""

import argparse
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from PIL import Image

DOCS = Path(__file__).parents[1] / "docs"
CAMPAIGN = "practice"
# A block of commands, a block of settings, or the table that stands for the sample sheet.
STEP = re.compile(
    r"^```sh\n(?s:(.*?))^```|^```yaml\n(?s:(.*?))^```|^(\| sample .*\n(?:\|.*\n)+)", re.M
)
FIGURES = {"frames.png": "product/figures/frames.png", "trend.png": "batch/figures/trend.png"}
WIDTH_PX, REPORT_HEIGHT_PX, COLOURS = 900, 750, 64


def follow(folder: Path, before_running: Callable[[Path], object] = lambda _: None) -> Path:
    """Take each step in this folder, and return the folder of results."""
    campaign = folder / CAMPAIGN
    for commands, settings, table in STEP.findall((DOCS / "tutorial.md").read_text("utf-8")):
        if table:
            header, _, *rows = (line.split("|")[1:-1] for line in table.splitlines())
            lines = ("\t".join(map(str.strip, cells)) + "\n" for cells in (header, *rows))
            (campaign / "samples.tsv").write_text("".join(lines), "utf-8")
        if settings:
            (campaign / "config.yaml").write_text(settings, "utf-8")
        for command in map(shlex.split, commands.splitlines()):
            if command[1] == "run":
                before_running(campaign)
            subprocess.run([sys.executable, "-m", *command], cwd=folder, check=True)
    return campaign / "results"


def make_pictures(results: Path, browser: str) -> None:
    screenshot = results.parent / "report.png"
    options = ["--headless", "--disable-background-networking", "--hide-scrollbars"]
    options.append(f"--screenshot={screenshot}")
    if hasattr(os, "geteuid") and os.geteuid() == 0:  # Chromium's sandbox refuses root
        options.append("--no-sandbox")
    size = f"--window-size={WIDTH_PX},{2 * REPORT_HEIGHT_PX}"
    page = (results / "report.html").as_uri()
    subprocess.run([browser, *options, size, page], check=True, capture_output=True)
    pictures: dict[str, Image.Image] = {
        name: Image.open(results / path) for name, path in FIGURES.items()
    }
    pictures["report.png"] = Image.open(screenshot).crop((0, 0, WIDTH_PX, REPORT_HEIGHT_PX))
    (DOCS / "pictures").mkdir(exist_ok=True)
    for name, picture in pictures.items():
        small = picture.convert("RGB")
        small.thumbnail((WIDTH_PX, 2 * WIDTH_PX), Image.Resampling.LANCZOS)
        small = small.quantize(COLOURS, Image.Quantize.FASTOCTREE)
        small.save(DOCS / "pictures" / name, optimize=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--browser", default="chromium")
    browser = parser.parse_args().browser
    if not shutil.which(browser):
        sys.exit(f"{browser} was not found. Name Chromium or Chrome: make pictures CHROME=PATH")
    with tempfile.TemporaryDirectory() as scratch:
        make_pictures(follow(Path(scratch)), browser)
