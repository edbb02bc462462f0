import numpy as np
import pytest
import xarray as xr
from PIL import Image
from scipy.ndimage import correlate

from chordwise.core.caveats import warnings_of
from chordwise.core.errors import InputError
from chordwise.imaging.detectors import rejection
from chordwise.imaging.detectors.detect import DETECTORS
from chordwise.imaging.detectors.published import edge_response
from chordwise.imaging.settings import DetectionSettings
from chordwise.reports.figures.frames import frame_panels


def assert_same_numbers(first, second):
    xr.testing.assert_identical(*(d.assign_attrs(frames_analysed=0) for d in (first, second)))


@pytest.mark.parametrize(("window", "sigma"), [(89, 0.23327), (15, 2.0)])
def test_the_edge_filter_is_matlabs_up_to_a_factor(window, sigma):
    squares = (np.arange(window) - window // 2) ** 2
    r2 = squares[:, None] + squares
    gaussian = np.exp(-r2 / (2 * sigma**2))
    kernel = gaussian / gaussian.sum() * (r2 - 2 * sigma**2) / sigma**4
    image = np.random.default_rng(0).uniform(0, 255, (50, 50)).astype(np.float32)
    expected = correlate(image, kernel - kernel.mean(), mode="mirror") / kernel[kernel < 0].sum()
    np.testing.assert_allclose(edge_response(image, window, sigma), expected, atol=0.01)


@pytest.mark.parametrize("dark", [False, True])
@pytest.mark.parametrize(
    ("length", "width", "turn"), [(40, 40, 0), (220, 220, 0), (120, 50, 30), (200, 24, 115)]
)
@pytest.mark.parametrize("detector", DETECTORS)
def test_outlines_lie_on_the_true_edge(
    detect, frame, particle, detector, dark, length, width, turn, measured
):
    pixels = frame(particle(210.3, 140.6, length, width, turn), dark=dark)
    objects = detect(pixels, settings=DetectionSettings(detector=detector))
    shapes = measured(objects)
    assert objects.attrs["polarity"] == ("dark" if dark else "bright")
    assert shapes["length_um"].item() == pytest.approx(length, rel=0.015)
    assert shapes["width_um"].item() == pytest.approx(width, abs=0.6)
    assert (shapes["x_px"].item(), shapes["y_px"].item()) == pytest.approx((210.3, 140.6), abs=0.4)


def test_a_textured_rod_is_measured_and_textured_ghosts_are_not(detect, frame, particle, measured):
    rod = particle(200, 60, 300, 30, 5, rectangle=True)
    ghosts = [0.5 * particle(x, 200, 70, 25, 60, blur=12) for x in (80, 200, 320)]
    shapes = measured(detect(frame(rod, *ghosts, texture=0.15)))
    assert shapes["length_um"].item() == pytest.approx(np.hypot(300, 30), abs=2)
    assert shapes["width_um"].item() == pytest.approx(30, abs=1.5)


def test_a_transparent_crystal_is_filled(detect, frame, particle, measured):
    rim = particle(200, 150, 120, 70) - particle(200, 150, 110, 60)
    shapes = measured(detect(frame(rim, dark=True)))
    assert shapes["area_um2"].item() == pytest.approx(np.pi * 60 * 35, rel=0.02)


@pytest.mark.parametrize(
    ("reason", "parts", "blur"),
    [
        (rejection.CUT, [(380, 150, 80, 80)], 0.8),
        (rejection.SMALL, [(260, 150, 20, 20)], 0.8),
        (rejection.BLURRED, [(260, 150, 90, 90)], 6),
        (rejection.OVERLAP, [(260, 150, 90, 60, 0), (270, 150, 90, 60, 70)], 0.8),
    ],
)
def test_rejected_objects_keep_their_reason(detect, frame, particle, reason, parts, blur):
    near_the_edge = particle(36, 150, 60, 60)
    objects = detect(frame(near_the_edge, *(particle(*part, blur=blur) for part in parts)))
    assert list(objects.sortby("x_px")["rejection"].values) == ["", reason]


@pytest.mark.parametrize("median_size_px", [5, 7])
def test_bit_depth_does_not_change_sizes(detect, frame, particle, median_size_px, measured):
    pixels = frame(particle(200, 150, 120, 50, 30)).astype(np.uint16)
    settings = DetectionSettings(detector="published", published_median_px=median_size_px)
    objects = detect(pixels.astype(np.uint8), pixels * 16, pixels * 257, settings=settings)
    lengths = measured(objects)["length_um"].values
    assert lengths == pytest.approx([lengths[0]] * 3, abs=0.1)


@pytest.mark.parametrize("dark", [False, True])
def test_polarity_is_right_after_an_empty_start(detect, frame, particle, dark):
    empty = [frame(dark=dark) for _ in range(15)]
    objects = detect(*empty, frame(particle(200, 150, 50, 40), dark=dark))
    assert objects.attrs["polarity"] == ("dark" if dark else "bright")
    assert list(objects["frame_index"].values) == [15]


def test_empty_flat_and_tiny_frames_give_no_object(detect, frame):
    with pytest.raises(InputError, match="no object was found"):
        detect(frame(), np.zeros((50, 50), np.uint8), np.ones((1, 1), np.uint8))


def test_a_given_threshold_is_used(detect, frame, particle):
    pixels = frame(particle(200, 150, 60, 60))
    assert detect(pixels, settings=DetectionSettings(threshold_grey=20)).attrs["threshold"] == 20
    with pytest.raises(InputError, match="no object"):
        detect(settings=DetectionSettings(threshold_grey=150))


def test_damaged_frames_are_named_once_and_the_rest_go_on(
    detect, frame, particle, folder, measured
):
    pixels = frame(particle(200, 60, 60, 60))
    half = folder / "half.jpg"
    Image.fromarray(pixels).save(half)
    half.write_bytes(half.read_bytes()[: half.stat().st_size // 2])
    (folder / "void.png").touch()
    objects = detect(pixels)
    assert list(objects["frame_rows_px"].values) == [300, 0, 0]
    assert sorted(line.split()[1] for line in warnings_of(objects)) == ["half.jpg", "void.png"]
    assert set(warnings_of(objects)) < set(warnings_of(measured(objects)))


def test_only_new_frames_are_analysed_and_numbers_stay_the_same(detect, frame, particle, tmp_path):
    cache, steps = tmp_path / "cache", []
    first = detect(frame(), frame(particle(200, 150, 90, 50)), cache_dir=cache)
    grown = detect(
        frame(particle(100, 150, 70, 60)),
        cache_dir=cache,
        threads=2,
        progress=lambda *step: steps.append(step),
    )
    assert (first.attrs["frames_analysed"], grown.attrs["frames_analysed"]) == (2, 1)
    assert steps == [(1, 3), (2, 3), (3, 3)]
    assert_same_numbers(grown, detect())

    next(cache.glob("*.npz")).write_bytes(b"PK")
    repaired = detect(cache_dir=cache)
    assert repaired.attrs["frames_analysed"] == 1
    assert_same_numbers(repaired, grown)

    other = detect(settings=DetectionSettings(min_area_px=500), cache_dir=cache)
    assert other.attrs["frames_analysed"] == 3


def test_datasets_survive_netcdf(detect, frame, particle, folder, tmp_path, measured):
    (folder / "broken.png").touch()
    objects = detect(frame(particle(200, 150, 90, 50), particle(0, 150, 90, 50)))
    objects.to_netcdf(tmp_path / "objects.nc")
    stored = xr.load_dataset(tmp_path / "objects.nc")
    xr.testing.assert_identical(stored, objects)
    measured(stored).to_netcdf(tmp_path / "shapes.nc")
    xr.testing.assert_identical(xr.load_dataset(tmp_path / "shapes.nc"), measured(objects))


def test_a_wrong_first_guess_of_the_polarity_is_corrected(detect, frame, particle, tmp_path):
    bright_speck = frame(0.3 * particle(100, 100, 30, 30))
    frames = [bright_speck] * 16
    frames[6] = frame(particle(200, 150, 120, 90), particle(80, 80, 90, 70), dark=True)
    objects = detect(*frames, cache_dir=tmp_path / "cache")
    assert objects.attrs["polarity"] == "dark"
    assert detect(cache_dir=tmp_path / "cache").attrs["frames_analysed"] == 0


def test_the_report_counts_objects_by_reason(detect, frame, particle):
    objects = detect(frame(particle(200, 150, 90, 50), particle(0, 150, 90, 50)))
    frames, gallery = frame_panels(objects)
    assert frames.table[1:] == [("Measured", "1", "50 %"), ("Touches the frame edge", "1", "50 %")]
    assert len(gallery.figure.axes[0].collections[0].get_paths()) == 2
