"""The two trained networks, run by OpenCV. docs/detector.md says how they were made."""

import threading
from functools import cache
from pathlib import Path

import cv2
import numpy as np

from chordwise.core.arrays import Floats

WEIGHTS = Path(__file__).with_name("weights")
_STRIDE_PX = 32  # of the finder's coarsest maps
_CLOSE_UPS_AT_ONCE = 16  # more would leave the processor's cache


def find(levelled: Floats) -> tuple[Floats, Floats, Floats]:
    """For each cell: its score, how far particles in focus cover it, and five numbers of shape."""
    rows, columns = levelled.shape
    padded = np.pad(levelled, ((0, -rows % _STRIDE_PX), (0, -columns % _STRIDE_PX)))
    (cells,) = _answers("finder", padded[None, None], ["cells"])
    return _chance(cells[0, 0]), _chance(cells[0, 1]), cells[0, 2:]


def outline(close_ups: Floats) -> tuple[Floats, Floats, Floats]:
    """For each close-up: maps of the particle and its neighbours, its score, and its blur.

    The maps are log odds at half size. The blur is a share of the particle's size.
    """
    batches = [
        _answers("outliner", close_ups[first : first + _CLOSE_UPS_AT_ONCE], ["maps", "verdicts"])
        for first in range(0, len(close_ups), _CLOSE_UPS_AT_ONCE)
    ]
    maps, verdicts = (np.concatenate(parts) for parts in zip(*batches, strict=True))
    return maps, _chance(verdicts[:, 0, 0, 0]), np.exp(verdicts[:, 1, 0, 0] - 3)


def _answers(name: str, pixels: Floats, outputs: list[str]) -> list[Floats]:
    network = _network(name, threading.get_ident())
    network.setInput(np.ascontiguousarray(pixels, np.float32))
    return [np.array(answer, np.float32) for answer in network.forward(outputs)]


@cache
def _network(name: str, _thread: int) -> cv2.dnn.Net:
    """One for each thread, since a network holds its input. As bytes, for any path on Windows."""
    return cv2.dnn.readNetFromONNX(np.fromfile(WEIGHTS / f"{name}.onnx", np.uint8))


def _chance(log_odds: Floats) -> Floats:
    return 0.5 + 0.5 * np.tanh(log_odds / 2)
