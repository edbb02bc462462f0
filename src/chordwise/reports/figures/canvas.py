"""The look that all figures share."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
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
DOTS_PER_INCH = 110

mpl.rcParams.update(
    {
        "font.size": 9.5,
        "axes.titlesize": 10,
        "axes.titlelocation": "left",
        "axes.spines.top": False,
        "axes.spines.right": False,
        "legend.frameon": False,
        "legend.fontsize": 8.5,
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
    surface = FigureCanvasAgg(figure)
    surface.draw()
    picture = Image.fromarray(np.asarray(surface.buffer_rgba())).convert("RGB")
    if path.suffix == ".png":
        # A palette makes the file a third of the size, which matters in a report of 50 samples.
        picture = picture.quantize(256, Image.Quantize.MEDIANCUT, dither=Image.Dither.NONE)
    with replacing(path) as scratch:
        picture.save(scratch, quality=80)
