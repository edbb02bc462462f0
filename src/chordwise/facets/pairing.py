"""Which outline in the right camera's frame belongs to which in the left one's.

A turn about the vertical axis leaves a crystal's top and bottom in their rows. The rows of many
crystals also show how the cameras are offset and turned.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np
import xarray as xr

from chordwise.core.arrays import Floats, Ints
from chordwise.core.errors import InputError
from chordwise.facets.views import outlines_of

TURNS = np.radians(np.linspace(-5, 5, 21))
VOTE_WINDOW_PX, MOST_VOTERS = 8.0, 3000
ROW_TOLERANCE_PX = (2.5, 6.0)  # the least and the most; between them it follows the scatter
DECOY_SHIFT_PX = 25.0
FEWEST_PAIRS, LEAST_SHARE, TIMES_CHANCE = 5, 0.15, 2.5
APART = "The views do not belong together"


@dataclass(frozen=True)
class Alignment:
    """What brings both cameras' outlines, counted from the frames' centres, into the same rows."""

    offset_px: float = 0.0
    left_turn: float = 0.0
    right_turn: float = 0.0
    log_zoom: float = 0.0

    def applied(self, left: np.ndarray, right: np.ndarray) -> list[np.ndarray]:
        moved = right * np.exp(self.log_zoom + 1j * self.right_turn) + 1j * self.offset_px
        return [left * np.exp(1j * self.left_turn), moved]


@dataclass(frozen=True)
class Pairs:
    objects: Ints  # (camera, pair)
    outlines_px: list[np.ndarray]  # aligned
    alignment: Alignment
    doubt: str  # why the views do not belong together, if so


def partner_frames(left: xr.Dataset, right: xr.Dataset) -> tuple[Ints, list[str]]:
    """For each right frame the left one of that name, or -1. Unlike names are paired in order."""
    keys = [list(zip(v["image"].values, v["page"].values, strict=True)) for v in (left, right)]
    places = {key: index for index, key in enumerate(keys[0])}
    partners = np.array([places.get(key, -1) for key in keys[1]])
    folder, shared, messages = right.attrs["folder"], int((partners >= 0).sum()), []
    if not shared and len(keys[0]) != len(keys[1]):
        cause = f"none of its frames has the name of one in {left.attrs['folder']}"
        raise InputError(folder, cause, "Give the two frames of each moment the same name")
    if not shared:
        partners = np.arange(len(partners))
        messages = ["Frames paired by their order: the two cameras' frames have different names."]
    elif alone := len(keys[0]) + len(keys[1]) - 2 * shared:
        messages = [f"Frames without a partner: {alone} have none of their name, and are left out."]
    if (left["sha256"].values[partners] == right["sha256"].values)[partners >= 0].all():
        cause = f"its frames are copies of those in {left.attrs['folder']}"
        raise InputError(folder, cause, "Give the second camera's frames as images_right")
    return partners, messages


def pair_objects(left: xr.Dataset, right: xr.Dataset, partners: Ints) -> Pairs:
    """Match the accepted objects of two cameras."""
    outlines = [_from_centre(left), _from_centre(right)]
    frames = [left["frame_index"].values, partners[right["frame_index"].values]]
    accepted = [view["rejection"].values == "" for view in (left, right)]
    groups = [
        [np.flatnonzero(ok & (of == frame)) for ok, of in zip(accepted, frames, strict=True)]
        for frame in np.unique(frames[0])
    ]
    rivals = np.hstack([np.reshape(np.meshgrid(*group), (2, -1)) for group in groups])
    heights = [np.ptp(o.imag, axis=1)[r] for o, r in zip(outlines, rivals, strict=True)]
    spans = [np.ptp(o.real, axis=1)[r] for o, r in zip(outlines, rivals, strict=True)]
    rivals = rivals[:, abs(heights[0] - heights[1]) < 4 + 0.05 * (heights[0] + np.maximum(*spans))]
    alignment, tolerance_px = _aligned(outlines, rivals) if rivals.size else (Alignment(), 0.0)
    outlines = alignment.applied(*outlines)
    gaps_px = _row_gaps(outlines, rivals)
    pairs, decoys = (
        _unrivalled(rivals, abs(gaps_px + shift).max(axis=1), tolerance_px)
        for shift in (0, DECOY_SHIFT_PX)
    )
    possible, doubt = sum(min(map(len, group)) for group in groups), ""
    if pairs.shape[1] < max(FEWEST_PAIRS, LEAST_SHARE * possible, TIMES_CHANCE * decoys.shape[1]):
        doubt = f"only {pairs.shape[1]} of {possible} crystals lie in the same rows of both"
    return Pairs(pairs, [o[p] for o, p in zip(outlines, pairs, strict=True)], alignment, doubt)


def apart_warning(doubt: str) -> str:
    return (
        f"{APART}: {doubt}, so only the left camera was used. Check that the frames were taken at "
        "the same moments and scale, and that the cameras are turned about the vertical axis."
    )


def _from_centre(objects: xr.Dataset) -> np.ndarray:
    centres = (objects["frame_columns_px"].values + 1j * objects["frame_rows_px"].values) / 2
    return outlines_of(objects) - centres[objects["frame_index"].values, None]


def _row_gaps(outlines: list[np.ndarray], rivals: Ints) -> Floats:
    """(pair, 2): right less left, of the top row and of the bottom one."""
    left, right = (np.column_stack([o.imag.min(axis=1), o.imag.max(axis=1)]) for o in outlines)
    return right[rivals[1]] - left[rivals[0]]


def _aligned(outlines: list[np.ndarray], rivals: Ints) -> tuple[Alignment, float]:
    """All possible pairs vote for an offset and two turns, and those that agree refine them."""
    rivals = rivals[:, :: -(-rivals.shape[1] // MOST_VOTERS)]
    left, right = (o.mean(axis=1)[r] for o, r in zip(outlines, rivals, strict=True))
    # What each part of an alignment adds to a pair's gap.
    effects = np.column_stack([np.ones(len(left)), -left.real, right.real, right.imag])
    gaps_px, most, values = _row_gaps(outlines, rivals).mean(axis=1), 0, np.zeros(4)
    for turns in sorted(product(TURNS, TURNS), key=lambda turns: np.hypot(*turns)):
        turned = np.sort(gaps_px + effects[:, 1:3] @ turns)
        votes = np.searchsorted(turned, turned + VOTE_WINDOW_PX) - np.arange(len(turned))
        if votes.max() > most:
            most = votes.max()
            values = np.array([-turned[votes.argmax() + most // 2], *turns, 0])
    tolerance_px = ROW_TOLERANCE_PX[1]
    # Turns and zoom are small, which settles them if the crystals are few or all in one place.
    prior = np.diag([1e-6, *[1 / 0.03**2] * 3])
    for _ in range(6):
        gaps_px = _row_gaps(Alignment(*values).applied(*outlines), rivals)
        near = abs(gaps_px).max(axis=1) < tolerance_px
        if not near.any():
            break
        slopes, means_px = effects[near], gaps_px[near].mean(axis=1)
        values -= np.linalg.solve(slopes.T @ slopes + prior, slopes.T @ means_px + prior @ values)
        tolerance_px = float(np.clip(6 * np.median(abs(gaps_px[near])), *ROW_TOLERANCE_PX))
    return Alignment(*values), tolerance_px


def _unrivalled(rivals: Ints, gaps_px: Floats, tolerance_px: float) -> Ints:
    """The pairs within the tolerance in which each is the other's nearest."""
    order = np.argsort(gaps_px)
    near = rivals[:, order[gaps_px[order] < tolerance_px]]
    left, right = (np.unique(side, return_index=True)[1] for side in near)
    pairs = near[:, np.intersect1d(left, right)]
    return pairs[:, np.argsort(pairs[0])]
