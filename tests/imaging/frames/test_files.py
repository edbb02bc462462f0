import cv2
import numpy as np
import pytest

import chordwise
from chordwise.campaign.digests import folder_digests
from chordwise.campaign.watch import _stamps
from chordwise.core.caveats import warnings_of
from chordwise.imaging.detectors.detect import detect_objects
from chordwise.imaging.frames.files import find_frames
from chordwise.imaging.frames.folder import list_frames
from chordwise.imaging.settings import DetectionSettings, FrameSettings


def touch(folder, *names):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).touch()


def save_disc(path, radius_px, inside=60, outside=190):
    path.parent.mkdir(parents=True, exist_ok=True)
    pixels = cv2.circle(np.full((120, 160), outside, np.uint8), (80, 60), radius_px, inside, -1)
    cv2.imwrite(str(path), pixels)


def test_subfolders_are_searched_in_natural_order_and_links_once(folder):
    touch(folder, "10h/a.png", "9h/b/a.png", "9h/a.png", ".trash/a.png", "9h/log.txt")
    (folder / "9h/back").symlink_to(folder)
    found = find_frames(folder)
    assert (found.names, found.warnings) == (["9h/a.png", "9h/b/a.png", "10h/a.png"], [])


@pytest.mark.parametrize(
    ("other", "used", "words"),
    [
        ("Thumbnails/a.png", False, "Subfolders left out: by its name, Thumbnails"),
        ("b.webp", False, "Files left out: the format of b.webp"),
        ("old/a.png", True, "Subfolders included: the frames in old"),
    ],
)
def test_what_may_or_may_not_be_a_frame_is_named(folder, other, used, words):
    touch(folder, "a.png", other)
    found = find_frames(folder)
    assert (other in found.names) == used
    assert found.warnings[0].startswith(words)


def test_equal_names_in_subfolders_keep_their_own_hash_and_cache(folder, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, radius_px in (("a/f.png", 20), ("b/f.png", 30)):
        save_disc(folder / name, radius_px)
    frames = list_frames(folder, FrameSettings(), folder_digests(folder))
    for index, radius_px in enumerate((20, 30)):
        objects = detect_objects(
            frames.isel(frame=[index]), DetectionSettings(), cache_dir=tmp_path / "cache"
        )
        assert np.ptp(objects["outline_x_px"].values) == pytest.approx(2 * radius_px, abs=2)


def test_equal_names_in_subfolders_keep_their_own_masks(folder, tmp_path):
    masks = tmp_path / "drawn"
    for name, radius_px in (("a/f.png", 20), ("b/f.png", 30), ("c/f.png", 40)):
        save_disc(folder / name, radius_px)
        save_disc(masks / name.removeprefix("c/"), radius_px, 1, 0)
    shapes = chordwise.measure_frames(folder, 1, settings={"detection": {"masks": str(masks)}})
    assert shapes["image"].values.tolist() == ["a/f.png", "b/f.png"]
    np.testing.assert_allclose(shapes["length_um"], [40, 60], atol=2)
    assert any("f.png has no mask" in w and w.endswith("folder c.") for w in warnings_of(shapes))


def test_a_flat_folder_of_masks_serves_subfolders_with_distinct_names(folder, tmp_path):
    save_disc(folder / "a/f.png", 20)
    save_disc(tmp_path / "drawn/f_masks.png", 25, 1, 0)
    settings = {"detection": {"masks": str(tmp_path / "drawn")}}
    shapes = chordwise.measure_frames(folder, 1, settings=settings)
    np.testing.assert_allclose(shapes["length_um"], [50], atol=2)


def test_a_new_frame_in_a_subfolder_is_noticed_while_watching(folder):
    touch(folder, "a/f.png")
    before = _stamps(folder)
    touch(folder, "a/g.png")
    assert _stamps(folder) != before
