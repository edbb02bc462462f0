"""How a particle of each true aspect ratio appears in a frame."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from chordwise.core.arrays import Floats
from chordwise.core.grids import NARROWEST_SPREAD, RATIOS, SIZES_UM
from chordwise.geometry.outlines import convex_measures
from chordwise.geometry.solids import Solid, seen_length

ATTITUDES = 96
SEEN_LOG_RATIOS = np.linspace(np.log(RATIOS[0]), 0, 400)
# The share of a measured aspect ratio that is noise. It also smooths over the discrete attitudes.
FLAT_NOISE, TUMBLING_NOISE = NARROWEST_SPREAD, 0.05


@dataclass(frozen=True)
class Projection:
    density: Floats  # (ratio, seen ratio): of the seen ln(aspect ratio)
    log_shortening: Floats  # (ratio, seen ratio): mean ln(seen length / true length)
    visible: Floats  # (size, ratio): the chance of reaching the smallest area that is measured


@lru_cache(maxsize=8)
def project(solid: Solid, min_area_um2: float) -> Projection:
    tilts, rolls, weights = solid.attitudes(ATTITUDES)
    if solid.habit == "ellipse":
        length = seen_length(RATIOS[:, None], tilts)
        width = np.broadcast_to(RATIOS[:, None], length.shape)
        area = np.pi / 4 * length * width
    else:
        measures = [convex_measures(solid.silhouettes(ratio, tilts, rolls)) for ratio in RATIOS]
        length, width, area = np.array(measures).swapaxes(0, 1)
    noise = TUMBLING_NOISE if solid.tumbling else FLAT_NOISE
    # Attitudes are shared between the two nearest seen ratios, and then blurred by the noise.
    step = SEEN_LOG_RATIOS[1] - SEEN_LOG_RATIOS[0]
    place = ((np.log(width / length) - SEEN_LOG_RATIOS[0]) / step).clip(
        0, len(SEEN_LOG_RATIOS) - 1.001
    )
    shares = np.zeros((2, len(RATIOS), len(SEEN_LOG_RATIOS)))
    rows = np.arange(len(RATIOS))[:, None]
    for offset, part in ((0, weights * (1 - place % 1)), (1, weights * (place % 1))):
        for table, amount in zip(shares, (part, part * np.log(length)), strict=True):
            np.add.at(table, (rows, place.astype(int) + offset), amount)
    # Noise cannot carry a ratio past 1, so it is reflected there.
    distances = (SEEN_LOG_RATIOS - side * SEEN_LOG_RATIOS[:, None] for side in (1, -1))
    blur = sum(np.exp(-((distance / noise) ** 2) / 2) for distance in distances)
    density, weighted = shares @ blur / (noise * np.sqrt(2 * np.pi))
    shortening = weighted / np.maximum(density, 1e-300)
    visible = (SIZES_UM[:, None, None] ** 2 * area >= min_area_um2) @ weights
    return Projection(density, shortening, visible)
