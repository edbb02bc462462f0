"""Model particles of unit length, and the silhouettes that they show to the window."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from chordwise.core.arrays import Floats
from chordwise.geometry.outlines import convex_hull
from chordwise.geometry.profile import STATIONS

Habit = Literal["ellipse", "prism", "outline"]

ELLIPSE_VERTICES = 48
OUTLINE_SIDES = 12
TIP_LOSS_PX = 2.0  # from two sharp tips, when the edge is blurred by a pixel or two
ROUNDED_GAIN_PX, FACETED_GAIN_PX = 0.25, 0.4


@dataclass(frozen=True)
class Solid:
    """A spheroid, a square prism with pyramidal caps, or a measured outline spun about its axis."""

    habit: Habit = "ellipse"
    tumbling: bool = False
    cap_slope_deg: float = 45.0
    profile: tuple[float, ...] = ()  # the outline's relative width at each of STATIONS

    def attributes(self) -> dict[str, Any]:
        """For storing beside the prior; `from_attributes` reads them back."""
        extra: dict[str, dict[str, Any]] = {
            "prism": {"cap_slope_deg": self.cap_slope_deg},
            "outline": {"profile": self.profile},
        }
        orientation = "random" if self.tumbling else "flat"
        return {"habit": self.habit, "orientation": orientation, **extra.get(self.habit, {})}

    @classmethod
    def from_attributes(cls, attrs: Mapping[str, Any]) -> "Solid":
        slope_deg = float(attrs.get("cap_slope_deg", cls.cap_slope_deg))
        profile = tuple(map(float, attrs.get("profile", ())))
        return cls(attrs["habit"], attrs["orientation"] == "random", slope_deg, profile)

    def attitudes(self, count: int) -> tuple[Floats, Floats, Floats]:
        """Tilts out of the window's plane, rolls about the long axis, and their weights."""
        if not self.tumbling:
            return np.zeros(1), np.zeros(1), np.ones(1)
        steps = np.arange(count) + 0.5
        tilts = steps / count * np.pi / 2
        # The golden ratio spreads the rolls evenly over any stretch of tilts.
        rolls = (steps * (np.sqrt(5) - 1) / 2) % 1 * np.pi / 4
        return tilts, rolls, np.cos(tilts) / np.cos(tilts).sum()

    def silhouette(self, ratio: float, tilt: float, roll: float) -> Floats:
        """The convex outline as (vertex, 2), with the long axis along x."""
        if self.habit == "ellipse":
            turn = np.linspace(0, 2 * np.pi, ELLIPSE_VERTICES, endpoint=False)
            return (
                np.column_stack([seen_length(ratio, tilt) * np.cos(turn), ratio * np.sin(turn)]) / 2
            )
        along, radius = self._rings(ratio)
        if self.habit == "prism":
            turn = roll + np.pi / 4 + np.arange(4) * np.pi / 2
        else:
            turn = np.arange(OUTLINE_SIDES) * 2 * np.pi / OUTLINE_SIDES
        x = along[:, None] * np.cos(tilt) + np.outer(radius, np.sin(turn)) * np.sin(tilt)
        half = np.column_stack([x.ravel(), np.outer(radius, np.cos(turn)).ravel()])
        # Rounding merges corners that all but coincide, between which a side has no direction.
        return convex_hull(np.vstack([half, -half]).round(9))

    def tip_loss_px(self, seen_ratio: Any) -> Any:
        """The length that a blurred edge takes from the measured outline."""
        slender = 1 - seen_ratio
        if self.habit == "ellipse":
            return TIP_LOSS_PX * slender**3  # its tips are sharp only when it is slender
        pointed = np.interp(self.cap_slope_deg, [0, 45], [0.4, 1])
        return TIP_LOSS_PX * pointed * np.minimum(3 * slender, 1)

    def width_gain_px(self, seen_ratio: Any) -> Any:
        """A width is set by the outline's outermost points, and a straight side has many."""
        return ROUNDED_GAIN_PX * (1 - seen_ratio) if self.habit == "ellipse" else FACETED_GAIN_PX

    def volume(self, ratio: float) -> float:
        if self.habit == "ellipse":
            return np.pi / 6 * ratio**2
        along, radius = self._rings(ratio)
        section = 2 if self.habit == "prism" else np.pi
        frustums = np.diff(along) * (radius[1:] ** 2 + radius[1:] * radius[:-1] + radius[:-1] ** 2)
        return float(2 * section * frustums.sum() / 3)

    def _rings(self, ratio: float) -> tuple[Floats, Floats]:
        """Distances from the centre to the tip, and the radius of the corners at each."""
        if self.habit == "prism":
            cap = min(ratio * np.tan(np.radians(self.cap_slope_deg)), 1) / 2
            return np.array([0, 0.5 - cap, 0.5]), np.array([1, 1, 0]) * ratio / np.sqrt(2)
        *_, before, last = self.profile
        tip = max(last + (last - before) * (1 - STATIONS[-1]) / (STATIONS[-1] - STATIONS[-2]), 0)
        return np.append(STATIONS, 1) / 2, np.append(self.profile, tip) * ratio / 2


def seen_length(ratio: float, tilt: Any) -> Any:
    """The long axis of a tilted spheroid's silhouette."""
    return np.hypot(np.cos(tilt), ratio * np.sin(tilt))
