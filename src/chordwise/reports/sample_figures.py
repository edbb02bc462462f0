"""A sample's figures, saved as files beside an index of their captions."""

import json
from collections.abc import Iterable, Iterator, Sequence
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


def save_panels(panels: Iterable[Panel], folder: Path) -> None:
    index = []
    for panel in panels:
        save_figure(panel.figure, folder / panel.file_name)
        save_as_svg(panel.figure, (folder / panel.file_name).with_suffix(".svg"))
        index.append({key: value for key, value in vars(panel).items() if key != "figure"})
    write_text(folder / INDEX, json.dumps(index, indent=1))
