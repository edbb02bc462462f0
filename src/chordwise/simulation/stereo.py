"""Faceted crystals in front of two simulated cameras, whose views are parallel projections."""

from dataclasses import dataclass
from itertools import permutations, product
from pathlib import Path

import numpy as np
from scipy.spatial import HalfspaceIntersection
from scipy.spatial.transform import Rotation

from chordwise.core.arrays import Floats
from chordwise.simulation.camera import Camera
from chordwise.simulation.export import write_frame

CORNERS = np.array(list(product((-0.5, 0.5), repeat=3)))


@dataclass(frozen=True)
class StereoCameras:
    angle_deg: float = 90.0
    camera: Camera = Camera(600, 800, dark_objects=True)  # noqa: RUF009 (it is frozen)
    offset_px: float = 0.0  # of the right camera's rows
    turn_deg: float = 0.0  # of its picture

    def outlines_px(self, solids_um: Floats) -> list[np.ndarray]:
        """Each camera's points x + iy from the frame's centre, for solids (solid, corner, 3)."""
        x, y, z = np.moveaxis(solids_um, -1, 0) / self.camera.pixel_size_um
        angle, turn = np.radians([self.angle_deg, self.turn_deg])
        right = x * np.cos(angle) + z * np.sin(angle) + 1j * y
        return [x + 1j * y, right * np.exp(1j * turn) + 1j * self.offset_px]

    def record(
        self, folder: Path, solids_um: Floats, time_s: float, rng: np.random.Generator
    ) -> None:
        """Write a frame into each of left/ and right/."""
        for side, outlines in zip(("left", "right"), self.outlines_px(solids_um), strict=True):
            write_frame(folder / side, self.camera.sharp_frame(outlines, rng), time_s)


def tumbling_boxes(sides_um: Floats, reach_um: float, rng: np.random.Generator) -> Floats:
    """Boxes with these sides (box, 3), in any pose and anywhere within reach of the centre."""
    poses = Rotation.random(len(sides_um), rng).as_matrix()
    places_um = rng.uniform(-reach_um, reach_um, (len(sides_um), 1, 3))
    return (CORNERS * sides_um[:, None]) @ poses + places_um


def cubic_crystal(distances_um: dict[tuple[int, int, int], float]) -> Floats:
    """The corners of a crystal with a cube's symmetry, from the distance of each form."""
    planes = [
        [*np.divide(face, np.linalg.norm(form)), -distance_um]
        for form, distance_um in distances_um.items()
        for face in {tuple(2 * signs * order) for signs in CORNERS for order in permutations(form)}
    ]
    return HalfspaceIntersection(np.array(planes), np.zeros(3)).intersections
