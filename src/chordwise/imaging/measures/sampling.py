"""Statistics of the measured aspect ratios: their histogram, and whether there are enough."""

import numpy as np

from chordwise.core.arrays import Floats, Ints

_PICKS = 100  # as in section 2 of the supplement to Agimelen et al. 2016
_SUBSAMPLE_SIZES = 20
_FEWEST_OBJECTS = 100  # fewer can miss a whole shape class, however alike they are
_NARROWEST_BIN = 0.002  # near-identical spheres and one outlier would ask for millions of bins


def aspect_histogram(aspect_ratios: Floats) -> tuple[Ints, Floats]:
    """Counts and bin edges, by the Freedman-Diaconis rule."""
    lower, upper = np.quantile(aspect_ratios, [0.25, 0.75])
    bin_width = max(2 * (upper - lower) / np.cbrt(len(aspect_ratios)), _NARROWEST_BIN)
    high = aspect_ratios.max()
    low = min(aspect_ratios.min(), high - _NARROWEST_BIN)
    return np.histogram(aspect_ratios, max(1, int(np.ceil((high - low) / bin_width))), (low, high))


def resampling_check(aspect_ratios: Floats) -> tuple[Ints, Floats, Floats]:
    """Subsample sizes, with the mean and the standard deviation of their mean aspect ratio.

    Drawn with replacement: without it, all picks of the full size are the same, and the spread
    falls to zero however few the objects are. One object has no spread to show, and gives NaN.
    """
    total = len(aspect_ratios)
    sizes = np.unique(np.geomspace(min(5, total), total, _SUBSAMPLE_SIZES).round().astype(int))
    rng = np.random.default_rng(0)
    means = np.array([[rng.choice(aspect_ratios, n).mean() for _ in range(_PICKS)] for n in sizes])
    spread = means.std(axis=1, ddof=1) if total > 1 else np.array([np.nan])
    return sizes, means.mean(axis=1), spread


def too_few_warnings(aspect_ratios: Floats, tolerance: float, remedy: str = "") -> list[str]:
    """A warning if the mean aspect ratio is not known to within the tolerance, at 95 %."""
    total = len(aspect_ratios)
    # The limit that the resampled spread tends to, free of the noise of 100 picks.
    for_tolerance = (1.96 * aspect_ratios.std(ddof=1) / tolerance) ** 2 if total > 1 else 0
    needed = max(_FEWEST_OBJECTS, int(np.ceil(for_tolerance)))
    if total >= needed:
        return []
    return [
        f"Too few objects to be sure of the shape: {total} measured, where at least {needed} are "
        f"needed. {remedy or 'Add more frames'}."
    ]
