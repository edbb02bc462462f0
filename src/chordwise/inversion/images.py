"""The size distribution from the frames alone (Agimelen et al. 2016, supplement section 6)."""

import numpy as np
import xarray as xr

from chordwise.caveats import warnings_of, with_warnings
from chordwise.distribution import size_result

BINS_PER_DECADE = 40


def sizes_from_images(shapes: xr.Dataset) -> xr.Dataset:
    """Lengths of the accepted objects, each counted for those that the frame's edge cut off."""
    length_um, weight = shapes["length_um"].values, shapes["edge_weight"].values
    steps = np.log10([length_um.min(), length_um.max()]) * BINS_PER_DECADE
    edges_um = 10 ** (np.arange(np.floor(steps[0]) - 1, np.ceil(steps[1]) + 2) / BINS_PER_DECADE)
    volume = weight * length_um * shapes["width_um"].values ** 2
    result = size_result(
        "images",
        edges_um,
        np.histogram(length_um, edges_um, weights=weight)[0],
        np.histogram(length_um, edges_um, weights=volume)[0],
        float(np.average(shapes["aspect_ratio"].values, weights=weight)),
    )
    return with_warnings(result, warnings_of(shapes))
