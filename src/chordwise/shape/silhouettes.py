"""The measured objects as a solid's silhouettes, and the particles that cast them."""

import numpy as np
import xarray as xr

from chordwise.core.arrays import Floats
from chordwise.geometry.projection import project
from chordwise.geometry.solids import Solid
from chordwise.shape.mixture import MOST_FAMILIES, ShapeLaw, fit_shape_law


def object_weights(shapes: xr.Dataset) -> Floats:
    """The particles that each object stands for, with those cut by the edge or not measured."""
    weight = shapes["edge_weight"].values
    return weight / shapes["measured_share"].values if "measured_share" in shapes else weight


def before_blur(shapes: xr.Dataset, solid: Solid) -> tuple[Floats, Floats]:
    """ln(length) and ln(aspect ratio), with what blur takes from the tips given back."""
    seen_ratio, pixel_um = shapes["aspect_ratio"].values, shapes.attrs.get("pixel_size_um", 0.0)
    length_um = shapes["length_um"].values + pixel_um * solid.tip_loss_px(seen_ratio)
    width_um = shapes["width_um"].values - pixel_um * solid.width_gain_px(seen_ratio)
    return np.log(length_um), np.log(width_um / length_um)


def law_behind(shapes: xr.Dataset, solid: Solid, most_families: int = MOST_FAMILIES) -> ShapeLaw:
    view = project(solid, shapes.attrs["min_area_um2"])
    return fit_shape_law(*before_blur(shapes, solid), object_weights(shapes), view, most_families)
