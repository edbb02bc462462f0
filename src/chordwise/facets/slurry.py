"""A solid for every crystal in a slurry's frames (Ma, Liu and Wang 2016, sections 3.2 and 3.3)."""

from dataclasses import replace

import numpy as np
import xarray as xr

from chordwise.core.arrays import Floats, Ints, labelled
from chordwise.core.caveats import warnings_of, with_warnings
from chordwise.facets import fit
from chordwise.facets.pairing import apart_warning, pair_objects, partner_frames
from chordwise.facets.solids import OPEN, checked_cameras, described, judged
from chordwise.facets.views import Views, outlines_of, views_of
from chordwise.geometry.crystals import BOX, faceted
from chordwise.imaging.measures.sampling import too_few_warnings

# With no habit given: a box whose edges may be rounded, up to a ball or a capsule.
ROUNDED_BOX = fit.Model(BOX, np.array([1, 0.5, 0.25]), rounding=0.1)
# A few crystals are searched widely. Their shape then picks fewer, better starts for all.
SCOUTS, SCOUT_STARTS = 12, 96
# By cameras: the starts, and the best fits that are compared. One view has more ways to be read.
SEARCH = {1: (96, 12), 2: (16, 4)}
CAMERA_CHECKS = 60
MOST_IN_ONE_VIEW = 300  # they only describe the habit, and no distribution rests on them
NOTABLE_OPEN = 0.3


def measure_solids(
    left: xr.Dataset,
    right: xr.Dataset | None,
    habit: xr.Dataset | None,
    pixel_size_um: float,
    angle_deg: float = 0.0,
) -> xr.Dataset:
    """Fit a solid to each crystal's outlines.

    Parameters
    ----------
    left, right : xarray.Dataset
        Each camera's outlines, from `detect_objects`. With a habit, `right` can be None.
    habit : xarray.Dataset or None
        From `predict_habit`. None fits boxes.
    pixel_size_um : float
        The width of one of the left camera's pixels, in um.
    angle_deg : float
        The turn of the right camera about the frames' vertical axis.

    Returns
    -------
    xarray.Dataset
        Length, width, thickness, tilt and face distances of each crystal. If the two views do not
        belong together, it holds a warning and no crystals.
    """
    messages = warnings_of(left, right)
    attrs: dict[str, float | str] = {"cameras": 1, "solid": "habit" if habit else "box"}
    chosen = np.flatnonzero(left["rejection"].values == "")
    chosen = chosen[_spread_over(len(chosen), MOST_IN_ONE_VIEW)]
    outlines_px = [outlines_of(left)[chosen]]
    if right is not None:
        partners, notes = partner_frames(left, right)
        pairs = pair_objects(left, right, partners)
        if pairs.doubt:
            return with_warnings(xr.Dataset(), [apart_warning(pairs.doubt)])
        chosen, outlines_px, found = pairs.objects[0], pairs.outlines_px, pairs.alignment
        messages += notes
        attrs |= {
            "cameras": 2,
            "offset_px": -found.offset_px,
            "turn_deg": np.degrees(found.left_turn - found.right_turn),
        }
    views = views_of(outlines_px, angle_deg)
    model = _scouted(ROUNDED_BOX if habit is None else fit.Model(*faceted(habit)), views)
    starts, best = SEARCH[len(outlines_px)]
    found_fits = fit.search(model, views, starts, best)
    misfit_px = fit.misfit_px(model, views, found_fits[::best])
    good, doubts = judged(misfit_px, views)
    kept = np.flatnonzero(good)
    views, outlines_px = views[kept], [o[kept] for o in outlines_px]
    fits, *rivals = (found_fits[best * kept + rank] for rank in range(best))
    solids = described(model, views, fits, left, chosen[kept], pixel_size_um, rivals)
    seen = solids["shape_seen"].values
    weights = _edge_weights(left, chosen[kept], outlines_px, angle_deg)
    solids = solids.assign(
        misfit_px=labelled("object", misfit_px[kept], "px", "rms gap to the outlines"),
        edge_weight=labelled("object", weights, "1", "1 / the chance of lying inside the frames"),
    ).assign_attrs(attrs)
    if right is None:
        return with_warnings(solids, [*doubts, *_open_forms(solids)])
    some = _spread_over(len(kept), CAMERA_CHECKS)
    doubts += checked_cameras(model, [o[some] for o in outlines_px], angle_deg, fits[some])[1]
    if 1 - seen.mean() > NOTABLE_OPEN:
        doubts.append(
            f"Thickness poorly seen: the views leave a size open for {1 - seen.mean():.0%} of the "
            "crystals. Use a wider stereo angle or a higher magnification, or list fewer forms."
        )
    doubts += too_few_warnings(solids["aspect_ratio"].values, np.inf)
    return with_warnings(solids, [*messages, *doubts])


def _spread_over(total: int, most: int) -> Ints:
    return np.linspace(0, total - 1, min(total, most)).astype(int)


def _scouted(model: fit.Model, views: Views) -> fit.Model:
    scouts = fit.search(model, views[_spread_over(len(views), SCOUTS)], SCOUT_STARTS, 1)
    sizes = np.log(model.crystal.touching(scouts.cores_px) + 2 * scouts.radius_px[:, None])
    sizes = -np.sort(-sizes) if model is ROUNDED_BOX else sizes
    return replace(model, habit=np.exp(np.median(sizes - sizes.mean(axis=1)[:, None], axis=0)))


def _edge_weights(
    left: xr.Dataset, chosen: Ints, outlines_px: list[np.ndarray], angle_deg: float
) -> Floats:
    """Miles-Lantuejoul in two views: they share the rows, and the columns as far as they agree."""
    frame = left["frame_index"].values[chosen]
    rows, columns = (left[f"region_{side}_px"].values[frame] for side in ("height", "width"))
    weights = rows / np.maximum(rows - np.ptp(outlines_px[0].imag, axis=1), 1)
    for outlines, power in zip(outlines_px, (1, abs(np.sin(np.radians(angle_deg)))), strict=False):
        weights *= (columns / np.maximum(columns - np.ptp(outlines.real, axis=1), 1)) ** power
    return weights


def _open_forms(solids: xr.Dataset) -> list[str]:
    shares = (solids["state"] == OPEN).mean("object").to_series()
    named = ", ".join(f"{form} ({share:.0%})" for form, share in shares.items() if share)
    return [f"Distances left open by one view, with their share of the crystals: {named}."] * bool(
        named
    )
