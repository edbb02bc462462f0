"""One material's shape, for its samples that have no frames."""

from collections.abc import Sequence

import numpy as np
import xarray as xr
from scipy.ndimage import gaussian_filter1d

from chordwise.core.caveats import with_warnings
from chordwise.core.grids import BINS_PER_DECADE, LOG_SIZES, RATIOS

BETWEEN_BATCHES_ERROR = 0.05  # of ln(aspect ratio)
OF_THE_SOLID = (
    "habit",
    "planes",
    "orientation",
    "cap_slope_deg",
    "profile",
    "thickness_ratio",
    "thickness_error",
)


def lendable_shape(priors: Sequence[xr.Dataset]) -> xr.Dataset:
    """A prior with one case: at each length, mostly the shapes imaged near that length."""
    measured = [prior for prior in priors if "imaged_share" in prior]
    first = max(measured, key=lambda p: int(p["objects"].sum())) if measured else priors[0]
    # Only a run's cases are all measured. The others' further cases are suppositions.
    cases = [
        prior.isel(case=index)
        for prior in measured or [first]
        for index in range(prior.sizes["case"] if "case_time" in prior else 1)
    ]
    weights = np.ones((1, len(LOG_SIZES)))
    if measured:
        objects = np.array([(case["imaged_share"] * case["objects"]).values for case in cases])
        weights = gaussian_filter1d(objects, BINS_PER_DECADE / 4, truncate=30) + 1e-200
        weights /= weights.sum(axis=0)
    probability = np.einsum(
        "cs,csr->sr", weights, [case["aspect_probability"].values for case in cases]
    )
    errors = np.einsum("cs,ces->es", weights, [case["shape_error"].values for case in cases])
    # Spheres are all alike. Other shapes differ between batches, at least as the lenders' did.
    ratios = np.array([case["aspect_probability"].values @ RATIOS for case in cases])
    spread = np.sqrt((weights * np.log(ratios / (probability @ RATIOS)) ** 2).sum(axis=0))
    between = np.hypot(BETWEEN_BATCHES_ERROR * (3 * (1 - probability @ RATIOS)).clip(0, 1), spread)
    names = ("aspect_probability", "shape_error")
    values = probability[None], np.vstack([errors, between])[None]
    shape = xr.Dataset(
        {n: (first[n].dims, v, first[n].attrs) for n, v in zip(names, values, strict=True)},
        {
            name: coordinate
            for name, coordinate in first.coords.items()
            if "case" not in coordinate.dims
        },
    )
    attrs = {name: first.attrs[name] for name in OF_THE_SOLID if name in first.attrs}
    return shape.assign(pose_factor=first["pose_factor"]).assign_attrs(
        attrs, lent="measured" if measured else "assumed"
    )


def borrowed_prior(calibration: xr.Dataset, tumbling: bool | None) -> xr.Dataset:
    prior = calibration[["aspect_probability", "shape_error", "pose_factor"]]
    own = {name: value for name, value in prior.attrs.items() if name in OF_THE_SOLID}
    if tumbling is not None:
        own["orientation"] = "random" if tumbling else "flat"
    prior = prior.drop_attrs(deep=False).assign_attrs(own, shape_source="borrowed")
    message = (
        f"The shape was borrowed: it is the one {calibration.attrs['lent']} for other samples of "
        "this material. If these crystals are thinner than those, the lengths read short."
    )
    return with_warnings(prior, [message])
