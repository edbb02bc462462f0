"""Frames with the outlines that were found in them."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import xarray as xr

from chordwise.imaging.frames import load_frame
from chordwise.reports.figures.canvas import Panel, new_figure

ACCEPTED, REJECTED = "#00e08a", "#ff5a3c"
FRAMES_SHOWN = 2


def frame_panels(objects: xr.Dataset) -> Iterator[Panel]:
    frame_index, rejection = objects["frame_index"].values, objects["rejection"].values
    populated = np.unique(frame_index[rejection == ""])
    shown = np.unique(populated[np.linspace(0, len(populated) - 1, FRAMES_SHOWN).astype(int)])
    figure, plots = new_figure(len(shown), height_in=4.0)
    for axes, index in zip(plots, shown, strict=True):
        name = str(objects["image"].values[index])
        pixels = load_frame(Path(objects.attrs["folder"], name), int(objects["page"][index]))
        axes.imshow(pixels, cmap="gray")
        for found in np.flatnonzero(frame_index == index):
            x, y = objects["outline_x_px"].values[found], objects["outline_y_px"].values[found]
            axes.fill(x, y, fill=False, color=REJECTED if rejection[found] else ACCEPTED, lw=0.9)
        axes.set_title(name, parse_math=False, fontsize=8)
        axes.set_axis_off()
    reasons = Counter(reason for reason in rejection if reason)
    rejected = ", ".join(f"{reason} ({count:,})" for reason, count in reasons.most_common())
    caption = (
        f"Green objects were measured and red ones rejected. In {objects.sizes['frame']:,} frames, "
        f"{np.sum(rejection == ''):,} were accepted. Rejected: {rejected or 'none'}."
    )
    yield Panel("frames.jpg", "Frames", caption, figure)
