"""Model particles of unit length, and the silhouettes that they show to the window."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from scipy.spatial import ConvexHull, HalfspaceIntersection

from chordwise.core.arrays import Floats
from chordwise.geometry.outlines import convex_hull
from chordwise.geometry.profile import STATIONS

Habit = Literal["ellipse", "prism", "outline", "plate", "crystal"]

ELLIPSE_VERTICES = 48
OUTLINE_SIDES = 12
TIP_LOSS_PX = 2.0  # from two sharp tips, when the edge is blurred by a pixel or two
ROUNDED_GAIN_PX, FACETED_GAIN_PX = 0.25, 0.4


@dataclass(frozen=True)
class Solid:
    """A spheroid, a capped square prism, a thin box, a crystal, or an outline spun about x."""

    habit: Habit = "ellipse"
    tumbling: bool = False
    cap_slope_deg: float = 45.0
    profile: tuple[float, ...] = ()  # the outline's relative width at each of STATIONS
    thickness_ratio: float = 1.0  # a plate's thickness over its width
    planes: tuple[float, ...] = ()  # a crystal's `Stretched.planes`, row after row

    def attributes(self) -> dict[str, Any]:
        """For storing beside the prior; `from_attributes` reads them back."""
        extra: dict[str, dict[str, Any]] = {
            "prism": {"cap_slope_deg": self.cap_slope_deg},
            "outline": {"profile": self.profile},
            "plate": {"thickness_ratio": self.thickness_ratio},
            "crystal": {"planes": self.planes},
        }
        orientation = "random" if self.tumbling else "flat"
        return {"habit": self.habit, "orientation": orientation, **extra.get(self.habit, {})}

    @classmethod
    def from_attributes(cls, attrs: Mapping[str, Any]) -> "Solid":
        slope_deg = float(attrs.get("cap_slope_deg", cls.cap_slope_deg))
        profile = tuple(map(float, attrs.get("profile", ())))
        thickness = float(attrs.get("thickness_ratio", cls.thickness_ratio))
        planes, tumbling = (
            tuple(map(float, attrs.get("planes", ()))),
            attrs["orientation"] == "random",
        )
        return cls(attrs["habit"], tumbling, slope_deg, profile, thickness, planes)

    def attitudes(self, count: int) -> tuple[Floats, Floats, Floats]:
        """Tilts out of the window's plane, rolls about the long axis, and their weights."""
        if not self.tumbling:
            return np.zeros(1), np.zeros(1), np.ones(1)
        # A plate looks different through a quarter turn, and its roll matters as much as its tilt.
        turn = {"plate": np.pi / 2, "crystal": 2 * np.pi}.get(self.habit, np.pi / 4)
        count *= 3 if turn > np.pi / 4 else 1
        steps = np.arange(count) + 0.5
        tilts = steps / count * np.pi / 2
        # The golden ratio spreads the rolls evenly over any stretch of tilts.
        rolls = (steps * (np.sqrt(5) - 1) / 2) % 1 * turn
        return tilts, rolls, np.cos(tilts) / np.cos(tilts).sum()

    def silhouettes(self, ratio: float, tilts: Floats, rolls: Floats) -> list[Floats]:
        """For each attitude, the convex outline as (vertex, 2), with the long axis along x."""
        tilts, rolls = tilts[:, None], rolls[:, None]
        if self.habit == "ellipse":
            turn = np.linspace(0, 2 * np.pi, ELLIPSE_VERTICES, endpoint=False)
            xy = np.broadcast_arrays(seen_length(ratio, tilts) * np.cos(turn), ratio * np.sin(turn))
            return list(np.stack(xy, axis=-1) / 2)
        along, across = self._corners(ratio)
        across = across * np.exp(1j * rolls)
        half = np.stack([along * np.cos(tilts) + across.imag * np.sin(tilts), across.real], axis=-1)
        # Rounding merges corners that all but coincide, between which a side has no direction.
        whole = half if self.habit == "crystal" else np.hstack([half, -half])
        return [convex_hull(points) for points in whole.round(9)]

    def tip_loss_px(self, seen_ratio: Any) -> Any:
        """The length that a blurred edge takes from the measured outline."""
        slender = 1 - seen_ratio
        if self.habit == "ellipse":
            return TIP_LOSS_PX * slender**3  # its tips are sharp only when it is slender
        pointed = np.interp(self.cap_slope_deg * (self.habit != "plate"), [0, 45], [0.4, 1])
        return TIP_LOSS_PX * pointed * np.minimum(3 * slender, 1)

    def width_gain_px(self, seen_ratio: Any) -> Any:
        """A width is set by the outline's outermost points, and a straight side has many."""
        return ROUNDED_GAIN_PX * (1 - seen_ratio) if self.habit == "ellipse" else FACETED_GAIN_PX

    def volume(self, ratio: float) -> float:
        if self.habit == "ellipse":
            return np.pi / 6 * ratio**2
        if self.habit == "plate":
            return ratio**2 * self.thickness_ratio
        if self.habit == "crystal":
            along, across = self._corners(ratio)
            return float(ConvexHull(np.column_stack([along, across.real, across.imag])).volume)
        along, radius = self._rings(ratio)
        section = 2 if self.habit == "prism" else np.pi
        frustums = np.diff(along) * (radius[1:] ** 2 + radius[1:] * radius[:-1] + radius[:-1] ** 2)
        return float(2 * section * frustums.sum() / 3)

    def _corners(self, ratio: float) -> tuple[Floats, np.ndarray]:
        """Of one half, or a whole crystal: x along the axis and y + iz across, z to the viewer."""
        if self.habit == "crystal":
            planes = np.reshape(self.planes, (-1, 5))
            sides = np.column_stack([planes[:, :3], -planes[:, 3:] @ [ratio, 1]])
            x, y, z = HalfspaceIntersection(sides, np.zeros(3)).intersections.T
            return x, y + 1j * z
        if self.habit == "plate":
            corner = ratio / 2 * (1 + 1j * self.thickness_ratio)
            return np.full(4, 0.5), np.array(
                [corner, -corner, corner.conjugate(), -corner.conjugate()]
            )
        along, radius = self._rings(ratio)
        if self.habit == "prism":
            turn = np.pi / 4 + np.arange(4) * np.pi / 2
        else:
            turn = np.arange(OUTLINE_SIDES) * 2 * np.pi / OUTLINE_SIDES
        return along.repeat(len(turn)), np.outer(radius, np.exp(1j * turn)).ravel()

    def _rings(self, ratio: float) -> tuple[Floats, Floats]:
        """Distances from the centre to the tip, and the radius of the corners at each."""
        if self.habit == "prism":
            cap = min(ratio * np.tan(np.radians(self.cap_slope_deg)), 1) / 2
            return np.array([0, 0.5 - cap, 0.5]), np.array([1, 1, 0]) * ratio / np.sqrt(2)
        *_, before, last = self.profile
        tip = max(last + (last - before) * (1 - STATIONS[-1]) / (STATIONS[-1] - STATIONS[-2]), 0)
        return np.append(STATIONS, 1) / 2, np.append(self.profile, tip) * ratio / 2


def seen_length(ratio: Any, tilt: Any) -> Any:
    """The long axis of a tilted spheroid's silhouette."""
    return np.hypot(np.cos(tilt), ratio * np.sin(tilt))
