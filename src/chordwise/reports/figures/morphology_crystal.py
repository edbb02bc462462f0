"""Crystals in three dimensions."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Polygon
from scipy.spatial.transform import Rotation

from chordwise.core.arrays import Floats
from chordwise.geometry.polyhedra import Crystal
from chordwise.reports.figures import canvas

VIEW = Rotation.from_euler("xyz", [14, -18, 8], degrees=True)
_COLOURS = (canvas.SKY, canvas.ORANGE, canvas.GREEN, canvas.PINK, canvas.BLUE, canvas.RED)
_COLOURS_OF_MANY = (*_COLOURS, "#f0e442", canvas.GREY, "#ffffff", "#8c6d31")


def family_colour(family: int) -> str:
    return _COLOURS_OF_MANY[family % len(_COLOURS_OF_MANY)]


def crystal_figure(crystals: Mapping[str, tuple[Crystal, Floats]]) -> Figure:
    """Each crystal under its title, to one scale. Faces of one family share a colour."""
    figure, plots = canvas.new_figure(len(crystals), height_in=2.4)
    corners = [VIEW.apply(crystal.vertices_um(sizes)) for crystal, sizes in crystals.values()]
    right, top, _ = 1.05 * abs(np.vstack(corners)).max(axis=0)
    for axes, (title, (crystal, sizes_um)) in zip(plots, crystals.items(), strict=True):
        for family, face_um in crystal.faces_um(sizes_um):
            turned = VIEW.apply(face_um)
            if np.cross(turned[1] - turned[0], turned[2] - turned[1])[2] > 0:  # it faces the eye
                axes.add_patch(Polygon(turned[:, :2], fc=family_colour(family), ec=canvas.INK))
        axes.set(xlim=(-right, right), ylim=(-top, top), aspect="equal")
        axes.set_title(title, loc="center")
        axes.set_axis_off()
    return figure
