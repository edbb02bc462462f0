"""One crystal, followed through the frames of a growth cell (Ma, Liu and Wang 2016, 5.1)."""

import numpy as np
import xarray as xr

from chordwise.core.arrays import Floats, Ints, labelled
from chordwise.core.caveats import warnings_of, with_warnings
from chordwise.core.errors import InputError
from chordwise.facets import fit
from chordwise.facets.pairing import apart_warning, partner_frames
from chordwise.facets.solids import checked_cameras, described, judged
from chordwise.facets.views import Views, outlines_of, views_of
from chordwise.geometry.crystals import faceted
from chordwise.imaging.detectors.rejection import CUT
from chordwise.shape.time_windows import clock_warnings

FEWEST_FRAMES = 5
CANDIDATES, FOLLOWED, KEY_FRAMES = 64, 16, 15
HOLD = 1 / np.radians(1.5) ** 2  # the crystal hardly turns from one frame to the next
# Misfits, in variance over the least: for a tie that the habit settles, for a rival reading, and
# for a frame in which a reading has lost the crystal.
TIED, RIVAL, LOST = 1.1, 1.5, 10.0
HEIGHT_TOLERANCE_PX, HEIGHT_TOLERANCE_SHARE = 3.0, 0.04


def follow_crystal(
    left: xr.Dataset,
    right: xr.Dataset | None,
    habit: xr.Dataset,
    pixel_size_um: float,
    angle_deg: float = 0.0,
) -> xr.Dataset:
    """Fit the habit to the largest crystal in every frame.

    Parameters
    ----------
    left, right : xarray.Dataset
        Each camera's outlines, from `detect_objects`. `right` can be None.
    habit : xarray.Dataset
        From `predict_habit`.
    pixel_size_um : float
        The width of one pixel, in um.
    angle_deg : float
        The turn of the right camera about the frames' vertical axis.

    Returns
    -------
    xarray.Dataset
        As `measure_solids`, with one object for each moment, in order of time.
    """
    chosen, outlines_px, messages = _tracked(left, right)
    model, views = fit.Model(*faceted(habit)), views_of(outlines_px, angle_deg)
    attrs = {"cameras": len(outlines_px), "solid": "habit"}
    readings = _readings(model, views)
    if len(outlines_px) == 2:
        keys = _key_frames(len(views))
        pair = [outlines[keys] for outlines in outlines_px]
        turn_deg, doubts = checked_cameras(model, pair, angle_deg, readings[0][keys])
        messages, attrs["turn_deg"] = messages + doubts, -turn_deg
        if turn_deg:
            outlines_px[1] = outlines_px[1] * np.exp(1j * np.radians(turn_deg))
            views = views_of(outlines_px, angle_deg)
            readings = _readings(model, views)
    misfit_px = fit.misfit_px(model, views, readings[0])
    good, doubts = judged(misfit_px, views)
    kept = np.flatnonzero(good)
    solids = described(model, views[kept], readings[0][kept], left, chosen[kept], pixel_size_um)
    first = np.datetime64(left.attrs.get("first_frame_time") or np.nanmin(left["time"].values))
    time_s = (solids["time"].values - first) / np.timedelta64(1, "s")
    rivals_um = pixel_size_um * np.array([reading[kept].distances_px for reading in readings])
    solids = solids.assign(
        time_s=labelled("object", time_s, "s", "since the first frame"),
        misfit_px=labelled("object", misfit_px[kept], "px", "rms gap to the outlines"),
        rival_um=labelled(("reading", "object", "form"), rivals_um, "um", "in poses that fit too"),
    ).assign_attrs(attrs)
    if (lost := left.sizes["frame"] - len(chosen)) > 0:
        messages.append(
            f"Frames left out: the whole crystal was not found in {lost} of {left.sizes['frame']}."
        )
    return with_warnings(
        solids, [*warnings_of(left, right), *messages, *doubts, *clock_warnings(left)]
    )


def _tracked(
    left: xr.Dataset, right: xr.Dataset | None
) -> tuple[Ints, list[np.ndarray], list[str]]:
    """The crystal's objects in the left frames by time, and its outlines in each usable camera."""
    track, messages = _track(left), list[str]()
    chosen = track[np.argsort(left["time"].values, kind="stable")]
    chosen = chosen[chosen >= 0]
    outlines_px = [outlines_of(left)[chosen]]
    if right is not None:
        partners, messages = partner_frames(left, right)
        other = np.full(len(track), -1)
        other[partners[partners >= 0]] = _track(right)[partners >= 0]
        other = other[left["frame_index"].values[chosen]]
        pair = [outlines_px[0][other >= 0], outlines_of(right)[other[other >= 0]]]
        heights_px, spans_px = (
            np.ptp([part(outlines) for outlines in pair], axis=2) for part in (np.imag, np.real)
        )
        room_px = HEIGHT_TOLERANCE_PX + HEIGHT_TOLERANCE_SHARE * spans_px.max(axis=0)
        alike = int((abs(heights_px[0] - heights_px[1]) < room_px).sum())
        if 2 * alike > max(len(pair[0]), FEWEST_FRAMES):
            chosen, outlines_px = chosen[other >= 0], pair
        else:
            doubt = f"the crystal is equally tall in only {alike} of {len(chosen)} pairs of frames"
            messages.append(apart_warning(doubt))
    times = left["time"].values[left["frame_index"].values[chosen]]
    if (moments := len(np.unique(times[~np.isnat(times)]))) < FEWEST_FRAMES:
        cause = f"the whole crystal was found at only {moments} different times"
        remedy = f"Give {FEWEST_FRAMES} frames or more, each with its date and time in its name"
        raise InputError(left.attrs["folder"], cause, remedy)
    return chosen, outlines_px, messages


def _track(objects: xr.Dataset) -> Ints:
    """Each frame's object, or -1: the largest one, and then the largest that covers its place."""
    outlines, frame = outlines_of(objects), objects["frame_index"].values
    centres = objects["x_px"].values + 1j * objects["y_px"].values
    radii_px = abs(outlines - centres[:, None]).mean(axis=1)
    rejection = objects["rejection"].values
    first = int(np.argmax(radii_px * (rejection == "")))
    order = np.argsort(objects["time"].values, kind="stable").tolist()
    track, start = np.full(len(order), -1), order.index(frame[first])
    for frames in (order[start:], order[start::-1]):
        last = first
        for index in frames:
            near = (frame == index) & (abs(centres - centres[last]) < 1.5 * radii_px[last])
            # Focus and notches are left to the fit to judge: no other crystal sets their limits.
            near &= (rejection != CUT) & (radii_px > radii_px[last] / 2)
            if near.any():
                last = track[index] = int(np.argmax(radii_px * near))
    return track


def _key_frames(count: int) -> Ints:
    return np.unique(np.linspace(0, count - 1, KEY_FRAMES).astype(int))


def _readings(model: fit.Model, views: Views) -> list[fit.Fits]:
    """The fits through all frames: first the best, then those in other poses that fit as well."""
    followed = []
    # Either frame may be a stray, or lack a form that tells two poses apart.
    for anchor in (len(views) // 4, 3 * len(views) // 4):
        starts = fit.search(model, views[anchor : anchor + 1], fit.LIBRARY_POSES // 2, CANDIDATES)
        starts = starts[_distinct(starts.distances_px)[: FOLLOWED // 2]]
        followed += _followed(model, views, starts, anchor)
    # Frame by frame: a stray outline then counts against no reading, and losing the crystal does.
    squares = np.array([fit.misfit_px(model, views, f) ** 2 for f in followed])
    variances = np.minimum(squares / squares.min(axis=0), LOST).mean(axis=1)
    costs = [np.median(f.cost) for f in followed]
    order = np.lexsort([costs, variances > TIED * variances.min()])
    return [followed[index] for index in order if variances[index] <= RIVAL * variances.min()]


def _distinct(distances_px: Floats) -> Ints:
    """The first of each set of like rows: poses that symmetry relates give the same distances."""
    alike = (abs(distances_px[:, None] / distances_px - 1) < 0.02).all(axis=2)
    return np.unique(alike.argmax(axis=1))


def _followed(model: fit.Model, views: Views, starts: fit.Fits, anchor: int) -> list[fit.Fits]:
    """Each start carried to both ends, frame by frame."""
    count, found = len(starts.cost), {}
    for frames in (range(anchor, len(views)), range(anchor, -1, -1)):
        last, last_cost = starts, starts.cost.min()
        for frame in frames:
            found[frame] = fit.refine(model, views[np.full(count, frame)], last, 6, HOLD)
            last_cost *= 2  # a stray outline is not followed, but a lasting change is
            if found[frame].cost.min() < 4 * last_cost:
                last, last_cost = found[frame], found[frame].cost.min()
    rows = fit.joined([found[frame] for frame in range(len(views))])
    return [rows[start::count] for start in range(count)]
