"""The distribution of aspect ratio at every length, with the ways in which it may be wrong.

A prior has one or more "cases": moments of a run when it follows frames through time, or
alternative shapes where the shape is assumed.
"""

import numpy as np
import xarray as xr

from chordwise.core.arrays import Floats, labelled
from chordwise.core.caveats import warnings_of, with_warnings
from chordwise.core.distribution import size_coordinates
from chordwise.core.errors import InputError
from chordwise.core.grids import LOG_SIZES, RATIOS, SIZE_EDGES_UM, SIZES_UM, log_normal_ratios
from chordwise.geometry.projection import Projection, project
from chordwise.geometry.solids import Solid
from chordwise.shape.borrowing import borrowed_prior
from chordwise.shape.mixture import MOST_FAMILIES, TYPICAL_SLOPE, ShapeLaw, fit_shape_law
from chordwise.shape.orientation import likely_poses
from chordwise.shape.other_poses import with_other_poses
from chordwise.shape.settings import ShapeModelSettings
from chordwise.shape.silhouettes import before_blur, object_weights
from chordwise.shape.time_windows import (
    fewest_for_shape,
    knot_times,
    moved_to,
    nearest_objects,
    seconds,
)

# Standard errors, in ln(aspect ratio) unless they are in pixels.
MEASURING_ERROR, TUMBLING_ERROR, RAGGED_ERROR = 0.015, 0.03, 0.1
END_ERROR = 0.015  # shallow end faces hardly show in an outline, but add to its length
TILTED_END_ERROR = 0.1  # in widths
WIDTH_ERROR_PX, LENGTH_ERROR_PX = 0.4, 1.5
ERROR_PER_E_FOLD_UNSEEN, LARGEST_ERROR = 0.25, 0.5
GIVEN_RATIO_ERROR, GIVEN_RATIO_SPREAD = 0.15, 0.2
# A family's trend of shape with length is followed this many standard deviations, then held.
TREND_REACH = 3.0
# Growth is seldom even, so lengths that are carried to a moment are off by this share of the way.
UNEVEN_GROWTH = 0.4
COMPACT_RATIO = 0.75
MOST_OBJECTS = 5000
FEWEST_OBJECTS = 100
ASSUMED_RATIOS = (0.05, 0.1, 0.2, 0.3, 0.5, 0.7, 1.0)


def shape_prior(
    shapes: xr.Dataset | None,
    aspect_ratio: float | None,
    settings: ShapeModelSettings,
    tumbling: bool | None = None,
    series: bool = False,
    calibration: xr.Dataset | None = None,
    crystal: Solid | None = None,
) -> xr.Dataset:
    """The distribution of aspect ratio at every length.

    Parameters
    ----------
    shapes : xarray.Dataset or None
        Measured objects, from `describe_shapes`.
    aspect_ratio : float or None
        Width / length, used without `shapes`. With neither, all shapes are offered.
    settings : ShapeModelSettings
        The habit.
    tumbling : bool, optional
        Whether long axes point anywhere. By default the silhouettes decide.
    series : bool
        Whether to follow the shape through time.
    calibration : xarray.Dataset, optional
        Lends its shape, if there are no `shapes` and no `aspect_ratio`.
    crystal : Solid, optional
        The model particle, for the habit `crystal`.

    Returns
    -------
    xarray.Dataset
        `aspect_probability(case, size, ratio)`, and standard errors of ln(aspect ratio).
    """
    if shapes is None and aspect_ratio is None and calibration is not None:
        return borrowed_prior(calibration, tumbling)
    if settings.habit == "crystal" and crystal is None:
        cause, remedy = "no crystal is described", "Describe it under 'crystal:' in a campaign"
        raise InputError("config.yaml", cause, remedy, "shape_model.habit")
    poses = likely_poses(shapes, tumbling, settings, series, crystal)
    solid = poses[0].solid
    if shapes is None:
        if aspect_ratio is not None and aspect_ratio < RATIOS[0]:
            cause = f"{aspect_ratio:g} is thinner than the {RATIOS[0]:g} that can be modelled"
            raise InputError("aspect_ratio", cause, "Check that it is width / length")
        prior = _assumed(aspect_ratio)
    else:
        view = project(solid, shapes.attrs["min_area_um2"])
        prior = _measured(shapes, view, solid, series)
    prior = prior.assign_coords(
        size_coordinates(SIZE_EDGES_UM)
        | {"ratio": labelled("ratio", RATIOS, "1", "width / length")}
    ).assign_attrs(solid.attributes(), thickness_error=poses[0].thickness_error)
    prior = with_other_poses(prior, shapes, poses)
    if shapes is not None and "width_profile" not in shapes and settings.habit == "auto":
        message = (
            "Rounded particles were assumed: a table has no outlines. For faceted crystals set "
            "shape_model.habit to prism, or their corners are read as fines."
        )
        prior = with_warnings(prior, [message])
    if settings.habit == "outline" and solid.habit != "outline":
        message = "shape_model.habit is outline, but there are no frames: ellipses were used."
        prior = with_warnings(prior, [message])
    return prior


def _case(probability: Floats, errors: Floats) -> xr.Dataset:
    return xr.Dataset(
        {
            "aspect_probability": labelled(
                ("size", "ratio"), probability, "1", "share of each aspect ratio at a length"
            ),
            "shape_error": labelled(
                ("error_source", "size"), errors, "1", "independent standard errors of ln(ratio)"
            ),
        }
    )


def _assumed(given: float | None) -> xr.Dataset:
    """The given ratio comes first. The others show how the answer depends on it."""
    ratios: tuple[float, ...] = ASSUMED_RATIOS
    if given is not None:
        ratios = (given, *(ratio for ratio in ratios if abs(np.log(ratio / given)) > 0.1))
    cases = []
    for ratio in ratios:
        # Spheres are all alike, and someone who gives 1 knows that they have spheres.
        slender = min(1.0, 3 * (1 - ratio))
        spread = GIVEN_RATIO_SPREAD * slender
        median = np.full(len(SIZES_UM), np.log(ratio) - spread**2 / 2 if slender else np.inf)
        error = np.full((1, len(SIZES_UM)), max(GIVEN_RATIO_ERROR * slender, MEASURING_ERROR))
        cases.append(_case(log_normal_ratios(median, spread), error))
    prior = xr.concat(cases, "case").assign(
        assumed_ratio=labelled("case", list(ratios), "1", "assumed mean aspect ratio")
    )
    return prior.assign_attrs(shape_source="searched" if given is None else "given")


def _measured(shapes: xr.Dataset, view: Projection, solid: Solid, series: bool) -> xr.Dataset:
    pixel_um = shapes.attrs.get("pixel_size_um", 0.0)
    log_length, log_ratio = before_blur(shapes, solid)
    weight = object_weights(shapes)
    fewest, timed = fewest_for_shape(len(weight)), series and "time" in shapes
    knots = knot_times(shapes, fewest) if timed else np.array([], "datetime64[ns]")

    def case(chosen: np.ndarray, time_s: float | None = None) -> xr.Dataset:
        chosen = chosen[:: -(-len(chosen) // MOST_OBJECTS)]
        lengths, ratios, variance = log_length[chosen], log_ratio[chosen], 0.0
        if time_s is not None:
            times_s = seconds(shapes["time"].values[chosen])
            lengths = moved_to(time_s, times_s, lengths)[0]
            ratios, variance = moved_to(time_s, times_s, ratios)
        law = fit_shape_law(lengths, ratios, weight[chosen], view)
        faceted = solid.habit != "ellipse"
        variance += MEASURING_ERROR**2 + faceted * END_ERROR**2
        # Tilted ends show their slope poorly, and the ends are much of a blocky crystal.
        ends = faceted * TILTED_END_ERROR * np.exp(np.median(ratios))
        variance += solid.tumbling * (TUMBLING_ERROR**2 + ends**2)
        variance += (shapes.attrs.get("outline_style") == "ragged") * RAGGED_ERROR**2
        # One shape for a whole run may be as far off as the objects are apart.
        variance += (series and time_s is None) * ratios.var()
        moved = abs(lengths - log_length[chosen]).mean()
        return _measured_case(law, lengths, ratios, view, np.sqrt(variance), pixel_um).assign(
            length_error=labelled((), UNEVEN_GROWTH * moved, "1", "of the imaged ln(length)")
        )

    cases = [case(nearest_objects(shapes, time_s, fewest), time_s) for time_s in seconds(knots)]
    prior = xr.concat(cases or _with_round_fines(case(np.arange(len(weight))), view), "case")
    messages = warnings_of(shapes)
    if cases:
        prior["case_time"] = ("case", knots, {"long_name": "moment that the case describes"})
        prior.attrs["time_source"] = shapes.attrs["time_source"]
    elif series:
        messages.append(
            "One shape was used for the whole run: the objects have no times, or are too few to "
            "follow it. If the shape changed, the sizes by number are unreliable."
        )
    if np.mean(log_ratio < np.log(RATIOS[0])) > 0.1:
        messages.append(
            f"The particles are too thin for the model: it stops at an aspect ratio of "
            f"{RATIOS[0]:g}, so the lengths read short by more than their intervals."
        )
    if len(weight) < FEWEST_OBJECTS and not any("few objects" in text for text in messages):
        messages.append(
            f"Few objects: only {len(weight)} were measured, so rare shapes and sizes may be "
            "missing. Add frames."
        )
    return with_warnings(prior.assign_attrs(shape_source="measured"), messages)


def _with_round_fines(measured: xr.Dataset, view: Projection) -> list[xr.Dataset]:
    """The measured case, and one in which particles too small to be imaged are compact."""
    imaged = measured["imaged_share"].values.cumsum() > 0.005
    compact = log_normal_ratios(np.log(COMPACT_RATIO), GIVEN_RATIO_SPREAD)
    unseen = ~imaged & (view.visible @ compact < 0.5)
    if not unseen.any():
        return [measured]
    other = measured.copy(deep=True)
    other["aspect_probability"].values[unseen] = compact
    other["shape_error"].values[:, unseen] = 0
    other["shape_error"].values[-1, unseen] = GIVEN_RATIO_ERROR
    other["visible"].values[unseen] = (view.visible @ compact)[unseen]
    return [measured, other]


def _measured_case(
    law: ShapeLaw,
    log_length: Floats,
    log_ratio: Floats,
    view: Projection,
    common_error: float,
    pixel_um: float,
) -> xr.Dataset:
    families = law.families
    covered = np.interp([0.005, 0.995], law.imaged_share.cumsum(), LOG_SIZES)
    nearest_covered = LOG_SIZES.clip(*covered)
    # Beyond the imaged lengths, the families keep the shares that they have at the nearer end.
    distance = (nearest_covered - families.length[:, None]) / families.length_spread[:, None]
    odds = np.log(families.share / families.length_spread)[:, None] - distance**2 / 2
    shares = np.exp(odds - odds.max(axis=0))
    shares /= shares.sum(axis=0)

    probability = np.zeros((len(LOG_SIZES), len(RATIOS)))
    errors = np.zeros((2 * MOST_FAMILIES, len(LOG_SIZES)))
    for index, members in enumerate(law.members):
        reach = TREND_REACH * families.length_spread[index]
        offset = (LOG_SIZES - families.length[index]).clip(-reach, reach)
        median = families.ratio[index] + families.slope[index] * offset
        probability += shares[index, :, None] * log_normal_ratios(
            median, families.ratio_spread[index]
        )
        errors[2 * index : 2 * index + 2] = shares[index] * _sampling_errors(
            log_length, log_ratio, members, families.length[index] + offset
        )
    unseen = ERROR_PER_E_FOLD_UNSEEN * (LOG_SIZES - nearest_covered)
    blur_px = WIDTH_ERROR_PX / (probability @ RATIOS) + LENGTH_ERROR_PX
    systematic = [
        np.full(len(LOG_SIZES), common_error),
        blur_px * pixel_um / np.exp(nearest_covered),
        np.minimum(unseen, 0),
        np.maximum(unseen, 0),
    ]
    errors = np.vstack([errors, systematic]).clip(-LARGEST_ERROR, LARGEST_ERROR)
    visible = (probability * view.visible).sum(axis=1)
    return _case(probability, errors).assign(
        visible=labelled("size", visible, "1", "chance of being large enough to be measured"),
        imaged_share=labelled("size", law.imaged_share, "1", "objects, by their true length"),
        objects=labelled((), len(log_length), "1", "objects behind this case"),
    )


def _sampling_errors(log_length: Floats, log_ratio: Floats, members: Floats, at: Floats) -> Floats:
    """Standard errors of a family's level and of its trend, at these log lengths.

    They rest on the scatter that was seen, which for tumbling particles is wider than the true one.
    """
    count = max(members.sum(), 1e-6)
    centre, level = members @ log_length / count, members @ log_ratio / count
    # The extra term keeps one or two objects from passing for a family with no scatter.
    variance = (members @ (log_ratio - level) ** 2 + GIVEN_RATIO_SPREAD**2) / count
    leverage = members @ (log_length - centre) ** 2 + variance / TYPICAL_SLOPE**2
    return np.sqrt(variance) * np.array(
        [np.full(len(at), count**-0.5), (at - centre) / np.sqrt(leverage)]
    )
