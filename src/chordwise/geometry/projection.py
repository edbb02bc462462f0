"""How a particle of each true aspect ratio appears in a frame."""

from dataclasses import dataclass

import numpy as np

from chordwise.core.arrays import Floats
from chordwise.core.grids import NARROWEST_SPREAD, RATIOS, SIZES_UM
from chordwise.geometry.outlines import area_and_centroid, feret_diameters
from chordwise.geometry.solids import Solid

ATTITUDES = 96
SEEN_LOG_RATIOS = np.linspace(np.log(RATIOS[0]), 0, 400)
# The share of a measured aspect ratio that is noise. It also smooths over the discrete attitudes.
FLAT_NOISE, TUMBLING_NOISE = NARROWEST_SPREAD, 0.05


@dataclass(frozen=True)
class Projection:
    density: Floats  # (ratio, seen ratio): of the seen ln(aspect ratio)
    log_shortening: Floats  # (ratio, seen ratio): mean ln(seen length / true length)
    visible: Floats  # (size, ratio): the chance of reaching the smallest area that is measured


def project(solid: Solid, min_area_um2: float) -> Projection:
    tilts, rolls, weights = solid.attitudes(ATTITUDES)
    outlines = (
        solid.silhouette(r, *pose) for r in RATIOS for pose in zip(tilts, rolls, strict=True)
    )
    measures = [(*feret_diameters(hull), area_and_centroid(hull)[0]) for hull in outlines]
    length, width, area = np.reshape(np.transpose(measures), (3, len(RATIOS), -1))
    noise = TUMBLING_NOISE if solid.tumbling else FLAT_NOISE
    log_ratio = np.log(width / length)[..., None]
    # Noise cannot carry a ratio past 1, so it is reflected there.
    spread = sum(np.exp(-(((SEEN_LOG_RATIOS - s * log_ratio) / noise) ** 2) / 2) for s in (1, -1))
    shares = weights[:, None] * spread / (noise * np.sqrt(2 * np.pi))
    density = shares.sum(axis=1)
    shortening = (shares * np.log(length)[..., None]).sum(axis=1) / np.maximum(density, 1e-300)
    visible = (SIZES_UM[:, None, None] ** 2 * area >= min_area_um2) @ weights
    return Projection(density, shortening, visible)
