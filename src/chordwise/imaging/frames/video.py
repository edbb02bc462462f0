"""AVI and MP4 files. They are listed without decoding, and decoded forwards where possible."""

import hashlib
import os
import threading
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import chain
from operator import itemgetter
from pathlib import Path
from typing import Any

import av
import numpy as np
from av.container import InputContainer
from numpy.typing import NDArray

from chordwise.core.errors import InputError
from chordwise.imaging.frames.contents import (
    Contents,
    Page,
    check_size,
    cut_short_warning,
    damaged,
    oblong_pixels_warning,
    version_of,
)
from chordwise.imaging.frames.times import local_time

_EXPORT = "Copy it again, or export it as MP4 (H.264) or as PNG frames"

_decoders = threading.local()


@dataclass(frozen=True, slots=True)
class _Packet:
    position: int  # in the file
    shown: int  # ticks of the stream's clock
    decoded: int


@dataclass(frozen=True)
class _Index:
    positions: list[int]  # by page, which is the order of showing
    pages: dict[int, int]  # by position
    keys: list[tuple[int, _Packet]]  # the pages at which decoding can start
    in_order: bool


def contents(path: Path) -> Contents:
    """Each frame's hash covers the stream up to it, so it lasts while a recording grows."""
    digest, found = hashlib.sha256(), []
    with _opened(path) as video:
        stream = video.streams.video[0]
        digest.update(stream.codec_context.extradata or b"")
        stored = last_tick = 0
        for packet, data in _packets(video):
            digest.update(data)
            stored, last_tick = stored + 1, packet.decoded + max(data.duration or 1, 1)
            if not data.is_discard:
                found.append((packet.shown, packet.position, digest.hexdigest()))
        if not found:
            raise InputError(path, "is a video with no frame that can be read", _EXPORT)
        found.sort()
        said = video.metadata.get("creation_time") or stream.metadata.get("creation_time")
        start, tick_s = local_time(said or video.metadata.get("date", "")), stream.time_base or 0
        warnings = oblong_pixels_warning(float(stream.sample_aspect_ratio or 1))
        # An AVI counts ticks, and a frame that the camera dropped leaves one empty.
        if (last_tick if video.format.name == "avi" else stored) < stream.frames:
            warnings.append(cut_short_warning(len(found)))
        if len(video.streams.video) > 1:
            warnings.append("Video tracks left out: only the first in {file} was used.")
    pages = [Page(start, float((tick - found[0][0]) * tick_s), sha256) for tick, _, sha256 in found]
    return Contents(pages, warnings=warnings)


def grey(path: Path, page: int) -> NDArray[Any]:
    # A forked worker must not move the file position that it shares with its parent.
    owner = (os.getpid(), path, version_of(path))
    if getattr(_decoders, "owner", None) != owner:
        release()
        _decoders.decoder, _decoders.owner = _Decoder(path), owner
    frame = _decoders.decoder.frame(page)
    deep = any(component.bits > 8 for component in frame.format.components)
    pixels = frame.reformat(format="gray16le" if deep else "gray", threads=1).to_ndarray()
    return np.array(np.rot90(pixels, round(frame.rotation / 90)), order="C")


def release() -> None:
    """Close the video that this thread has open."""
    if decoder := vars(_decoders).pop("decoder", None):
        del _decoders.owner
        decoder.video.close()


class _Decoder:
    """Goes on from the last frame, and seeks only to go back or to skip past a key frame."""

    def __init__(self, path: Path) -> None:
        self._path, self._index = path, _index(path, version_of(path))
        self.video = _opened(path)
        self._stream = self.video.streams.video[0]
        self._stream.codec_context.thread_count = 1  # threads do not survive a fork
        # An AVI may not record that its frames are stored out of order. They are then counted.
        self._counting = self._index.in_order and self._stream.codec_context.has_b_frames
        self._frames: Iterator[tuple[int, av.VideoFrame]] = iter(())
        self._latest: tuple[int, av.VideoFrame | None] = (-1, None)
        self._asked = len(self._index.positions)
        self._broken: set[int] = set()  # positions

    def frame(self, page: int) -> av.VideoFrame:
        index = self._index
        if page >= len(index.positions):
            raise damaged(self._path)
        first, key = index.keys[max(bisect_right(index.keys, page, key=itemgetter(0)) - 1, 0)]
        if page < self._asked or first > self._asked + 1:
            self._frames, self._latest = self._decoded_from(first, key), (-1, None)
        self._asked = page
        while self._latest[0] < page:
            self._latest = next(self._frames, (len(index.positions), None))
        found, frame = self._latest
        # Frames are built on earlier ones, so damage smears them until the next key frame.
        smeared = any(key.position <= at <= index.positions[page] for at in self._broken)
        if frame is None or found != page or smeared:
            raise damaged(self._path)
        return frame

    def _decoded_from(self, first: int, key: _Packet) -> Iterator[tuple[int, av.VideoFrame]]:
        """Each frame with its page, from a key frame on."""
        self.video.seek(min(key.shown, key.decoded), stream=self._stream)
        pages, page = self._index.pages, first - 1
        stored = (data for packet, data in _packets(self.video) if packet.position >= key.position)
        for data in chain(stored, [None]):
            position = -1
            if data is not None:
                # The decoder hands this on, and unlike a time stamp it is there and unique.
                data.pts = position = data.pos or 0
            try:
                frames = self._stream.codec_context.decode(data)
            except av.FFmpegError:
                if pages.get(position, -1) >= first:  # earlier ones lack what they build on
                    self._broken.add(position)
                continue
            for frame in frames:
                if (listed := pages.get(position := frame.pts or 0, -1)) >= first:
                    if frame.is_corrupt:
                        self._broken.add(position)
                    page = page + 1 if self._counting and not frame.key_frame else listed
                    yield page, frame


@lru_cache(maxsize=16)
def _index(path: Path, version: tuple[int, ...]) -> _Index:
    keys: list[_Packet] = []
    shown = []
    with _opened(path) as video:
        for packet, data in _packets(video):
            if data.is_keyframe or not keys:
                keys.append(packet)
            if not data.is_discard:
                shown.append((packet.shown, packet.position))
    shown.sort()
    positions = [position for _, position in shown]
    return _Index(
        positions,
        {position: page for page, position in enumerate(positions)},
        [(bisect_left(shown, (key.shown, key.position)), key) for key in keys],
        positions == sorted(positions),
    )


def _packets(video: InputContainer) -> Iterator[tuple[_Packet, av.Packet]]:
    """The stored frames, up to where the file breaks off."""
    try:
        for data in video.demux(video.streams.video[0]):
            if data.size and not data.is_corrupt:
                decoded = data.dts or 0
                shown = decoded if data.pts is None else data.pts
                yield _Packet(data.pos or 0, shown, decoded), data
    except av.InvalidDataError:
        return  # the count of frames then falls short of the header's, which is reported


def _opened(path: Path) -> InputContainer:
    # Only these formats: others are lists of further files, which FFmpeg would go and open.
    options = {"format_whitelist": "avi,mov"}
    try:
        video = av.open(str(path.absolute()), container_options=options, metadata_errors="replace")
    except (FileNotFoundError, PermissionError):
        raise
    except av.FFmpegError as error:
        cause = "cannot be read as a video: it is damaged, or its recording was not finished"
        raise InputError(path, cause, _EXPORT) from error
    try:
        if not video.streams.video or video.streams.video[0].codec_context is None:
            raise InputError(path, "holds no video in a known codec", _EXPORT)
        check_size(path, video.streams.video[0].height, video.streams.video[0].width)
    except InputError:
        video.close()
        raise
    return video
