"""The candidates of all of a sample's frames, and the dataset of those that were chosen."""

import tempfile
from typing import IO

import numpy as np
import xarray as xr

from chordwise.core.arrays import Floats, Ints, labelled
from chordwise.imaging.detectors.candidates import EVIDENCE, VERTICES, Kind
from chordwise.imaging.detectors.rounds import circle_outline
from chordwise.imaging.detectors.selection import SampleCandidates, Selection
from chordwise.imaging.frames.cache import Arrays

UNREADABLE: Arrays = {
    "header": np.array([0, 0, 0, 0, 0, 0, np.nan, 0]),
    "outlines": np.empty((0, VERTICES, 2), np.float32),
    "evidence": np.empty(0, EVIDENCE),
}
_OUTLINE_BYTES = VERTICES * 2 * np.dtype(np.float32).itemsize


class Collection:
    """Outlines wait in a scratch file, since most of them will not be needed."""

    def __init__(self, frames: xr.Dataset, scratch: IO[bytes]) -> None:
        self._frames, self._scratch = frames, scratch
        self._headers = np.empty((frames.sizes["frame"], len(UNREADABLE["header"])))
        self._counts: list[int] = []
        self._evidence = bytearray()
        scratch.seek(0)

    def add(self, arrays: Arrays) -> None:
        self._headers[len(self._counts)] = arrays["header"]
        self._counts.append(len(arrays["evidence"]))
        self._evidence += arrays["evidence"].tobytes()
        self._scratch.write(arrays["outlines"].tobytes())

    def candidates(self) -> SampleCandidates:
        contents = zip(self._frames["sha256"].values, self._frames["page"].values, strict=True)
        numbers: dict[tuple[str, int], int] = {}
        return SampleCandidates(
            np.frombuffer(self._evidence, EVIDENCE),
            np.repeat(np.arange(len(self._counts), dtype=np.int32), self._counts),
            self._headers[:, 2:6].astype(np.int32),
            self._headers[:, 6],
            self._headers[:, 7],
            np.array([numbers.setdefault(content, len(numbers)) for content in contents]),
        )

    def dataset(self, sample: SampleCandidates, chosen: Selection) -> xr.Dataset:
        evidence = sample.evidence[chosen.listed]
        x, y = evidence["centre_px"].T.astype(float)
        outline_x, outline_y = self._outlines(chosen.listed)
        for index in np.flatnonzero(evidence["kind"] == Kind.ROUND):
            circle_px = evidence["circle_px"][index]
            outline_x[index], outline_y[index] = circle_outline(
                circle_px[:2], circle_px[2], VERTICES
            ).T
        rows, columns = self._headers[:, :2].T.astype(int)
        readings = np.array([kind.name.lower() for kind in Kind], object)[evidence["kind"]]
        left, top, width, height = sample.regions_px.T
        per_frame = {
            "frame_rows_px": (rows, "px", "height of the frame; 0 if unreadable"),
            "frame_columns_px": (columns, "px", "width of the frame; 0 if unreadable"),
            "region_left_px": (left, "px", "first column of the part that was searched"),
            "region_top_px": (top, "px", "first row of the part that was searched"),
            "region_width_px": (width, "px", "width of the part that was searched"),
            "region_height_px": (height, "px", "height of the part that was searched"),
            "frame_threshold_grey": (sample.thresholds_grey, "1", "edge threshold, in grey levels"),
        }
        per_object = {
            "frame_index": (
                sample.frame_index[chosen.listed],
                "1",
                "position of the object's frame",
            ),
            "x_px": (x, "px", "column of the centroid"),
            "y_px": (y, "px", "row of the centroid"),
            "rejection": (chosen.reasons, "1", "why it is not measured; empty if accepted"),
            "measured_share": (
                chosen.measured_shares,
                "1",
                "chance that a particle of this size, in focus and inside the frame, was measured",
            ),
            "reading": (readings, "1", "how its outline was found"),
        }
        variables = {name: labelled("frame", *content) for name, content in per_frame.items()}
        variables |= {name: labelled("object", *content) for name, content in per_object.items()}
        return self._frames.assign(variables).assign(
            outline_x_px=labelled(("object", "vertex"), outline_x, "px", "outline, columns"),
            outline_y_px=labelled(("object", "vertex"), outline_y, "px", "outline, rows"),
        )

    def _outlines(self, listed: Ints) -> Floats:
        """(x and y, object, vertex), mapped from a file: a long run has a hundred megabytes."""
        with tempfile.TemporaryFile() as file:
            for axis in range(2):
                for index in listed:
                    self._scratch.seek(int(index) * _OUTLINE_BYTES)
                    xy = np.frombuffer(self._scratch.read(_OUTLINE_BYTES), np.float32)
                    file.write(xy[axis::2].tobytes())
            file.flush()
            return np.asarray(np.memmap(file, np.float32, "c", shape=(2, len(listed), VERTICES)))
