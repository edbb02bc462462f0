"""What the cameras saw of each crystal: how far it reaches in each of many directions.

The left camera looks along z. The right one is turned about y, the frames' vertical axis.
"""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from chordwise.core.arrays import Floats, Ints

DIRECTIONS = 40
# An outline's errors, which neighbouring directions share: about ten are independent.
EDGE_ERROR_PX, SHAPE_ERROR, INDEPENDENT = 0.3, 0.002, 10


@dataclass(frozen=True)
class Views:
    directions: Floats  # (crystal, direction, 3), camera by camera
    reach_px: Floats  # (crystal, direction)
    shifts: Floats  # (crystal, direction, 2 a camera): orthonormal effects of moving an outline
    span_px: Floats  # (crystal): the longest of its outlines

    def __len__(self) -> int:
        return len(self.span_px)

    def __getitem__(self, chosen: Ints | slice) -> "Views":
        return Views(*(values[chosen] for values in vars(self).values()))

    @property
    def error_px(self) -> Floats:
        """Of one reach, made larger so that all can be counted as independent."""
        error_px = np.hypot(EDGE_ERROR_PX, SHAPE_ERROR * self.span_px)
        return error_px * np.sqrt(DIRECTIONS / INDEPENDENT)

    def centred(self, values: Floats) -> Floats:
        """(crystal, direction, any), less what the outlines' places in the frames explain."""
        return values - self.shifts @ (self.shifts.swapaxes(1, 2) @ values)


def outlines_of(objects: xr.Dataset) -> np.ndarray:
    """(object, vertex) as x + iy, in pixels."""
    return objects["outline_x_px"].values.astype(float) + 1j * objects["outline_y_px"].values


def views_of(outlines_px: list[np.ndarray], angle_deg: float = 0.0) -> Views:
    """From the left camera's outlines of some crystals, and the right one's if there is one."""
    directions, reaches, spans = [], [], []
    shifts = np.zeros((len(outlines_px[0]), len(outlines_px), DIRECTIONS, len(outlines_px), 2))
    for camera, outlines in enumerate(outlines_px):
        points = outlines - outlines.mean(axis=1, keepdims=True)
        ways = _directions(points)
        flat = np.stack([ways.real, ways.imag], axis=-1)
        reach = (flat @ np.stack([points.real, points.imag], axis=1)).max(axis=2)
        turn = np.radians(angle_deg) * camera
        directions.append(flat @ [[np.cos(turn), 0, np.sin(turn)], [0, 1, 0]])
        reaches.append(reach)
        spans.append(reach.reshape(-1, 2, DIRECTIONS // 2).sum(axis=1).max(axis=1))
        shifts[:, camera, :, camera] = np.linalg.qr(flat)[0]
    stacked = shifts.reshape(len(shifts), DIRECTIONS * len(spans), 2 * len(spans))
    return Views(np.hstack(directions), np.hstack(reaches), stacked, np.max(spans, axis=0))


def _directions(points: np.ndarray) -> np.ndarray:
    """Closer together across a slender outline, where its reach changes fastest."""
    square, power = (points**2).mean(axis=1, keepdims=True), (abs(points) ** 2).mean(axis=1)
    slenderness = abs(square) / power[:, None]
    squeeze = ((1 - slenderness) / (1 + slenderness)) ** (1 / 4)
    around = np.linspace(0, 2 * np.pi, DIRECTIONS, endpoint=False)
    ways = (squeeze * np.cos(around) + 1j * np.sin(around)) * np.exp(0.5j * np.angle(square))
    return ways / abs(ways)
