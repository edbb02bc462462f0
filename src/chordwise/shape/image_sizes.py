"""The size distribution from the frames alone (Agimelen et al. 2016, supplement section 6)."""

import numpy as np
import xarray as xr

from chordwise.core.arrays import Floats
from chordwise.core.caveats import warnings_of, with_warnings
from chordwise.core.distribution import PERCENTILE_NAMES, size_result, size_statistics
from chordwise.core.grids import BINS_PER_DECADE
from chordwise.fitting.intervals import with_interval

RESAMPLES = 400
# Standard error of ln(size) for what resampling cannot see: focus and overlaps select the objects.
SELECTION_ERROR = 0.05


def size_edges_um(shapes: xr.Dataset) -> Floats:
    """Bins that hold all these objects, with an empty one at each end."""
    steps = np.floor(np.log10(shapes["length_um"].values) * BINS_PER_DECADE)
    return 10 ** (np.arange(steps.min() - 1, steps.max() + 3) / BINS_PER_DECADE)


def sizes_from_images(
    shapes: xr.Dataset, tumbling: bool = False, edges_um: Floats | None = None
) -> xr.Dataset:
    """Lengths of the accepted objects, each counted for those that the frame's edge cut off."""
    length_um, weight = shapes["length_um"].values, shapes["edge_weight"].values
    edges_um = size_edges_um(shapes) if edges_um is None else edges_um
    bins = np.digitize(length_um, edges_um) - 1
    bulk_um3 = length_um * shapes["width_um"].values ** 2
    rng = np.random.default_rng(0)

    def histograms(weights: np.ndarray) -> list[np.ndarray]:
        return [np.bincount(bins, w, len(edges_um) - 1) for w in (weights, weights * bulk_um3)]

    resampled = [histograms(weight * rng.exponential(size=len(weight))) for _ in range(RESAMPLES)]
    number, volume = np.stack([histograms(weight), *resampled], axis=1)
    ratio = float(np.average(shapes["aspect_ratio"].values, weights=weight))
    result = size_result("images", edges_um, number[0], volume[0], ratio)
    figures = size_statistics(edges_um, number, volume)
    selection = np.append(1, rng.lognormal(0, SELECTION_ERROR, RESAMPLES))
    for name in PERCENTILE_NAMES:
        meaning = result[name].attrs["long_name"]
        result = result.assign(with_interval(name, [figures[name] * selection], "um", meaning))
    messages = warnings_of(shapes)
    if tumbling:
        messages.append(
            "Tumbling particles look shorter than they are: these are lengths as seen, and the "
            "interval does not allow for that. With chords, the bayes method corrects it."
        )
    return with_warnings(result, messages)
