"""A sample's figures, saved as files beside an index of their captions."""

import json
import sys
from collections.abc import Iterable, Iterator, Sequence
from multiprocessing import get_context
from pathlib import Path

import xarray as xr

from chordwise.core.atomic import write_text
from chordwise.reports.figures.bayes import bayes_panels
from chordwise.reports.figures.canvas import Panel, save_as_svg, save_figure
from chordwise.reports.figures.published import published_panels
from chordwise.reports.figures.shape import shape_panels
from chordwise.reports.figures.sizes import size_panels
from chordwise.reports.figures.trend import trend_panels

INDEX = "captions.json"


def sample_panels(
    results: Sequence[xr.Dataset],
    trend: xr.Dataset | None,
    objects: xr.Dataset | None,
    shapes: xr.Dataset | None,
) -> Iterator[Panel]:
    if trend is not None:
        yield from trend_panels(trend)
    yield from size_panels(results)
    yield from bayes_panels(results)
    if objects is not None:
        from chordwise.reports.figures.frames import frame_panels

        yield from frame_panels(objects)
    if shapes is not None:
        yield from shape_panels(shapes)
    yield from published_panels(results)


def save_panels(panels: Iterable[Panel], folder: Path, cores: int = 1) -> None:
    panels = list(panels)
    # Windows cannot fork, and macOS cannot safely. Starting afresh would take as long as drawing.
    cores = cores if sys.platform == "linux" else 1
    own, *shares = (panels[first::cores] for first in range(cores))
    helpers = [get_context("fork").Process(target=_save, args=(share, folder)) for share in shares]
    for helper in helpers:
        helper.start()
    try:
        _save(own, folder)
    finally:
        for helper in helpers:
            helper.join()
    for helper, share in zip(helpers, shares, strict=True):
        if helper.exitcode:
            _save(share, folder)  # so that its error is raised here
    index = [{k: v for k, v in vars(panel).items() if k != "figure"} for panel in panels]
    write_text(folder / INDEX, json.dumps(index, indent=1))


def _save(panels: Sequence[Panel], folder: Path) -> None:
    for panel in panels:
        save_figure(panel.figure, folder / panel.file_name)
        save_as_svg(panel.figure, (folder / panel.file_name).with_suffix(".svg"))
