"""A detector against outlines that people drew on real frames: the table of docs/detector.md.

    python benchmarks/real_frames.py SETS [--detector NAME] [--zoom FACTOR]

SETS has a folder for each set, with images/ and outlines.csv. That has a row for each outline:
image, x_px, y_px, length_px, width_px (its centroid and Feret diameters), and clear (1 if it is
whole and sharp). `--zoom` resizes the frames first, as another magnification would.
"""

import argparse
import tempfile
from pathlib import Path

import cv2
import numpy as np
import pandas as pd

from chordwise.imaging.detectors.detect import detect_objects
from chordwise.imaging.frames.folder import list_frames, load_frame
from chordwise.imaging.measures.shapes import describe_shapes
from chordwise.imaging.settings import DetectionSettings, FrameSettings, ShapeSettings

SHORTEST_PX, MOST_OFFSET, MOST_LENGTH_ERROR = 30, 0.25, 0.3


def found_in(images: Path, detector: str, zoom: float) -> pd.DataFrame:
    """The accepted objects, in the pixels of the frames as they came."""
    with tempfile.TemporaryDirectory() as resized:
        how = cv2.INTER_AREA if zoom < 1 else cv2.INTER_CUBIC
        for path in images.iterdir():
            pixels = cv2.resize(load_frame(path), None, fx=zoom, fy=zoom, interpolation=how)
            cv2.imwrite(f"{resized}/{path.name}.png", pixels)
        frames = list_frames(Path(resized), FrameSettings())
        objects = detect_objects(frames, DetectionSettings(detector=detector))
    shapes = describe_shapes(objects, 1.0, ShapeSettings())
    names = {"x_px": "x_px", "y_px": "y_px", "length_px": "length_um", "width_px": "width_um"}
    found = pd.DataFrame({name: shapes[own].values / zoom for name, own in names.items()})
    return found.assign(image=[name.removesuffix(".png") for name in shapes["image"].values])


def scores(found: pd.DataFrame, drawn: pd.DataFrame, zoom: float) -> list[float]:
    """Recall, matched, aspect gap and length error."""
    pairs = found.reset_index().merge(drawn.reset_index(), on="image", suffixes=("", "_drawn"))
    apart_px = np.hypot(pairs.x_px - pairs.x_px_drawn, pairs.y_px - pairs.y_px_drawn)
    error = abs(pairs.length_px / pairs.length_px_drawn - 1)
    matches = (apart_px < MOST_OFFSET * pairs.length_px_drawn) & (error < MOST_LENGTH_ERROR)
    shortest_px = SHORTEST_PX / min(zoom, 1)
    wanted = drawn[(drawn.clear == 1) & (drawn.length_px >= shortest_px)]
    offered = found[found.length_px >= shortest_px]
    ours, theirs = (
        (table.width_px / table.length_px).quantile(np.arange(1, 10) / 10)
        for table in (offered, wanted)
    )
    return [
        wanted.index.isin(pairs["index_drawn"][matches]).mean(),
        offered.index.isin(pairs["index"][matches]).mean(),
        abs(ours - theirs).mean(),
        error[matches].median(),
    ]


def main(sets: Path, detector: str, zoom: float) -> None:
    print("| Set | Frames | Recall / matched | Every third frame | Aspect gap | Length error |")
    for table in sorted(sets.glob("*/outlines.csv")):
        images, drawn = table.with_name("images"), pd.read_csv(table)
        found, names = found_in(images, detector, zoom), sorted(p.name for p in images.iterdir())
        recall, matched, gap, error = scores(found, drawn, zoom)
        third = scores(*(t[t.image.isin(names[2::3])] for t in (found, drawn)), zoom)
        print(
            f"| {table.parent.name} | {len(names)} | {recall:.3f} / {matched:.3f} | "
            f"{third[0]:.2f} / {third[1]:.2f} | {gap:.3f} | {error:.1%} |"
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", type=Path)
    parser.add_argument("--detector", default="adaptive")
    parser.add_argument("--zoom", type=float, default=1.0)
    main(**vars(parser.parse_args()))
