"""Frames with the outlines that were found in them, and a gallery of the objects."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.patches import Patch, Rectangle
from numpy.typing import NDArray
from PIL import Image

from chordwise.core.arrays import Floats, Ints
from chordwise.imaging.detectors import rejection
from chordwise.imaging.frames.folder import load_frame
from chordwise.reports.figures.canvas import BLUE, GREY, ORANGE, PINK, RED, SKY, Panel, new_figure

COLOURS = {
    "": "#00e08a",
    rejection.CUT: GREY,
    rejection.FIXED: PINK,
    rejection.BLURRED: SKY,
    rejection.FAINT: BLUE,
    rejection.SMALL: ORANGE,
    rejection.OVERLAP: RED,
}
FRAMES_SHOWN = 2
GALLERY_COLUMNS, GALLERY_ACCEPTED_ROWS, TILE_PX = 12, 2, 88
STYLES = {
    "smooth": "",
    "ragged": " The particles were found to be ragged, so rougher outlines were allowed.",
    "beads": " The particles were found to be round, so partial rims were completed as circles.",
}


def frame_panels(objects: xr.Dataset) -> Iterator[Panel]:
    yield _frames(objects)
    yield _gallery(objects)


def _frames(objects: xr.Dataset) -> Panel:
    frame_index, reasons = objects["frame_index"].values, objects["rejection"].values
    shown = _spread(np.unique(frame_index[reasons == ""]), FRAMES_SHOWN)
    figure, plots = new_figure(len(shown), height_in=4.3)
    for axes, index in zip(plots, shown, strict=True):
        axes.imshow(_pixels(objects, index), cmap="gray")
        found = np.flatnonzero(frame_index == index)
        _draw_outlines(axes, _outlines_px(objects, found), reasons[found])
        left, top, width, height = (
            objects[f"region_{side}_px"].values[index]
            for side in ("left", "top", "width", "height")
        )
        axes.add_patch(
            Rectangle((left - 0.5, top - 0.5), width, height, fill=False, ec=GREY, ls=":")
        )
        axes.set_title(str(objects["image"].values[index]), fontsize=8)
        axes.set_axis_off()
    counts = Counter(reasons.tolist())
    present = [reason for reason in COLOURS if counts[reason]]
    keys = [Patch(color=COLOURS[reason], label=_name(reason)) for reason in present]
    figure.legend(handles=keys, loc="outside lower center", ncols=len(keys), handlelength=1)
    table = [
        ("Objects", "Count", "Share"),
        *((_name(r), f"{counts[r]:,}", f"{100 * counts[r] / len(reasons):.0f} %") for r in present),
    ]
    caption = (
        f"Green objects were measured: {counts['']:,} in {objects.sizes['frame']:,} frames. "
        f"The others were rejected, for the reasons counted below. {_choices(objects.attrs)}"
    )
    return Panel("frames.jpg", "Frames", caption, figure, table=table)


def _choices(attrs: dict[str, Any]) -> str:
    if attrs["detector"] == "masks":
        return "The outlines come from the label masks that were given."
    return (
        f"The {attrs['detector']} detector looked for {attrs['polarity']} objects of at least "
        f"{attrs['min_area_px']:,} pixels, with edges blurred by at most "
        f"{attrs['max_blur_px']:.1f} pixels.{STYLES[attrs['outline_style']]}"
    )


def _gallery(objects: xr.Dataset) -> Panel:
    reasons = objects["rejection"].values
    accepted = np.flatnonzero(reasons == "")
    extents_px = [np.ptp(objects[f"outline_{axis}_px"].values, axis=1)[accepted] for axis in "xy"]
    by_size = accepted[np.argsort(np.hypot(*extents_px), kind="stable")]
    rejected = [np.flatnonzero(reasons == reason) for reason in COLOURS if reason]
    rejected = [group for group in rejected if len(group)]
    picked = np.concatenate(
        [
            _spread(by_size, GALLERY_ACCEPTED_ROWS * GALLERY_COLUMNS),
            *(_spread(group, GALLERY_COLUMNS // len(rejected)) for group in rejected),
        ]
    )
    rows = -(-len(picked) // GALLERY_COLUMNS)
    # One image for all the tiles: an axes for each would take seconds.
    sheet = np.ones((rows * TILE_PX, GALLERY_COLUMNS * TILE_PX))
    figure, (axes,) = new_figure(height_in=0.85 * rows)
    outlines = _outlines_px(objects, picked)
    for place, (index, outline) in enumerate(zip(picked, outlines, strict=True)):
        top, left = (TILE_PX * step for step in divmod(place, GALLERY_COLUMNS))
        side_px = 1.3 * np.ptp(outline, axis=0).max() + 8
        corner = (outline.min(axis=0) + outline.max(axis=0) - side_px) / 2
        tile = _tile(_pixels(objects, objects["frame_index"].values[index]), corner, side_px)
        sheet[top + 2 : top + TILE_PX, left + 2 : left + TILE_PX] = tile[2:, 2:]
        outline[:] = (outline - corner) * TILE_PX / side_px + [left - 0.5, top - 0.5]
    axes.imshow(sheet, cmap="gray", vmin=0, vmax=1)
    _draw_outlines(axes, outlines, reasons[picked])
    axes.set_axis_off()
    caption = (
        "Measured objects from the smallest to the largest, then rejected ones in the colour of "
        "their reason. Each is scaled to fill its tile."
    )
    return Panel("gallery.jpg", "Gallery of objects", caption, figure)


def _tile(pixels: NDArray[Any], corner: Floats, side_px: float) -> Floats:
    """A square of the frame, stretched to run from 0 to 1, and white beyond the frame's edge."""
    columns, rows = (np.arange(np.floor(low), low + side_px + 2).astype(int) for low in corner)
    patch = pixels.take(rows, axis=0, mode="clip").take(columns, axis=1, mode="clip")
    patch = patch.astype(np.float32)
    patch[(rows < 0) | (rows >= pixels.shape[0])] = patch.max()
    patch[:, (columns < 0) | (columns >= pixels.shape[1])] = patch.max()
    x, y = corner % 1 + 0.5
    box = (x, y, x + side_px, y + side_px)
    tile = np.asarray(Image.fromarray(patch).resize((TILE_PX, TILE_PX), box=box))
    return (tile - tile.min()) / (np.ptp(tile) or 1)


def _draw_outlines(axes: Axes, outlines_px: Floats, reasons: NDArray[Any]) -> None:
    colours = [COLOURS[reason] for reason in reasons]
    outlines = PolyCollection(list(outlines_px), facecolors="none", edgecolors=colours, lw=1.0)
    axes.add_collection(outlines, autolim=False)


def _outlines_px(objects: xr.Dataset, chosen: Ints) -> Floats:
    return np.stack([objects[f"outline_{axis}_px"].values[chosen] for axis in "xy"], axis=-1)


def _pixels(objects: xr.Dataset, frame: int) -> NDArray[Any]:
    path = Path(objects.attrs["folder"], str(objects["image"].values[frame]))
    return load_frame(path, int(objects["page"].values[frame]))


def _spread(values: Ints, count: int) -> Ints:
    return values[np.unique(np.linspace(0, len(values) - 1, count).round().astype(int))]


def _name(reason: str) -> str:
    return reason.capitalize() or "Measured"
