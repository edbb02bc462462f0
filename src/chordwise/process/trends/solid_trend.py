"""Sizes through a run that two cameras watched."""

import xarray as xr

from chordwise.facets.sizes import as_rods
from chordwise.process.trends.image_trend import follow_frames

BY_VOLUME = ("dv", "d32", "d43", "span", "volume_")


def follow_solids(solids: xr.Dataset, frame_times: xr.DataArray) -> xr.Dataset:
    """As `follow_frames`, with each solid's own length, width and volume."""
    solids = solids.assign(frame_time=frame_times)
    weighed = follow_frames(as_rods(solids))
    return follow_frames(solids).assign(
        {name: values for name, values in weighed.items() if str(name).startswith(BY_VOLUME)}
    )
