import numpy as np
import pytest
from PIL import Image

from chordwise.core.caveats import warnings_of
from chordwise.core.errors import InputError
from chordwise.imaging.detectors import rejection
from chordwise.imaging.settings import DetectionSettings


@pytest.fixture
def labels(particle):
    """Two objects that touch, and one that the frame cuts."""
    image = np.zeros((300, 400), np.uint16)
    for label, part in (
        (7, (100.5, 150.5, 80, 80)),
        (300, (200.5, 150.5, 120, 30)),
        (2, (395, 50, 60, 60)),
    ):
        image[particle(*part) > 0.5] = label
    return image


@pytest.mark.parametrize("name", ["frame0_cp_masks.png", "FRAME0_masks.tif"])
def test_masks_among_the_frames_stand_in_for_detection(
    detect, frame, folder, labels, measured, name
):
    Image.fromarray(frame()).save(folder / "frame0.png")
    Image.fromarray(labels).save(folder / name)
    objects = detect(settings=DetectionSettings(masks=str(folder)))
    assert list(objects["image"].values) == ["frame0.png"]
    assert list(objects.sortby("x_px")["rejection"].values) == ["", "", rejection.CUT]
    shapes = measured(objects)
    assert shapes["length_um"].values == pytest.approx([80, 120], abs=1.5)
    assert shapes["width_um"].values == pytest.approx([80, 30], abs=0.6)


@pytest.mark.parametrize("inverted", [False, True])
def test_a_binary_mask_has_one_object_per_region(
    detect, frame, particle, tmp_path, measured, inverted
):
    inside = particle(100, 150, 80, 40) + particle(300, 150, 50, 50) > 0.5
    Image.fromarray(np.uint8(255) * (inside ^ inverted)).save(tmp_path / "frame0.png")
    shapes = measured(detect(frame(), settings=DetectionSettings(masks=str(tmp_path))))
    assert shapes["area_um2"].values == pytest.approx(np.pi * np.array([800, 625]), rel=0.02)


def test_an_edited_mask_is_read_again(detect, frame, labels, tmp_path):
    options = {"settings": DetectionSettings(masks=str(tmp_path)), "cache_dir": tmp_path / "cache"}
    Image.fromarray(labels).save(tmp_path / "frame0.png")
    assert detect(frame(), **options).sizes["object"] == 3
    assert detect(**options).attrs["frames_analysed"] == 0
    Image.fromarray(labels * (labels != 7)).save(tmp_path / "frame0.png")
    assert detect(**options).sizes["object"] == 2


def test_missing_and_unfit_masks_are_named(detect, frame, labels, tmp_path):
    settings = DetectionSettings(masks=str(tmp_path))
    Image.fromarray(labels[:200]).save(tmp_path / "frame0.png")
    with pytest.raises(InputError, match=r"frame0\.png is not the size of its frame"):
        detect(frame(), settings=settings)
    Image.fromarray(labels).save(tmp_path / "frame1.png")
    warnings = warnings_of(detect(frame(), frame(), settings=settings))
    assert "frame2.png has no mask" in warnings[1]
    with pytest.raises(InputError, match="does not exist"):
        detect(settings=DetectionSettings(masks=str(tmp_path / "absent")))
