"""Sizes and shapes of the accepted objects, one by one and as a sample."""

import numpy as np
import xarray as xr

from chordwise.core.arrays import Floats, Variable, labelled
from chordwise.core.caveats import warnings_of, with_warnings
from chordwise.core.errors import InputError
from chordwise.geometry import outlines as geometry
from chordwise.geometry.profile import STATIONS, width_profile
from chordwise.imaging.measures.descriptor import (
    ANGLES_DEG,
    length_and_aspect_ratio,
    radius_descriptor,
)
from chordwise.imaging.measures.sampling import aspect_histogram, resampling_check, too_few_warnings
from chordwise.imaging.settings import ShapeSettings

# A light microscope resolves nothing near the first, and no crystal at the second.
PLAUSIBLE_PIXEL_UM = (0.05, 50.0)


def describe_shapes(
    objects: xr.Dataset, pixel_size_um: float, settings: ShapeSettings
) -> xr.Dataset:
    """Measure the accepted objects.

    Parameters
    ----------
    objects : xarray.Dataset
        Outlines in pixels, from `detect_objects`.
    pixel_size_um : float
        The width of one pixel, in um.
    settings : ShapeSettings
        How they are summed up.

    Returns
    -------
    xarray.Dataset
        Lengths and widths in um, and shapes, for each object and for the sample.

    Notes
    -----
    docs/imaging.md defines the measures. The descriptor is that of Agimelen et al. 2016.
    """
    folder = objects.attrs["folder"]
    if not 0 < pixel_size_um < np.inf:
        cause = f"the pixel size is {pixel_size_um}"
        raise InputError(folder, cause, "Give the width of one pixel in micrometres, above 0")
    accepted = objects.isel(object=np.flatnonzero(objects["rejection"].values == ""))
    if not accepted.sizes["object"]:
        raise InputError(folder, "no object was accepted", "Check the detection settings")

    outlines_px = np.stack([accepted["outline_x_px"], accepted["outline_y_px"]], axis=-1)
    frame_index = accepted["frame_index"].values
    frame_px = np.column_stack([objects["region_width_px"], objects["region_height_px"]])
    usable_px = frame_px[frame_index] - 1 - 2 * objects.attrs.get("edge_margin_px", 0)
    times = objects["time"].values
    measures = _measures(outlines_px, pixel_size_um)
    aspect_ratios = measures["aspect_ratio"][1]
    shapes = xr.Dataset(
        {
            "image": labelled("object", objects["image"].values[frame_index], "1", "file name"),
            "frame_index": labelled("object", frame_index, "1", "position among all listed frames"),
            "time": ("object", times[frame_index], {"long_name": "time of the object's frame"}),
            "x_px": labelled("object", accepted["x_px"].values, "px", "column of the centroid"),
            "y_px": labelled("object", accepted["y_px"].values, "px", "row of the centroid"),
            **measures,
            "edge_weight": labelled(
                "object",
                _edge_weights(outlines_px, usable_px),
                "1",
                "1 / the chance of lying wholly inside the frame",
            ),
            **_descriptors(outlines_px, pixel_size_um),
            **_profiles(outlines_px),
            **_statistics(aspect_ratios),
            "frame_time": (
                "frame",
                times[frame_px[:, 0] > 0],
                {"long_name": "time of each readable frame"},
            ),
        },
        attrs={
            "pixel_size_um": float(pixel_size_um),
            "min_area_um2": float(objects.attrs["min_area_px"] * pixel_size_um**2),
            "outline_style": objects.attrs.get("outline_style", "smooth"),
            "time_source": objects.attrs["time_source"],
            "folder": folder,
        },
    ).set_coords(["angle_deg", "station_position", "aspect_low", "aspect_high", "subsample_size"])
    if "measured_share" in accepted:  # earlier releases did not store it
        shapes["measured_share"] = accepted["measured_share"].variable
    remedy = objects.attrs.get("remedy", "")
    too_few = too_few_warnings(aspect_ratios, settings.aspect_ratio_tolerance, remedy)
    return with_warnings(
        shapes, [*warnings_of(objects), *_pixel_size_warnings(pixel_size_um), *too_few]
    )


def _pixel_size_warnings(pixel_size_um: float) -> list[str]:
    least_um, most_um = PLAUSIBLE_PIXEL_UM
    if least_um <= pixel_size_um <= most_um:
        return []
    unit, factor = ("mm", 1e3) if pixel_size_um < least_um else ("nm", 1e-3)
    return [
        f"Implausible pixel size: {pixel_size_um:g} um is far from that of an in situ camera, and "
        f"every size from the frames scales with it. If it is in {unit}, give "
        f"{pixel_size_um * factor:g} as pixel_size_um."
    ]


def _measures(outlines_px: Floats, pixel_size_um: float) -> dict[str, Variable]:
    def measure(outline: Floats) -> tuple[float, ...]:
        hull = geometry.convex_hull(outline)
        areas = (geometry.area_and_centroid(shape)[0] for shape in (outline, hull))
        return *geometry.feret_diameters(hull), geometry.perimeter(outline), *areas

    length, width, perimeter, area, hull_area = np.array([measure(o) for o in outlines_px]).T
    area_um2 = area * pixel_size_um**2
    return {
        "length_um": labelled("object", length * pixel_size_um, "um", "largest Feret diameter"),
        "width_um": labelled("object", width * pixel_size_um, "um", "smallest Feret diameter"),
        "aspect_ratio": labelled("object", width / length, "1", "width / length"),
        "area_um2": labelled("object", area_um2, "um2", "area inside the outline"),
        "equivalent_diameter_um": labelled(
            "object", np.sqrt(4 * area_um2 / np.pi), "um", "diameter of the circle of equal area"
        ),
        "circularity": labelled(
            "object", 4 * np.pi * area / perimeter**2, "1", "4 pi area / perimeter^2"
        ),
        "solidity": labelled(
            "object", np.minimum(area / hull_area, 1), "1", "area / area of the convex hull"
        ),
    }


def _edge_weights(outlines_px: Floats, usable_px: Floats) -> Floats:
    """Miles-Lantuejoul: a larger object has fewer places where it clears the frame's edge."""
    room_px = np.maximum(usable_px - np.ptp(outlines_px, axis=1), 1)
    return np.prod(usable_px / room_px, axis=1)


def _descriptors(outlines_px: Floats, pixel_size_um: float) -> dict[str, Variable]:
    radii = np.empty((len(outlines_px), len(ANGLES_DEG)), np.float32)
    for row, outline in zip(radii, outlines_px, strict=True):
        row[:] = pixel_size_um * radius_descriptor(outline, geometry.area_and_centroid(outline)[1])
    length, aspect_ratio = length_and_aspect_ratio(radii)
    mean = radii.mean(axis=0, dtype=float)
    spread = radii.std(axis=0, dtype=float, ddof=min(1, len(radii) - 1))
    return {
        "angle_deg": labelled("angle", ANGLES_DEG, "degree", "angle from the farthest point"),
        "radius_um": labelled(("object", "angle"), radii, "um", "distance from the centroid"),
        "descriptor_length_um": labelled(
            "object", length.astype(float), "um", "sum of the descriptor's two maxima"
        ),
        "descriptor_aspect_ratio": labelled(
            "object", aspect_ratio.astype(float), "1", "descriptor's minima / its maxima"
        ),
        "mean_radius_um": labelled("angle", mean, "um", "mean descriptor"),
        "radius_spread_um": labelled("angle", spread, "um", "standard deviation over objects"),
        "mean_descriptor_aspect_ratio": labelled(
            (), length_and_aspect_ratio(mean)[1], "1", "aspect ratio of the mean descriptor"
        ),
    }


def _profiles(outlines_px: Floats) -> dict[str, Variable]:
    profiles = np.array([width_profile(geometry.convex_hull(o)) for o in outlines_px], np.float32)
    return {
        "station_position": labelled("station", STATIONS, "1", "from the centre (0) to a tip (1)"),
        "width_profile": labelled(("object", "station"), profiles, "1", "local width / width"),
    }


def _statistics(aspect_ratios: Floats) -> dict[str, Variable]:
    counts, edges = aspect_histogram(aspect_ratios)
    sizes, means, spreads = resampling_check(aspect_ratios)
    return {
        "aspect_low": labelled("aspect_bin", edges[:-1], "1", "lower edge of the aspect ratio bin"),
        "aspect_high": labelled("aspect_bin", edges[1:], "1", "upper edge of the aspect ratio bin"),
        "histogram_count": labelled("aspect_bin", counts, "1", "objects in the bin"),
        "subsample_size": labelled("subsample", sizes, "1", "objects drawn"),
        "resampled_mean": labelled("subsample", means, "1", "mean aspect ratio of the draws"),
        "resampled_spread": labelled(
            "subsample", spreads, "1", "standard deviation of the mean aspect ratio between draws"
        ),
    }
