"""Simulated measurements, written as the instruments would save them."""

from collections.abc import Iterable
from datetime import datetime, timedelta
from pathlib import Path

import cv2
import numpy as np
from numpy.typing import NDArray

from chordwise.core.arrays import Floats

RUN_START = datetime(2026, 1, 15, 9, 0)


def write_icfbrm(path: Path, edges_um: Floats, scans: Iterable[Floats], interval_s: float) -> None:
    """An iC FBRM distribution export."""

    def row(lead: str, values: Iterable[float]) -> str:
        return lead + ",".join(format(value, ".6g") for value in values) + "\n"

    with path.open("w", encoding="ascii") as file:
        file.write("No Weight\n" + row("Ch.#,,,,", range(1, len(edges_um))))
        file.write(row("Ch.Bd,,,,", edges_um))
        file.write(row("Ch. Midpoints,,,,", np.sqrt(edges_um[:-1] * edges_um[1:])))
        for index, counts in enumerate(scans):
            time = RUN_START + timedelta(seconds=index * interval_s)
            half_day = "AM" if time.hour < 12 else "PM"
            file.write(row(f"{index + 1},{time:%m/%d/%Y,%I:%M:%S} {half_day},,", counts))


def write_frame(folder: Path, pixels: NDArray[np.uint8], time_s: float) -> Path:
    """A JPEG named after the time at which it was taken."""
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / f"{RUN_START + timedelta(seconds=time_s):%Y-%m-%d_%H-%M-%S}.jpg"
    path.write_bytes(cv2.imencode(".jpg", pixels, [cv2.IMWRITE_JPEG_QUALITY, 85])[1].tobytes())
    return path
