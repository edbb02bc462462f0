"""The result of the method `images`, from solids in place of outlines."""

import numpy as np
import xarray as xr

from chordwise.core.caveats import with_warnings
from chordwise.core.distribution import PERCENTILE_NAMES
from chordwise.shape.image_sizes import sizes_from_images
from chordwise.shape.time_windows import nearest_objects, seconds

ONE_CRYSTAL_EDGES = np.array([0.8, 0.99, 1.01, 1.25])


def sizes_from_solids(solids: xr.Dataset, mode: str) -> xr.Dataset:
    """Length, width and thickness: of all crystals, of a run's last ones, or of the one at last."""
    count = solids.sizes["object"]
    if mode == "single":
        solids = solids.isel(object=[-1]).assign(edge_weight=("object", [1.0]))
    elif mode == "series":
        solids = solids.isel(object=nearest_objects(solids, seconds(solids["time"].values).max()))
        note = f"This is the end of the run: the last {solids.sizes['object']} of {count} crystals."
        solids = with_warnings(solids, [note] * (solids.sizes["object"] < count))
    results = {}
    for side in ("length", "width", "thickness"):
        size_um = solids[f"{side}_um"]
        # As square rods of this length and the solid's volume.
        rods = solids.assign(length_um=size_um, width_um=np.sqrt(solids["volume_um3"] / size_um))
        edges_um = size_um.item() * ONE_CRYSTAL_EDGES if mode == "single" else None
        results[side] = sizes_from_images(rods, edges_um=edges_um)
    lengths = results.pop("length")
    return lengths.assign(
        {f"{side}_{name}": of[name] for side, of in results.items() for name in PERCENTILE_NAMES}
    )
