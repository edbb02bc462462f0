import os
from datetime import UTC, datetime, timedelta
from fractions import Fraction

import av
import cv2
import numpy as np
import pytest

import chordwise
from chordwise.core.caveats import warnings_of
from chordwise.core.errors import InputError
from chordwise.imaging.detectors.detect import detect_objects
from chordwise.imaging.frames import video
from chordwise.imaging.frames.folder import list_frames, load_frame
from chordwise.imaging.settings import DetectionSettings, FrameSettings
from chordwise.reports.figures.frames import frame_panels

START = datetime(2026, 3, 2, 13, 30, 5)
COUNT = 40
B_FRAMES = {"g": "12", "bf": "3", "sc_threshold": "0", "b_strategy": "0"}
CODECS = {
    "h264.mp4": ("libx264", "yuv420p", B_FRAMES),
    "open_groups.mp4": ("libx264", "yuv420p", B_FRAMES | {"x264-params": "open-gop=1"}),
    "h264.avi": ("libx264", "yuv420p", B_FRAMES),
    "mpeg4.avi": ("mpeg4", "yuv420p", B_FRAMES),
    "mjpeg.avi": ("mjpeg", "yuvj420p", {}),
    "raw.avi": ("rawvideo", "bgr24", {}),
    "grey.avi": ("rawvideo", "gray", {}),
    "deep.avi": ("ffv1", "gray16le", {}),
}


def scene(number):
    """A disc whose column gives away the frame's number."""
    return cv2.circle(np.full((96, 240), 190, np.uint8), (30 + 4 * number, 40), 20, 60, -1)


def number_in(pixels):
    rows, columns = np.nonzero(pixels < 0.65 * np.median(pixels))
    assert rows.mean() == pytest.approx(40, abs=1)
    return round((columns.mean() - 30) / 4)


def record(path, kind="h264.mp4", ticks=range(COUNT), metadata=None, **container_options):
    codec, layout, options = CODECS[kind]
    with av.open(str(path), "w", container_options=container_options) as file:
        file.metadata.update(metadata or {})
        stream = file.add_stream(codec, rate=10, options=options)
        stream.codec_context.thread_count = 1
        stream.height, stream.width, stream.pix_fmt = 96, 240, layout
        for number, tick in enumerate(ticks):
            frame = av.VideoFrame.from_ndarray(scene(number), format="gray")
            frame.pts, frame.time_base = tick, Fraction(1, 10)
            file.mux(stream.encode(frame))
        file.mux(stream.encode())
    return path


def seconds(frames, since=START):
    return (frames["time"].values - np.datetime64(since)) / np.timedelta64(1, "s")


@pytest.mark.parametrize("kind", CODECS)
def test_every_frame_is_found_in_any_order(folder, kind):
    path = record(folder / kind, kind)
    frames = list_frames(path, FrameSettings(first_frame_time=str(START)))
    np.testing.assert_allclose(seconds(frames), np.arange(COUNT) / 10)
    assert not warnings_of(frames)
    order = [*range(COUNT), *range(1, COUNT, 3), 39, 39, 11, 23, 24, 10, 35, 0, 12]
    assert [number_in(load_frame(path, page)) for page in order] == order
    assert load_frame(path, 0).dtype == (np.uint16 if kind == "deep.avi" else np.uint8)


@pytest.mark.parametrize(
    ("name", "code"), [("a.avi", "MJPG"), ("a.avi", "XVID"), ("a.mp4", "mp4v")]
)
def test_videos_from_opencv(tmp_path, name, code):
    writer = cv2.VideoWriter(str(tmp_path / name), cv2.VideoWriter.fourcc(*code), 5, (240, 96))
    for number in range(COUNT):
        writer.write(np.dstack([scene(number)] * 3))
    writer.release()
    frames = list_frames(tmp_path / name, FrameSettings(first_frame_time=str(START)))
    np.testing.assert_allclose(seconds(frames), np.arange(COUNT) / 5)
    assert [number_in(load_frame(tmp_path / name, page)) for page in (39, 0, 17)] == [39, 0, 17]


@pytest.mark.parametrize("kind", ["h264.mp4", "open_groups.mp4", "mjpeg.avi"])
def test_reading_in_order_seeks_once(folder, monkeypatch, kind):
    path, seeks, seek = record(folder / kind, kind), [], video._Decoder._decoded_from
    monkeypatch.setattr(video._Decoder, "_decoded_from", lambda *a: seeks.append(1) or seek(*a))
    for page in range(COUNT):
        load_frame(path, page)
    assert len(seeks) == 1


@pytest.mark.parametrize("kind", ["h264.mp4", "mjpeg.avi"])
def test_dropped_frames_leave_a_gap_in_time(folder, kind):
    ticks = [*range(10), *range(50, 60)]
    path = record(folder / f"2026-03-02_13-30-05_{kind}", kind, ticks)
    frames = list_frames(path, FrameSettings())
    np.testing.assert_allclose(seconds(frames), np.array(ticks) / 10)
    assert (frames.attrs["time_source"], warnings_of(frames)) == ("file names", [])
    assert number_in(load_frame(path, 12)) == 12


def test_the_start_comes_from_the_setting_the_name_the_metadata_or_the_file_time(folder):
    def start(path, **settings):
        frames = list_frames(path, FrameSettings(**settings))
        return frames.attrs["time_source"], round(seconds(frames)[0], 1)

    stamp = {"creation_time": (START + timedelta(seconds=7)).astimezone(UTC).isoformat()}
    named = record(folder / "2026-03-02_13-30-05.mp4", metadata=stamp)
    assert start(named, first_frame_time="2026-03-02 13:31") == ("the settings", 55)
    assert start(named) == ("file names", 0)
    assert start(named.rename(folder / "a.mp4")) == ("metadata", 7)
    os.utime(record(folder / "b.mp4"), (0, START.timestamp()))
    assert start(folder / "b.mp4") == ("file times", -3.9)
    with pytest.raises(InputError, match=r"frames\.first_frame_time.*14:30"):
        start(folder / "b.mp4", first_frame_time="14:30")


def test_a_time_lapse_in_two_files_follows_the_settings(folder):
    for name in ("part1.mp4", "part2.mp4"):
        record(folder / name, ticks=range(5))
    frames = list_frames(folder, FrameSettings(first_frame_time=str(START), interval_s=30))
    np.testing.assert_allclose(seconds(frames), 30 * np.arange(10))


@pytest.mark.parametrize("kind", ["mjpeg.avi", "raw.avi", "h264.mp4"])
def test_a_video_that_breaks_off_keeps_its_first_frames_and_their_hashes(folder, kind):
    path = record(folder / kind, kind, **({"movflags": "faststart"} if "mp4" in kind else {}))
    whole = list_frames(path, FrameSettings())
    path.write_bytes(path.read_bytes()[: 4 * path.stat().st_size // 5])
    cut = list_frames(path, FrameSettings())
    assert 10 < cut.sizes["frame"] < COUNT
    assert warnings_of(cut)[0].startswith(f"File cut short: {kind}")
    assert set(cut["sha256"].values) < set(whole["sha256"].values)
    assert number_in(load_frame(path, 9)) == 9


def test_damage_costs_the_frames_up_to_the_next_key_frame(folder):
    path = record(folder / "a.mp4")
    with av.open(str(path)) as file:
        packet = [packet for packet in file.demux() if packet.is_keyframe][1]
    data = bytearray(path.read_bytes())
    data[packet.pos : packet.pos + packet.size] = bytes(packet.size)
    path.write_bytes(data)
    read = []
    for page in range(COUNT):
        try:
            read.append((page, number_in(load_frame(path, page))))
        except InputError as error:
            assert "damaged" in error.cause
    # The last frame before the damage may still be inside the decoder, and be lost with it.
    assert set(read) - {(11, 11)} == {(page, page) for page in (*range(11), *range(24, COUNT))}


@pytest.mark.parametrize("kept", [0, 0.5])
def test_an_unfinished_mp4_is_refused(folder, kept):
    path = record(folder / "a.mp4")
    path.write_bytes(path.read_bytes()[: int(kept * path.stat().st_size)])
    with pytest.raises(InputError, match=r"a\.mp4: cannot be read as a video.*Copy it again"):
        chordwise.measure_frames(path, 1)


def test_a_video_among_single_frames_is_named(folder):
    record(folder / "film.mp4")
    cv2.imencode(".png", scene(0))[1].tofile(folder / "a.png")
    frames = list_frames(folder, FrameSettings())
    assert frames["image"].values.tolist() == ["a.png"]
    assert warnings_of(frames)[0].startswith("Videos left out: film.mp4")


def test_some_frames_of_a_video_are_analysed_on_two_cores_and_drawn(folder):
    pages = [3, 14, 15, 27, 38]
    frames = list_frames(record(folder / "a.mp4"), FrameSettings()).isel(frame=pages)
    objects = detect_objects(frames, DetectionSettings(), threads=2)
    accepted = objects["rejection"].values == ""
    np.testing.assert_allclose(objects["x_px"][accepted], 30 + 4 * np.array(pages), atol=1)
    shown = next(frame_panels(objects)).figure.axes
    assert [number_in(axes.images[0].get_array().data) for axes in shown] == [3, 38]
