"""The result of the method `images`, from solids in place of outlines."""

import numpy as np
import xarray as xr

from chordwise.core.arrays import labelled
from chordwise.core.caveats import warnings_of, with_warnings
from chordwise.core.distribution import PERCENTILE_NAMES, size_result
from chordwise.fitting.intervals import limit_name
from chordwise.shape.image_sizes import size_edges_um, sizes_from_images
from chordwise.shape.time_windows import nearest_objects, seconds

OTHER_MEASURES = ("width", "thickness", "equivalent")
SHARES = ("number_fraction", "volume_fraction")
LENGTH_ERROR = 0.01  # of one solid, from the edges that it does not share with the outlines


def sizes_from_solids(solids: xr.Dataset, mode: str) -> xr.Dataset:
    """Length, width and thickness: of all crystals, of a run's last ones, or of the one at last."""
    count = solids.sizes["object"]
    solids = solids.assign(equivalent_um=np.cbrt(6 / np.pi * solids["volume_um3"]))
    if mode == "single":
        return _one_crystal(solids.isel(object=-1))
    if mode == "series":
        solids = solids.isel(object=nearest_objects(solids, seconds(solids["time"].values).max()))
        note = f"This is the end of the run: the last {solids.sizes['object']} of {count} crystals."
        solids = with_warnings(solids, [note] * (solids.sizes["object"] < count))
    rods = {measure: as_rods(solids, measure) for measure in ("length", *OTHER_MEASURES)}
    edges_um = size_edges_um(xr.concat([r[["length_um"]] for r in rods.values()], "object"))
    lengths, *others = (sizes_from_images(r, edges_um=edges_um) for r in rods.values())
    return lengths.assign(
        {
            f"{measure}_{name}": result[name].assign_attrs(long_name=f"{name} of the {measure}")
            for measure, result in zip(OTHER_MEASURES, others, strict=True)
            for name in (*PERCENTILE_NAMES, *SHARES)
        }
    )


def as_rods(solids: xr.Dataset, measure: str = "length") -> xr.Dataset:
    """As the square rods that outlines are taken for: this long, and with the solids' volumes."""
    size_um = solids[f"{measure}_um"]
    return solids.assign(length_um=size_um, width_um=np.sqrt(solids["volume_um3"] / size_um))


def _one_crystal(solid: xr.Dataset) -> xr.Dataset:
    """It has no distribution, so each percentile is its size, with the fit's interval."""
    length_um, one = float(solid["length_um"]), np.ones(1)
    factor = np.exp(1.96 * np.hypot(LENGTH_ERROR, float(solid["length_error_um"]) / length_um))
    sizes_um = {"": length_um}
    if solid["shape_seen"]:
        sizes_um |= {f"{m}_": float(solid[f"{m}_um"]) for m in OTHER_MEASURES}
    figures = {p + name: size for p, size in sizes_um.items() for name in PERCENTILE_NAMES}
    for name in PERCENTILE_NAMES:
        figures[limit_name(name, "low")] = length_um / factor
        figures[limit_name(name, "high")] = length_um * factor
    edges_um = length_um * factor ** np.array([-1, 1])
    result = size_result("images", edges_um, one, one, float(solid["aspect_ratio"]))
    result = result.drop_vars("span").assign(
        {name: labelled((), size, "um", "of the one crystal") for name, size in figures.items()}
    )
    note = (
        "One crystal: its sizes are those of the last frame, and there is no distribution. "
        "facet_rates.csv has its growth."
    )
    return with_warnings(result.assign_attrs(one_crystal=1), [*warnings_of(solid), note])
