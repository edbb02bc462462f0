"""The scale and the timing that ImageJ and OME write into a TIFF's description."""

import math
from dataclasses import dataclass, field
from datetime import datetime
from xml.etree import ElementTree

from tifffile import TiffFile

from chordwise.imaging.frames.contents import oblong_pixels_warning
from chordwise.imaging.frames.times import local_time

# Inches and centimetres are missing on purpose: ImageJ carries them over from a print resolution.
_MICROMETRES = {
    **dict.fromkeys(("um", "µm", "μm", r"\u00b5m", r"\u03bcm", "micron", "microns"), 1.0),
    **dict.fromkeys(("micrometer", "micrometers", "micrometre", "micrometres"), 1.0),
    **{"nm": 1e-3, "mm": 1e3, "m": 1e6},
}
_SECONDS = {
    **dict.fromkeys(("s", "sec", "second", "seconds"), 1.0),
    **{"µs": 1e-6, "us": 1e-6, "ms": 1e-3, "msec": 1e-3, "min": 60.0, "h": 3600.0, "hr": 3600.0},
}


@dataclass
class Acquisition:
    pixel_size_um: float | None = None
    start: datetime | None = None
    offsets_s: list[float] = field(default_factory=list)  # one for each page, or none
    warnings: list[str] = field(default_factory=list)


def acquisition_of(file: TiffFile, pages: int) -> Acquisition:
    """What the file says about its first `pages` frames."""
    try:
        stated = _from_ome(file.ome_metadata, pages) if file.ome_metadata else Acquisition()
        if stated.pixel_size_um is None and not stated.offsets_s and file.is_imagej:
            return _from_imagej(file, pages)
    except (ElementTree.ParseError, ValueError, TypeError, ArithmeticError):
        message = "Metadata unreadable: the scale and times that {file} describes were not used."
        return Acquisition(warnings=[message])
    return stated


def _from_imagej(file: TiffFile, pages: int) -> Acquisition:
    said, tags = file.imagej_metadata or {}, file.pages.first.tags
    sizes_um = []
    for tag, unit in (("XResolution", "unit"), ("YResolution", "yunit")):
        pixels, units = tags.valueof(tag, (0, 0))
        size = units / pixels if pixels else 0
        sizes_um.append(_scaled(size, said.get(unit, said.get("unit")), _MICROMETRES))
    channels, slices, frames = (int(said.get(key, 1)) for key in ("channels", "slices", "frames"))
    stated = _with_scale(*sizes_um)
    # A plain stack is labelled as slices or channels, whatever it shows.
    per_moment = channels * slices if frames > 1 else 1
    if interval_s := _scaled(said.get("finterval"), said.get("tunit", "s"), _SECONDS):
        stated.offsets_s = [page // per_moment * interval_s for page in range(pages)]
    if per_moment > 1 or said.get("mode") == "composite":
        stated.warnings.append(_views_warning(channels * slices))
    return stated


def _from_ome(description: str, pages: int) -> Acquisition:
    root = ElementTree.fromstring(description)
    images = root.findall("{*}Image/{*}Pixels")
    scales = {
        tuple(
            _scaled(image.get(key), image.get(f"{key}Unit", "µm"), _MICROMETRES)
            for key in ("PhysicalSizeX", "PhysicalSizeY")
        )
        for image in images
    }
    stated = _with_scale(*next(iter(scales))) if len(scales) == 1 else Acquisition()
    if len(scales) > 1:
        stated.warnings.append(
            "Pixel sizes differ: {file} holds series of several scales. Export each by itself."
        )
    if len(images) != 1:
        return stated
    (image,) = images
    order = image.get("DimensionOrder", "XYCZT")[2:]
    sizes = {axis: int(image.get(f"Size{axis}", 1)) for axis in order}
    sizes["C"] = len(image.findall("{*}Channel")) or sizes["C"]  # RGB is one channel
    if sizes["T"] > 1 and sizes["C"] * sizes["Z"] > 1:
        stated.warnings.append(_views_warning(sizes["C"] * sizes["Z"]))
    if math.prod(sizes.values()) != pages:
        return stated  # it describes other files too, and its times are not this one's
    stated.start = local_time(root.findtext("{*}Image/{*}AcquisitionDate", ""))
    delays_s = {
        int(plane.get("TheT", 0)): float(delay) * _SECONDS[plane.get("DeltaTUnit", "s")]
        for plane in image.findall("{*}Plane")
        if (delay := plane.get("DeltaT")) and plane.get("DeltaTUnit", "s") in _SECONDS
    }
    step_s = _scaled(image.get("TimeIncrement"), image.get("TimeIncrementUnit", "s"), _SECONDS)
    stride = math.prod(sizes[axis] for axis in order[: order.index("T")])
    moments = [page // stride % sizes["T"] for page in range(pages)]
    if set(moments) <= set(delays_s) and all(map(math.isfinite, delays_s.values())):
        stated.offsets_s = [delays_s[moment] for moment in moments]
    elif step_s:
        stated.offsets_s = [moment * step_s for moment in moments]
    return stated


def _with_scale(width_um: float | None, height_um: float | None) -> Acquisition:
    warnings = oblong_pixels_warning(width_um / height_um) if width_um and height_um else []
    return Acquisition(width_um, warnings=warnings)


def _scaled(number: str | float | None, unit: object, factors: dict[str, float]) -> float | None:
    value = float(number or 0) * factors.get(str(unit).strip().lower(), 0)
    return value if 0 < value < math.inf else None


def _views_warning(count: int) -> str:
    return (
        f"Several views of each moment: {{file}} has {count} channels or slices, and each counts "
        "as a frame. Export one alone if they show the same particles."
    )
