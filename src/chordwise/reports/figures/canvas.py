"""The look that all figures share."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import QuadMesh
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator
from PIL import Image

from chordwise.core.atomic import replacing

# Okabe and Ito's colours, which stay distinct under colour blindness.
BLUE, ORANGE, GREEN, RED, PINK, SKY = (
    "#0072b2",
    "#e69f00",
    "#009e73",
    "#d55e00",
    "#cc79a7",
    "#56b4e9",
)
GREY, INK = "#8a8f98", "#1c2430"
PAGE_WIDTH_IN = 10.0
DOTS_PER_INCH, SVG_DOTS_PER_INCH = 192, 120
MOST_SVG_POINTS = 5000  # more are drawn as a picture inside the SVG

mpl.rcParams.update(
    {
        "font.size": 9.5,
        "axes.titlesize": 10,
        "axes.titlelocation": "left",
        "axes.spines.top": False,
        "axes.spines.right": False,
        "legend.frameon": False,
        "legend.fontsize": 8.5,
        "svg.fonttype": "none",
        "svg.hashsalt": "chordwise",  # the same file each time
        "text.parse_math": False,  # users' names may hold dollar signs
    }
)


@dataclass(frozen=True)
class Panel:
    """A figure with the words that go with it. `file_name` ends in .png, or .jpg for frames."""

    file_name: str
    title: str
    caption: str
    figure: Figure
    detail: bool = False  # shown only when the reader asks how the result came about
    table: Sequence[Sequence[str]] = ()  # shown below it; the first row is the header
    warnings: Sequence[str] = ()


def new_figure(
    columns: int = 1, rows: int = 1, height_in: float = 3.2
) -> tuple[Figure, list[Axes]]:
    figure = Figure((PAGE_WIDTH_IN, height_in * rows), DOTS_PER_INCH, layout="constrained")
    return figure, list(figure.subplots(rows, columns, squeeze=False).flat)


def log_size_axis(axes: Axes, label: str, low_um: float, high_um: float) -> None:
    """A logarithmic x axis with plain numbers."""
    axes.set(xscale="log", xlim=(low_um, high_um), xlabel=f"{label} (µm)")
    plain_log_ticks(axes.xaxis, low_um, high_um)


def plain_log_ticks(axis: Axis, low: float, high: float) -> None:
    axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high / low < 300 else (1,)))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    # Minor ticks would take half of the time that a figure needs.
    axis.set_minor_locator(NullLocator())


def save_figure(figure: Figure, path: Path) -> None:
    """As a PNG that is as wide as a slide. A .jpg, for frames, is a lighter copy beside it."""
    surface = FigureCanvasAgg(figure)
    surface.draw()
    picture = Image.fromarray(np.asarray(surface.buffer_rgba())).convert("RGB")
    is_photograph = path.suffix != ".png"
    if is_photograph:
        with replacing(path) as scratch:
            picture.reduce(2).save(scratch, quality=85)
    with replacing(path.with_suffix(".png")) as scratch:
        if is_photograph:
            picture.save(scratch, compress_level=1)
        else:
            _with_palette(picture).save(scratch)


def save_as_svg(figure: Figure, path: Path) -> None:
    """For a figure that has been drawn, whose layout it keeps. Its text stays text."""
    figure.set_layout_engine("none")
    for axes in figure.axes:
        for shapes in axes.collections:
            shapes.set_rasterized(
                isinstance(shapes, QuadMesh)
                or len(np.asarray(shapes.get_offsets())) > MOST_SVG_POINTS
                or sum(map(len, shapes.get_paths())) > MOST_SVG_POINTS
            )
    with replacing(path) as scratch:
        figure.savefig(scratch, dpi=SVG_DOTS_PER_INCH, metadata={"Date": None, "Creator": None})


def _with_palette(picture: Image.Image) -> Image.Image:
    """A third of the size, which matters in a report of 50 samples."""
    indexed = picture.quantize(256, Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE)
    palette = np.reshape(indexed.getpalette() or [], (-1, 3))
    palette[palette.min(axis=1) >= 248] = 255  # or the paper comes out a little grey
    indexed.putpalette(palette.ravel().tolist())
    return indexed
