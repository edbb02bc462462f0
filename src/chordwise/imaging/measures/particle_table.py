"""Shapes from a table of lengths and widths that were measured elsewhere."""

import numpy as np
import xarray as xr

from chordwise.core.arrays import labelled
from chordwise.core.caveats import warnings_of, with_warnings
from chordwise.core.errors import InputError
from chordwise.imaging.measures.sampling import aspect_histogram, too_few_warnings
from chordwise.imaging.settings import ShapeSettings
from chordwise.readers.sizes.particles import MICROMETRES, NO_UNIT

_PLAUSIBLE_MEDIAN_UM = (0.1, 10_000)


def shapes_from_table(
    particles: xr.Dataset, pixel_size_um: float | None, settings: ShapeSettings
) -> xr.Dataset:
    """What `describe_shapes` gives for frames, less everything that needs an outline or a time."""
    source = particles.attrs["source"]
    scale, notes = _micrometres_per_unit(particles, pixel_size_um)
    length_um, width_um = scale * particles["length"].values, scale * particles["width"].values
    smallest_um, largest_um = _PLAUSIBLE_MEDIAN_UM
    if not smallest_um <= (median_um := np.median(length_um)) <= largest_um:
        cause = f"a median length of {median_um:.3g} µm is not plausible"
        raise InputError(source, cause, "Check the columns' unit, and the sheet's pixel_size_um")
    ratio = width_um / length_um
    counts, edges = aspect_histogram(ratio)
    shapes = xr.Dataset(
        {
            "length_um": labelled("object", length_um, "um", particles["length"].long_name),
            "width_um": labelled("object", width_um, "um", particles["width"].long_name),
            "aspect_ratio": labelled("object", ratio, "1", "width / length"),
            "edge_weight": labelled("object", np.ones(len(ratio)), "1", "no edge correction"),
            "descriptor_length_um": labelled("object", length_um, "um", "the length"),
            "descriptor_aspect_ratio": labelled("object", ratio, "1", "the aspect ratio"),
            # The mean descriptor averages outlines, so larger objects count for more in it.
            "mean_descriptor_aspect_ratio": labelled(
                (), width_um.mean() / length_um.mean(), "1", "mean width / mean length"
            ),
            "histogram_count": labelled("aspect_bin", counts, "1", "objects in the bin"),
        },
        {
            f"aspect_{end}": labelled("aspect_bin", values, "1", f"{end} edge of the bin")
            for end, values in (("low", edges[:-1]), ("high", edges[1:]))
        },
        {"min_area_um2": 0.0, "source": source, "format": particles.attrs["format"]},
    )
    too_few = too_few_warnings(ratio, settings.aspect_ratio_tolerance)
    too_few = [text.replace("Add more frames", "Measure more particles") for text in too_few]
    return with_warnings(shapes, [*warnings_of(particles), *notes, *too_few])


def _micrometres_per_unit(
    particles: xr.Dataset, pixel_size_um: float | None
) -> tuple[float, list[str]]:
    source, unit = particles.attrs["source"], particles.attrs["unit"]
    if unit == MICROMETRES:
        unused = f"{source}: its sizes have a unit, so the sheet's pixel_size_um is not used."
        return 1.0, [] if pixel_size_um in (None, 1) else [unused]
    if pixel_size_um is None:
        cause = "its sizes have no unit" if unit == NO_UNIT else "its sizes are in pixels"
        remedy = (
            "Give pixel_size_um in the sample sheet: micrometres per pixel, "
            "or 1 if the sizes are already in micrometres"
        )
        raise InputError(source, cause, remedy)
    scaled = (
        f"{source}: its sizes have no unit and were multiplied by pixel_size_um, "
        f"{pixel_size_um:g}. If they were already in micrometres, set it to 1."
    )
    return pixel_size_um, [scaled] if unit == NO_UNIT and pixel_size_um != 1 else []
