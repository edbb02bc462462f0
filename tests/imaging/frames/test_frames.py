import hashlib
import os
from datetime import datetime

import cv2
import numpy as np
import pytest
import tifffile
from PIL import ExifTags, Image

from chordwise.core.caveats import warnings_of
from chordwise.core.errors import InputError
from chordwise.imaging.frames import contents
from chordwise.imaging.frames.files import frame_files
from chordwise.imaging.frames.folder import list_frames, load_frame
from chordwise.imaging.frames.times import time_in_name
from chordwise.imaging.settings import FrameSettings

GREY = np.random.default_rng(0).integers(0, 256, (40, 60), dtype=np.uint8)
DEEP = GREY.astype(np.uint16) * 16 + 3
TAKEN = datetime(2026, 3, 2, 13, 30, 5)


def times(dataset):
    return dataset["time"].values.astype("datetime64[us]").tolist()


def test_frames_come_in_natural_order_and_other_files_are_passed_over(folder):
    for name in ("f10.PNG", "F2.jpeg", "f1.Tif", "._f1.png", "notes.txt"):
        (folder / name).touch()
    (folder / "old.png").mkdir()
    assert [path.name for path in frame_files(folder)] == ["f1.Tif", "F2.jpeg", "f10.PNG"]


@pytest.mark.parametrize(
    ("name", "cause"), [("absent", "does not exist"), ("a.txt", "not a folder"), ("", "no frames")]
)
def test_a_folder_without_frames_is_refused(folder, name, cause):
    (folder / "a.txt").touch()
    with pytest.raises(InputError, match=cause):
        frame_files(folder / name)


@pytest.mark.parametrize(
    ("stem", "expected"),
    [
        ("2026-03-02_13-30-05", TAKEN),
        ("run7_20260302T133005", TAKEN),
        ("20260302133005", TAKEN),
        ("2026-03-02 at 01.30.05 PM", TAKEN),
        ("20260302_133005_0042", TAKEN),
        ("20260302_133005_250", TAKEN.replace(microsecond=250_000)),
        ("2026-03-02 13.30.05.5", TAKEN.replace(microsecond=500_000)),
        (f"{TAKEN.timestamp():.0f}", TAKEN),
        (f"cam_{TAKEN.timestamp():.0f}250", TAKEN.replace(microsecond=250_000)),
        ("frame_0000000012", None),
        ("2026-13-02_13-30-05", None),
        ("2026-03-02_17", None),
    ],
)
def test_times_in_names(stem, expected):
    assert time_in_name(stem) == expected


def test_the_clock_offset_is_added_and_known_hashes_are_used(folder):
    first, second = (folder / f"2026-03-02_13-30-0{second}.png" for second in (3, 4))
    for path in (first, second):
        Image.fromarray(GREY).save(path)
    listed = list_frames(folder, FrameSettings(clock_offset_s=2), {first.name: "known"})
    assert (listed.attrs["time_source"], times(listed)[0]) == ("file names", TAKEN)
    assert list(listed["sha256"].values) == [
        "known",
        hashlib.sha256(second.read_bytes()).hexdigest(),
    ]


def test_one_source_of_times_serves_the_whole_folder(folder):
    exif = Image.Exif()
    exif.get_ifd(ExifTags.IFD.Exif)[ExifTags.Base.DateTimeOriginal] = "2026:03:02 13:30:05"
    Image.fromarray(GREY).save(folder / "a.jpg", exif=exif)
    listed = list_frames(folder, FrameSettings())
    assert (listed.attrs["time_source"], times(listed)) == ("metadata", [TAKEN])

    Image.fromarray(GREY).save(folder / "2020-01-01_00-00-00.png")
    for path in folder.iterdir():
        os.utime(path, (0, TAKEN.timestamp()))
    listed = list_frames(folder, FrameSettings())
    assert (listed.attrs["time_source"], times(listed)) == ("file times", [TAKEN, TAKEN])
    assert "a.jpg has none" in warnings_of(listed)[0]


def test_pages_of_a_stack_are_frames_with_their_own_times(folder):
    path = folder / "2020-01-01_00-00-00.tif"
    with tifffile.TiffWriter(path) as stack:
        for page in range(3):
            stack.write(DEEP + page, datetime=TAKEN.replace(second=page))
    listed = list_frames(folder, FrameSettings())
    assert list(listed["page"].values) == [0, 1, 2]
    assert times(listed) == [TAKEN.replace(second=page) for page in range(3)]
    np.testing.assert_array_equal(load_frame(path, 2), DEEP + 2)


def test_a_half_written_stack_keeps_its_first_pages(folder):
    path = folder / "stack.tif"
    with tifffile.TiffWriter(path) as stack:
        for _ in range(4):
            stack.write(DEEP)
    path.write_bytes(path.read_bytes()[: 5 * path.stat().st_size // 8])
    listed = list_frames(folder, FrameSettings())
    assert "stack.tif is damaged or half-written after frame 2" in warnings_of(listed)[0]
    np.testing.assert_array_equal(load_frame(path, 1), DEEP)
    with pytest.raises(InputError, match="damaged"):
        load_frame(path, 2)


@pytest.mark.parametrize("suffix", [".png", ".bmp", ".tif"])
@pytest.mark.parametrize("mode", ["L", "P", "RGB", "RGBA"])
def test_8_bit_layouts_give_the_same_grey(folder, suffix, mode):
    image = Image.fromarray(GREY).convert(mode)
    if mode == "P":
        image = image.remap_palette(list(range(255, -1, -1)))
    image.save(folder / f"µ{suffix}")
    np.testing.assert_array_equal(load_frame(folder / f"µ{suffix}", 0), GREY)


@pytest.mark.parametrize("suffix", [".png", ".tif"])
@pytest.mark.parametrize("pixels", [DEEP, np.dstack([DEEP] * 3)], ids=["grey", "colour"])
def test_deep_frames_keep_all_their_bits(folder, suffix, pixels):
    (folder / f"a{suffix}").write_bytes(cv2.imencode(suffix, pixels)[1].tobytes())
    np.testing.assert_allclose(load_frame(folder / f"a{suffix}", 0), DEEP, atol=1)


def test_an_oversized_frame_is_refused(folder, monkeypatch):
    Image.fromarray(GREY).save(folder / "a.png")
    monkeypatch.setattr(contents, "MAX_PIXELS", GREY.size - 1)
    with pytest.raises(InputError, match="million pixels"):
        load_frame(folder / "a.png", 0)


def test_a_folder_of_only_damaged_frames_is_refused(folder):
    (folder / "a.png").write_text("not an image")
    with pytest.raises(InputError, match=r"no frame can be read.*a\.png"):
        list_frames(folder, FrameSettings())
