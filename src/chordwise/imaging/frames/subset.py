"""As many frames as the shape needs, spread evenly over the run."""

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from chordwise.core.caveats import with_warnings

_BITS = 48


def spread_subset(frames: xr.Dataset, most: int | None) -> xr.Dataset:
    """The first frame after each of the roundest times since the start, counted in binary.

    A frame's rank depends on no later frame. So as a run grows, new frames displace a few old ones,
    and none that was passed over has to be analysed after all.
    """
    count, times = frames.sizes["frame"], frames["time"].values
    if most is None or count <= most:
        return frames
    # Copying changes file times, and a frame with no time could not be read.
    by_name = frames.attrs["time_source"] == "file times"
    order = np.flatnonzero(~np.isnat(times))
    order = order if by_name else order[np.argsort(times[order], kind="stable")]
    places = np.arange(len(order))
    ticks = places if by_name else (times[order] - times[order[0]]) // np.timedelta64(1, "ms")
    # Between two ticks, the roundest is the later one cut off below the first bit that differs.
    level = np.maximum(np.frexp(ticks ^ np.r_[0, ticks[:-1]])[1] - 1, 0)
    repeated = np.diff(ticks, prepend=-1) == 0
    rank = np.where(repeated, 1 << _BITS, _mirrored(ticks >> level << level))
    chosen = np.sort(order[np.lexsort((_mirrored(places), rank))[:most]])
    message = (
        f"Frames sampled: {len(chosen):,} of {count:,} were analysed, spread evenly over the time. "
        "To analyse them all, set frames.most_analysed to null."
    )
    return with_warnings(frames.isel(frame=chosen), [message])


def _mirrored(numbers: NDArray[np.int64]) -> NDArray[np.int64]:
    """With the bits reversed. In that order, each number halves one of the widest gaps."""
    mirrored = np.zeros_like(numbers)
    for bit in range(_BITS):
        mirrored |= (numbers >> bit & 1) << (_BITS - 1 - bit)
    return mirrored
