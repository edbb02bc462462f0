"""Fitted solids as a labelled result: their sizes, how they lie, and what the views leave open."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from chordwise.core.arrays import Bools, Floats, Ints, labelled
from chordwise.facets import fit
from chordwise.facets.fit import Fits, Model
from chordwise.facets.views import Views, views_of

MEASURED, OPEN, ABSENT = "measured", "open", "absent"
# A distance is open if its standard error is above both of these.
OPEN_SHARE, OPEN_PX = 0.08, 1.0
LEAST_DEPTH_PX = 1.5  # a shallower facet looks like a blurred corner
# The misfit that outlines of the right solid stay below: in pixels, and as a share of their span.
GOOD_FIT_PX, GOOD_FIT_SHARE = 0.6, 0.006
STRAY_TIMES = 2.5
ANGLE_TOLERANCE_DEG = 2.0
ALIKE_SHARE = 0.02


def left_open(distances_px: Floats, errors_px: Floats) -> Bools:
    return errors_px > np.maximum(OPEN_SHARE * distances_px, OPEN_PX)


def judged(misfit_px: Floats, views: Views) -> tuple[Bools, list[str]]:
    """The fits that are no worse than is usual here, and a warning if that is poor."""
    badness = misfit_px / (GOOD_FIT_PX + GOOD_FIT_SHARE * views.span_px)
    kept, messages = badness < STRAY_TIMES * max(np.median(badness), 0.5), []
    if np.median(badness) > 1:
        messages.append(
            f"Poor fit of the solid: it misses the outlines by {np.median(misfit_px):.1f} pixels, "
            "so its sizes are rough. Check the crystal's forms, and any stereo angle."
        )
    if kept.mean() < 0.9:
        messages.append(
            f"Outlines left out: {(~kept).sum()} of {len(kept)} do not fit the solid, as those of "
            "clumps, fragments or another habit would not."
        )
    return kept, messages


def checked_cameras(
    model: Model, outlines_px: list[np.ndarray], angle_deg: float, fits: Fits
) -> tuple[float, list[str]]:
    """The turn of the right camera that the solids call for, and any doubt about its angle."""
    change_deg, (left, right) = np.zeros(2), outlines_px
    for _ in range(5):
        turned = right * np.exp(1j * np.radians(change_deg[1]))
        views = views_of([left, turned], angle_deg + change_deg[0])
        fits = fit.refine(model, views, fits, 4)
        step_deg, errors_deg = fit.camera_corrections(model, views, fits)
        change_deg += step_deg.clip(-15, 15)
    doubt = (
        f"Stereo angle in doubt: the outlines fit best at {angle_deg + change_deg[0]:.0f}°, and "
        f"the sheet's {angle_deg:g}° was used. Give the angle inside the liquid."
    )
    doubtful = abs(change_deg[0]) > ANGLE_TOLERANCE_DEG + 2 * errors_deg[0]
    return float(change_deg[1]) * (abs(change_deg[1]) > 2 * errors_deg[1]), [doubt] * int(doubtful)


def described(
    model: Model,
    views: Views,
    fits: Fits,
    objects: xr.Dataset,
    chosen: Ints,
    pixel_um: float,
    rivals: Sequence[Fits] = (),
) -> xr.Dataset:
    """One fit for each of the chosen objects. Any `rivals` that fit as well widen its errors."""
    as_seen, fits = fits, fit.unblurred(model, fits)
    rivals = [fit.unblurred(model, rival) for rival in rivals]
    axes, sides_px = fit.sides_px(model, fits)
    form_gaps_px, side_gaps_px = _gaps_px(
        model, fits, sides_px, rivals, fit.rival_cost(views, fits)
    )
    errors_px = np.hypot(fit.distance_errors_px(model, views, as_seen), form_gaps_px / 2)
    side_errors_px = np.hypot(fit.side_errors_px(model, views, as_seen, axes), side_gaps_px / 2)
    seen = ~left_open(sides_px / 2, side_errors_px / 2).any(axis=1)
    length, width, thickness = pixel_um * sides_px.T
    towards_camera = abs(np.einsum("rx,rax->ra", fits.poses[:, 2], axes)).clip(0, 1)
    tilt_deg, _, edge_on_deg = np.degrees(np.arcsin(towards_camera)).T
    depth_px = fit.depths_px(model.crystal, fits.cores_px)
    distances_px = fits.distances_px + np.minimum(depth_px, 0)
    # The skin rounds the edges off: about as much as if each corner were a ball's.
    volume_px3 = model.crystal.volume_um3(2 * distances_px)
    rounded = 2 * fits.radius_px * pixel_um
    fullness = 1 - (1 - np.pi / 6) * rounded**2 / (width * thickness)
    state = np.where(depth_px < np.maximum(LEAST_DEPTH_PX, 2 * errors_px), ABSENT, MEASURED)
    state = np.where(left_open(distances_px, errors_px), OPEN, state)
    frame, each = objects["frame_index"].values[chosen], ("object", "form")
    return xr.Dataset(
        {
            "image": labelled("object", objects["image"].values[frame], "1", "left frame's name"),
            "time": ("object", objects["time"].values[frame], {"long_name": "time of its frame"}),
            "x_px": labelled("object", objects["x_px"].values[chosen], "px", "in the left frame"),
            "y_px": labelled("object", objects["y_px"].values[chosen], "px", "in the left frame"),
            "length_um": labelled("object", length, "um", "at right angles to the other two"),
            "width_um": labelled("object", width, "um", "least, as it lies on its flattest face"),
            "thickness_um": labelled("object", thickness, "um", "height on its flattest face"),
            "length_error_um": labelled(
                "object", pixel_um * side_errors_px[:, 0], "um", "standard"
            ),
            "shape_seen": labelled("object", seen, "1", "whether the views fix all three sizes"),
            "aspect_ratio": labelled("object", np.minimum(width / length, 1), "1", "of the solid"),
            "volume_um3": labelled("object", volume_px3 * fullness * pixel_um**3, "um3", "solid's"),
            "tilt_deg": labelled("object", tilt_deg, "degree", "of its length, to the left frame"),
            "face_tilt_deg": labelled("object", 90 - edge_on_deg, "degree", "of its flattest face"),
            "distance_um": labelled(each, pixel_um * distances_px, "um", "from the centre"),
            "distance_error_um": labelled(each, pixel_um * errors_px, "um", "standard error"),
            "depth_um": labelled(each, pixel_um * depth_px, "um", "that the form cuts off"),
            "state": labelled(each, state, "1", "measured, open (not seen) or absent"),
            "pose": labelled(("object", "seen", "axis"), fits.poses, "1", "crystal to left camera"),
            "radius_um": labelled("object", pixel_um * fits.radius_px, "um", "of its corners"),
        },
        {"form": labelled("form", list(model.crystal.names), "1", "Miller indices, or an axis")},
        {"pixel_size_um": pixel_um, "time_source": objects.attrs["time_source"]},
    )


def _gaps_px(
    model: Model, fits: Fits, sides_px: Floats, rivals: Sequence[Fits], most_cost: Floats
) -> tuple[Floats, Floats]:
    """The widest gaps to equally good fits: of each form's distance, and of each side."""
    forms_px, widest_px = np.zeros_like(fits.cores_px), np.zeros_like(sides_px)
    for rival in rivals:
        as_good = rival.cost < most_cost
        forms_px = np.maximum(
            forms_px, abs(rival.distances_px - fits.distances_px) * as_good[:, None]
        )
        # Most rivals are the same solid, with its forms named otherwise.
        changes = np.sort(rival.distances_px) / np.sort(fits.distances_px) - 1
        if len(other := np.flatnonzero(as_good & (abs(changes).max(axis=1) > ALIKE_SHARE))):
            gaps_px = abs(fit.sides_px(model, rival[other])[1] - sides_px[other])
            widest_px[other] = np.maximum(widest_px[other], gaps_px)
    return forms_px, widest_px
