"""The size distribution from the frames alone (Agimelen et al. 2016, supplement section 6)."""

import numpy as np
import xarray as xr

from chordwise.core.arrays import Floats
from chordwise.core.caveats import warnings_of, with_warnings
from chordwise.core.distribution import PERCENTILE_NAMES, size_result, size_statistics
from chordwise.core.grids import BINS_PER_DECADE
from chordwise.fitting.intervals import stretched, with_interval
from chordwise.geometry.solids import Solid
from chordwise.shape.other_poses import UNCERTAIN
from chordwise.shape.silhouettes import law_behind, object_weights
from chordwise.shape.time_windows import window_size

RESAMPLES, MOST_AT_ONCE = 400, 2000
# Standard error of ln(size) for what resampling cannot see: focus and overlaps select the objects.
SELECTION_ERROR = 0.05


def size_edges_um(shapes: xr.Dataset) -> Floats:
    """Bins that hold all these objects, with an empty one at each end."""
    steps = np.floor(np.log10(shapes["length_um"].values) * BINS_PER_DECADE)
    return 10 ** (np.arange(steps.min() - 1, steps.max() + 3) / BINS_PER_DECADE)


def untilted(shapes: xr.Dataset, prior: xr.Dataset) -> xr.Dataset:
    """The objects with likely true sizes in place of their silhouettes', if the prior's tumble."""
    solid = Solid.from_attributes(prior.attrs)
    shapes = with_warnings(shapes, (m for m in warnings_of(prior) if m.startswith(UNCERTAIN)))
    shapes = shapes.assign(pose_factor=prior["pose_factor"])
    if not solid.tumbling:
        return shapes
    length_um, ratio = np.empty((2, shapes.sizes["object"]))
    # Objects come in order of time, and a run's population holds still only over a stretch.
    stretch = window_size(len(ratio)) if "case_time" in prior else MOST_AT_ONCE
    for part in np.array_split(np.arange(len(ratio)), max(len(ratio) // stretch, 1)):
        length_um[part], ratio[part] = np.exp(
            law_behind(shapes.isel(object=part), solid).true_shapes
        )
    true = {"length_um": length_um, "width_um": length_um * ratio, "aspect_ratio": ratio}
    return shapes.assign({name: shapes[name].copy(data=values) for name, values in true.items()})


def sizes_from_images(shapes: xr.Dataset, edges_um: Floats | None = None) -> xr.Dataset:
    """Lengths of the accepted objects, each counted for those like it that were not measured."""
    length_um, weight = shapes["length_um"].values, object_weights(shapes)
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
    if "pose_factor" in shapes:
        result = stretched(result, "", shapes["pose_factor"].values[0])
    return with_warnings(result, warnings_of(shapes))
