"""Choosing the model particle whose silhouettes look like those in the frames."""

from dataclasses import replace
from functools import cache

import numpy as np
import xarray as xr
from scipy.ndimage import gaussian_filter1d
from scipy.spatial.distance import cdist

from chordwise.core.arrays import Floats, Ints
from chordwise.core.distribution import normalised
from chordwise.geometry import curves
from chordwise.geometry.outlines import convex_measures, perimeter
from chordwise.geometry.profile import width_profile
from chordwise.geometry.solids import Solid
from chordwise.shape.settings import ShapeModelSettings

CAP_SLOPES_DEG = (0.0, 10.0, 20.0, 30.0, 40.0, 50.0, 60.0, 70.0)
FINER_STEPS_DEG = (-5, -3, -1.5, 0, 1.5, 3, 5)
# A habit that misses the mean profile by more than this share of the width gives way to it.
LARGEST_MISS = 0.05
FEWEST_OBJECTS, MOST_OBJECTS = 30, 1000
ALIKE_LOG_RATIO = 0.04
USUAL_THICKNESS = 0.2  # of a plate, over its width, when nothing shows it
BLUR_PX, BLURRED_POINTS = 2.0, 128


def choose_solid(shapes: xr.Dataset | None, tumbling: bool, settings: ShapeModelSettings) -> Solid:
    """The habit that was set, else the rod that fits the outlines, else the ellipse."""
    if settings.habit == "plate" or (settings.habit == "auto" and settings.thickness_ratio):
        return Solid("plate", tumbling, thickness_ratio=settings.thickness_ratio or USUAL_THICKNESS)
    slopes_deg = CAP_SLOPES_DEG if settings.cap_slope_deg is None else (settings.cap_slope_deg,)
    ellipse = Solid("ellipse", tumbling)
    prisms = [Solid("prism", tumbling, slope_deg) for slope_deg in slopes_deg]
    if shapes is None or "width_profile" not in shapes or settings.habit == "ellipse":
        if settings.habit != "prism":
            return ellipse
        return prisms[0] if len(prisms) == 1 else Solid("prism", tumbling)
    objects = shapes[["aspect_ratio", "width_profile", "length_um"]].isel(
        object=_telling_objects(shapes, tumbling)
    )
    ratios, profiles = objects["aspect_ratio"].values, objects["width_profile"].values
    measured = np.median(profiles, axis=0)
    outline = replace(
        ellipse, habit="outline", profile=tuple(map(float, measured / measured.max()))
    )
    if settings.habit == "outline":
        return outline
    blur = _relative_blur(objects)

    @cache
    def modelled(solid: Solid) -> tuple[Floats, Floats]:
        return _modelled_profiles(solid, ratios, blur)

    def closest(solids: list[Solid]) -> Solid:
        return min(solids, key=lambda solid: _energy_scores(profiles, *modelled(solid)).mean())

    best = closest(prisms if settings.habit == "prism" else [ellipse, *prisms])
    if best.habit == "prism" and settings.cap_slope_deg is None:
        finer_deg = np.unique((best.cap_slope_deg + np.array(FINER_STEPS_DEG)).clip(0))
        best = closest([replace(best, cap_slope_deg=float(slope_deg)) for slope_deg in finer_deg])
    expected, chances = modelled(best)
    miss = np.sqrt(np.mean(np.median(profiles - chances @ expected, axis=0) ** 2))
    # Tilted silhouettes do not show a particle's own outline, so they always get a habit.
    return outline if miss > LARGEST_MISS and settings.habit == "auto" and not tumbling else best


def outline_misses(shapes: xr.Dataset, solid: Solid) -> Floats:
    """For each object, how badly the solid's silhouettes foretell its outline."""
    modelled = _modelled_profiles(solid, shapes["aspect_ratio"].values, _relative_blur(shapes))
    return _energy_scores(shapes["width_profile"].values, *modelled)


def _relative_blur(shapes: xr.Dataset) -> float:
    return BLUR_PX * shapes.attrs.get("pixel_size_um", 0.0) / np.median(shapes["length_um"].values)


def _telling_objects(shapes: xr.Dataset, tumbling: bool) -> Ints:
    """Blur hides the habit of narrow objects. But of tumbling ones, the wide are those edge on."""
    count = shapes.sizes["object"]
    if tumbling:
        return np.arange(0, count, -(-count // MOST_OBJECTS))
    widest_first = np.argsort(-shapes["width_um"].values, kind="stable")
    return widest_first[: np.clip(count // 2, FEWEST_OBJECTS, MOST_OBJECTS)]


def _energy_scores(profiles: Floats, modelled: Floats, chances: Floats) -> Floats:
    """How badly the model foretells each profile.

    It judges their whole scatter: a tilted flat end has the mean profile of a pointed one, and
    only the few that lie level give it away.
    """
    distances = cdist(profiles, modelled) - chances @ cdist(modelled, modelled) / 2
    return (chances * distances).sum(axis=1)


def _blurred(hull: Floats, sigma: float) -> Floats:
    """With its corners rounded, as a camera shows them."""
    if not sigma:
        return hull
    points = curves.resampled(hull[:, 0] + 1j * hull[:, 1], BLURRED_POINTS)
    sigma_points = sigma * BLURRED_POINTS / perimeter(hull)
    xy = np.column_stack([points.real, points.imag])
    return gaussian_filter1d(xy, sigma_points, axis=0, mode="wrap")


def _modelled_profiles(solid: Solid, seen_ratios: Floats, blur: float) -> tuple[Floats, Floats]:
    """The profiles of the solid's silhouettes, and the chance of each at each seen aspect ratio."""
    if solid.tumbling:
        typical = np.median(seen_ratios)
        _, model_ratios, weights = _silhouettes(solid, np.array([0.8 * typical]))
        seen_over_true = np.quantile(model_ratios, 0.5, weights=weights, method="inverted_cdf") / (
            0.8 * typical
        )
        # The roundest of those seen are mostly ordinary particles seen end on.
        true_ratios = np.minimum(
            np.quantile(seen_ratios, np.linspace(0.05, 0.75, 10)) / seen_over_true, 1
        )
    else:
        true_ratios = np.geomspace(0.8 * seen_ratios.min(), 1, 60)
    hulls, model_ratios, weights = _silhouettes(solid, true_ratios)
    distance = (np.log(seen_ratios[:, None] / model_ratios) / ALIKE_LOG_RATIO) ** 2 / 2
    alike = np.exp(distance.min(axis=1, keepdims=True) - distance) * weights
    return np.array([width_profile(_blurred(hull, blur)) for hull in hulls]), normalised(alike)


def _silhouettes(solid: Solid, true_ratios: Floats) -> tuple[list[Floats], Floats, Floats]:
    """Outlines in all attitudes, their aspect ratios as seen, and their weights."""
    tilts, rolls, weights = solid.attitudes(24)
    hulls = [hull for ratio in true_ratios for hull in solid.silhouettes(ratio, tilts, rolls)]
    lengths, widths, _ = convex_measures(hulls)
    return hulls, widths / lengths, np.tile(weights, len(true_ratios))
