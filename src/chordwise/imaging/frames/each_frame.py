"""Do something to every frame of a sample: in order, on several cores, and once only."""

import multiprocessing
import os
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import cv2
import xarray as xr
from numpy.typing import NDArray

from chordwise.core.errors import InputError
from chordwise.imaging.frames.cache import Arrays, cached, entry_path
from chordwise.imaging.frames.files import bare_stem, mask_key
from chordwise.imaging.frames.folder import load_frame

Result = TypeVar("Result")


@dataclass
class Frame:
    path: Path
    page: int
    sha256: str
    cache_dir: Path | None
    mask: Path | None = None
    _pixels: NDArray[Any] | None = None

    def pixels(self) -> NDArray[Any]:
        """Decoded when first needed, and at most once."""
        if self._pixels is None:
            self._pixels = load_frame(self.path, self.page)
        return self._pixels

    def cached(self, topic: str, recipe: str, compute: Callable[[], Arrays]) -> tuple[Arrays, bool]:
        """`recipe` names all that the result depends on, besides the pixels."""
        return cached(self._folder(topic), self._key(recipe), compute)

    def has_cached(self, topic: str, recipe: str) -> bool:
        folder = self._folder(topic)
        return folder is not None and entry_path(folder, self._key(recipe)).exists()

    def _folder(self, topic: str) -> Path | None:
        return self.cache_dir / topic if self.cache_dir and self.sha256 else None

    def _key(self, recipe: str) -> str:
        return f"{self.sha256} {self.page} {recipe}"


def frames_of(
    frames: xr.Dataset, cache_dir: Path | None, masks: Mapping[str, Path]
) -> Iterator[Frame]:
    columns = (frames[name].values.tolist() for name in ("image", "page", "sha256"))
    for image, page, sha256 in zip(*columns, strict=True):
        path = Path(frames.attrs["folder"], image)
        mask = masks.get(mask_key(image))
        if mask is None and not frames.attrs.get("names_repeat"):
            mask = masks.get(bare_stem(image))  # one flat folder of masks will do
        yield Frame(path, page, sha256, cache_dir, mask)


def each_frame(
    frames: Iterable[Frame], work: Callable[[Frame], Result], cores: int
) -> Iterator[Result | InputError]:
    """Each frame's result, or why it has none. Only a few frames are in memory at a time."""
    opencv_threads = cv2.getNumThreads()
    cv2.setNumThreads(1)  # its own threads would overrun a job's share of the cores
    pending: deque[Future[Result | InputError]] = deque()
    try:
        if cores <= 1:
            yield from (_attempt(work, frame) for frame in frames)
            return
        with _workers(cores) as pool:
            for frame in frames:
                pending.append(pool.submit(_attempt, work, frame))
                if len(pending) > 8 * cores:
                    yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()
    finally:
        cv2.setNumThreads(opencv_threads)
        if video := sys.modules.get("chordwise.imaging.frames.video"):
            video.release()  # Windows lets nobody move or delete a file that is open


def _attempt(work: Callable[[Frame], Result], frame: Frame) -> Result | InputError:
    try:
        return work(frame)
    except InputError as error:
        return error


def _workers(cores: int) -> Executor:
    """Threads queue for the interpreter half of the time, but only Linux can fork safely."""
    if sys.platform != "linux":
        return ThreadPoolExecutor(cores)
    return ProcessPoolExecutor(cores, multiprocessing.get_context("fork"), _end_with_parent)


def _end_with_parent() -> None:
    """A job that is killed cannot tell its workers, which would then wait for ever."""

    def wait() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=wait, daemon=True).start()
