"""Dirt on the window, scale bars and lettering: the same outline in the same place."""

import numpy as np

from chordwise.core.arrays import Bools, Floats, Ints

_NEARBY_FRAMES = 10  # to each side. Over a whole long run, beads would coincide by chance
_BURNT_IN_PX = 0.6
_SLACK_PX, _SLACK_SHARE = 2.5, 0.04  # of the size


def frames_in_place(boxes_px: Floats, frame_index: Ints, pictures: Ints, nearby: int) -> Ints:
    """For each object, in how many nearby pictures, its own too, there is one just like it.

    `pictures` numbers each frame by its content, since a copy of a frame shows nothing new.
    """
    nearby += _NEARBY_FRAMES
    counts = np.zeros(len(boxes_px), np.int32)
    starts = np.searchsorted(frame_index, np.arange(len(pictures) + nearby + 1))
    for frame in np.unique(frame_index).tolist():
        own = slice(starts[frame], starts[frame + 1])
        near = slice(starts[max(frame - nearby, 0)], starts[frame + nearby + 1])
        objects, others = np.nonzero(_alike(boxes_px[own], boxes_px[near]))
        sightings = np.unique(objects * len(pictures) + pictures[frame_index[near][others]])
        counts[own] = np.bincount(sightings // len(pictures), minlength=own.stop - own.start)
    return counts


def at_places_of(boxes_px: Floats, fixed: Bools) -> Bools:
    """Faint dirt is found only now and then, so a place once known counts in every frame."""
    _, distinct = np.unique(np.rint(boxes_px[fixed] / _SLACK_PX), axis=0, return_index=True)
    order = np.argsort(boxes_px[:, 0])
    lefts, found = boxes_px[order, 0], fixed.copy()
    for place in boxes_px[fixed][distinct, None]:
        first, last = np.searchsorted(lefts, place[0, 0] + _slack_px(place) * [-1, 1])
        found[order[first:last]] |= _alike(place, boxes_px[order[first:last]])[0]
    return found


def burnt_in(boxes_px: Floats, areas_px: Floats, blurs_px: Floats) -> Bools:
    """A scale bar lies exactly along the pixels, and is sharper than any lens."""
    sides_px = boxes_px[:, 2:] - boxes_px[:, :2]
    is_bar = (sides_px[:, 0] > 4 * sides_px[:, 1]) & (areas_px > 0.9 * sides_px.prod(axis=1))
    return is_bar & (blurs_px < _BURNT_IN_PX)


def _alike(boxes_px: Floats, others_px: Floats) -> Bools:
    slack_px = _slack_px(boxes_px)[:, None]
    alike = np.ones((len(boxes_px), len(others_px)), bool)
    for side in range(4):
        alike &= np.abs(boxes_px[:, side, None] - others_px[:, side]) < slack_px
    return alike


def _slack_px(boxes_px: Floats) -> Floats:
    return _SLACK_PX + _SLACK_SHARE * (boxes_px[:, 2:] - boxes_px[:, :2]).min(axis=1)
