from datetime import datetime

import cv2
import numpy as np
import pytest
import tifffile
from PIL import Image, ImageOps

import chordwise
from chordwise.core.caveats import warnings_of
from chordwise.core.errors import InputError
from chordwise.imaging.frames.folder import list_frames, load_frame, load_labels
from chordwise.imaging.frames.pixel_size import settle_pixel_size
from chordwise.imaging.settings import FrameSettings

STACK = np.random.default_rng(0).integers(0, 256, (5, 40, 60), dtype=np.uint8)
GREY = STACK[0]
COLOUR = np.moveaxis(STACK[:3], 0, -1)


def frames_in(path):
    listed = list_frames(path, FrameSettings())
    return np.array([load_frame(path, page) for page in listed["page"].values]), warnings_of(listed)


@pytest.mark.parametrize(
    ("kind", "options"),
    [
        ("u1", {"imagej": True, "truncate": True}),
        ("u2", {"imagej": True, "truncate": True, "byteorder": ">"}),
        ("f4", {"truncate": True}),
        ("u2", {"bigtiff": True, "byteorder": ">"}),
        ("u2", {"compression": "lzw", "predictor": True}),
        ("u1", {"compression": "packbits"}),
        ("u2", {"bitspersample": 12}),
        ("f4", {"compression": "zlib", "predictor": True, "byteorder": ">"}),
        ("u1", {"tile": (16, 16), "ome": True}),
        ("u1", {"volumetric": True, "tile": (16, 16)}),
        *((kind, {}) for kind in ("i2", "i4", "u4", "f2", "f8")),
    ],
)
def test_stacks_in_any_storage(folder, kind, options):
    tifffile.imwrite(folder / "a.tif", STACK.astype(kind), **options)
    pixels, warnings = frames_in(folder / "a.tif")
    np.testing.assert_array_equal(pixels, STACK)
    assert pixels.dtype == (kind if kind in ("u1", "u2") else "f4")
    assert not warnings


@pytest.mark.parametrize("orientation", range(1, 9))
def test_pages_are_turned_as_pillow_turns_them(folder, orientation):
    tifffile.imwrite(folder / "a.tif", GREY, extratags=[(274, "H", 1, orientation, False)])
    image = Image.fromarray(GREY)
    image.getexif()[274] = orientation
    np.testing.assert_array_equal(load_frame(folder / "a.tif"), ImageOps.exif_transpose(image))


@pytest.mark.parametrize(
    ("mode", "compression"),
    [
        *((mode, "tiff_lzw") for mode in ("RGB", "RGBA", "LA", "P", "CMYK")),
        *(("1", "group4"), ("1", "raw"), ("RGB", "jpeg"), ("YCbCr", "jpeg"), ("L", "jpeg")),
    ],
)
def test_colours_become_the_grey_that_pillow_shows(folder, mode, compression):
    smooth = cv2.resize(COLOUR[:4, :6], (60, 40))
    Image.fromarray(smooth).convert(mode).save(folder / "a.tif", compression=compression)
    with Image.open(folder / "a.tif") as image:
        expected = np.asarray(image.convert("L"), int)
    np.testing.assert_allclose(load_frame(folder / "a.tif"), expected, atol=2)


def test_separate_planes_and_white_as_zero(folder):
    tifffile.imwrite(folder / "a.tif", STACK[:3], photometric="rgb", planarconfig="separate")
    expected = np.asarray(Image.fromarray(COLOUR).convert("L"), int)
    np.testing.assert_allclose(load_frame(folder / "a.tif"), expected, atol=1)
    tifffile.imwrite(folder / "b.tif", 255 - GREY, photometric="miniswhite")
    np.testing.assert_array_equal(load_frame(folder / "b.tif"), GREY)


@pytest.mark.parametrize("layout", ["marked", "unmarked", "above"])
def test_a_thumbnail_is_not_a_frame(folder, layout):
    with tifffile.TiffWriter(folder / "a.tif") as file:
        options = {"subfiletype": int(layout != "unmarked"), "subifds": int(layout == "above")}
        file.write(GREY[::4, ::4], metadata=None, **options)
        file.write(GREY, metadata=None)
    pixels, warnings = frames_in(folder / "a.tif")
    np.testing.assert_array_equal(pixels, [GREY])
    assert len(warnings) == (layout == "unmarked")


@pytest.mark.parametrize("options", [{"truncate": True}, {}])
def test_an_imagej_stack_that_breaks_off_keeps_its_first_frames(folder, options):
    path = folder / "a.tif"
    tifffile.imwrite(path, STACK, imagej=True, **options)
    path.write_bytes(path.read_bytes()[: 4 * GREY.size])
    pixels, warnings = frames_in(path)
    np.testing.assert_array_equal(pixels, STACK[:3])
    assert warnings[0].startswith("File cut short: a.tif")


def test_labels_keep_their_numbers(folder):
    labels = STACK.astype("u4") * 100_000
    tifffile.imwrite(folder / "a.tif", labels, compression="zlib")
    np.testing.assert_array_equal(load_labels(folder / "a.tif", 3), labels[3])


def imagej(size, unit, height=None, **more):
    resolution = (1 / size, 1 / (height or size))
    return {"imagej": True, "resolution": resolution, "metadata": {"unit": unit, **more}}


@pytest.mark.parametrize(
    ("options", "size_um"),
    [
        (imagej(0.8, "micron"), 0.8),
        (imagej(0.8, r"\u00B5m"), 0.8),
        (imagej(0.0008, "mm"), 0.8),
        (imagej(1 / 72, "inch"), np.nan),
        (imagej(1, "pixel"), np.nan),
        ({"resolution": (300, 300)}, np.nan),
        ({"ome": True, "metadata": {"PhysicalSizeX": 0.8}}, 0.8),
        ({"ome": True, "metadata": {"PhysicalSizeX": 800, "PhysicalSizeXUnit": "nm"}}, 0.8),
        ({"ome": True}, np.nan),
    ],
)
def test_the_stated_pixel_size(folder, options, size_um):
    tifffile.imwrite(folder / "a.tif", GREY, **options)
    stated = list_frames(folder, FrameSettings())["stated_pixel_size_um"]
    np.testing.assert_allclose(stated, [size_um], rtol=1e-6)


def test_a_given_pixel_size_wins_and_a_disagreement_is_named(folder):
    disc = cv2.circle(np.full((120, 160), 190, np.uint8), (80, 60), 25, 60, -1)
    tifffile.imwrite(folder / "a.tif", disc, **imagej(0.8, "um"))
    for given_um, used_um in ((None, 0.8), (0.81, 0.81), (1.6, 1.6)):
        shapes = chordwise.measure_frames(folder, given_um)
        np.testing.assert_allclose(shapes["length_um"], [51 * used_um], rtol=0.04)
        disagree = any(w.startswith("Pixel sizes disagree") for w in warnings_of(shapes))
        assert disagree == (given_um == 1.6)


@pytest.mark.parametrize(
    ("other", "cause"), [(imagej(1.6, "um"), "differ in pixel size"), ({}, "b.tif states none")]
)
def test_frames_with_no_common_pixel_size_need_one(folder, other, cause):
    tifffile.imwrite(folder / "a.tif", GREY, **imagej(0.8, "um"))
    tifffile.imwrite(folder / "b.tif", GREY, **other)
    with pytest.raises(InputError, match=cause):
        settle_pixel_size(list_frames(folder, FrameSettings()), None)


@pytest.mark.parametrize(
    ("pixels", "options", "words"),
    [
        (GREY, imagej(1, "um"), "Pixel size in doubt"),
        (GREY, imagej(0.8, "um", 0.4), "Pixels not square"),
        (STACK[:4].reshape(2, 2, 40, 60), imagej(0.8, "um", axes="TCYX"), "Several views"),
    ],
)
def test_doubtful_metadata_is_named(folder, pixels, options, words):
    tifffile.imwrite(folder / "a.tif", pixels, **options)
    frames, _ = settle_pixel_size(list_frames(folder, FrameSettings()), None)
    assert warnings_of(frames)[0].startswith(words)


OME = {"axes": "TYX", "AcquisitionDate": "2026-03-02T13:30:05"}


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("20260302_133005.tif", imagej(1, "um", axes="TYX", finterval=0.5, tunit="min")),
        ("a.tif", {"ome": True, "metadata": OME | {"TimeIncrement": 30}}),
        ("a.tif", {"ome": True, "metadata": OME | {"Plane": {"DeltaT": [0, 30, 60, 90, 120]}}}),
    ],
)
def test_a_stack_states_its_own_pace(folder, name, options):
    tifffile.imwrite(folder / name, STACK, **options)
    times = list_frames(folder, FrameSettings())["time"].values
    since = times - np.datetime64(datetime(2026, 3, 2, 13, 30, 5))
    np.testing.assert_array_equal(since / np.timedelta64(30, "s"), range(5))
