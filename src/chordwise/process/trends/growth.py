"""Growth rates over a moving window of scans."""

import numpy as np
import xarray as xr

from chordwise.core.arrays import Floats, Variable, labelled

SIDES = ("length", "width")


def growth_rates(trend: xr.Dataset, window: int) -> dict[str, Variable]:
    """Those of a trend's mean length and width."""
    return {
        f"growth_{side}_um_s": labelled(
            "scan",
            growth_rate(trend["time_s"].values, trend[f"mean_{side}_um"].values, window),
            "um/s",
            f"growth of the mean {side}",
        )
        for side in SIDES
    }


def growth_rate(time_s: Floats, size_um: Floats, window: int) -> Floats:
    """The least-squares slope around each scan, in um/s. Those with no size or time are left out.

    The window keeps its length at the ends of the run, where it is no longer centred.
    """
    rate = np.full(len(time_s), np.nan)
    known = np.flatnonzero(np.isfinite(time_s) & np.isfinite(size_um))
    for place, scan in enumerate(known):
        first = max(0, min(place - window // 2, len(known) - window))
        around = known[first : first + window]
        offset_s = time_s[around] - time_s[around].mean()
        if offset_s.any():
            rate[scan] = offset_s @ size_um[around] / (offset_s @ offset_s)
    return rate
