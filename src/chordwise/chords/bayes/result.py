"""The labelled result of the bayes estimator for one CLD."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from chordwise.chords.bayes.measures import MEASURES, by_length_and_width, resorted
from chordwise.chords.bayes.model import ChordModel
from chordwise.chords.bayes.posterior import Draws
from chordwise.chords.response import TRUE_CHORDS_UM
from chordwise.chords.response_priors import ResponsePrior
from chordwise.core.arrays import Floats, Variable, labelled
from chordwise.core.distribution import (
    PERCENTILE_NAMES,
    describe_statistic,
    normalised,
    size_coordinates,
    size_result,
    size_statistics,
)
from chordwise.core.grids import SIZE_EDGES_UM
from chordwise.fitting.intervals import limit_name, stretched, with_interval

NEGLIGIBLE_SHARE = 1e-7
NO_LOSS_BELOW_UM = 0.4  # a loss that ends below every instrument's channels


def bayes_result(
    draws: Sequence[Draws], learned: ResponsePrior, scale_error: float, method: str
) -> xr.Dataset:
    """Sizes from the first draws, and intervals that cover them all.

    `scale_error` is a standard error of ln(size), for what the model itself leaves out.
    """
    best = draws[0].solution
    model, case, number = best.observation.model, best.observation.case, draws[0].number[0]
    thickness_error = model.prior.attrs["thickness_error"]
    by_length = [(_padded(model, d.number), _padded(model, d.volume)) for d in draws]
    variables = _by_measure("", "length", by_length, scale_error)
    for measure, words in MEASURES.items():
        amounts = resorted(draws, measure)
        error = np.hypot(scale_error, thickness_error / 3 * (measure == "equivalent"))
        variables |= _by_measure(f"{measure}_", words, amounts, error)
        if measure == "width" and model.solid.habit == "plate":
            error = np.hypot(scale_error, thickness_error)
            variables |= _percentiles(
                "thickness_", "thickness", amounts, error, model.solid.thickness_ratio
            )
    for weight, joint in zip(("number", "volume"), by_length_and_width(best), strict=True):
        table = _padded(model, joint.T).T
        variables[f"joint_{weight}_fraction"] = labelled(
            ("size", "width"), table / table.sum(), "1", f"share by {weight} at a length and width"
        )
    ratio = case.ratio * np.exp(best.log_ratio_error).clip(max=1 / case.ratio)
    true_chords = normalised(case.chords @ best.number)
    half_seen_um, assumed = best.response.half_seen_um, best.observation.assumed_case
    variables |= {
        "bin_aspect_ratio": labelled(
            "size", _padded(model, ratio, np.nan), "1", "mean width / length"
        ),
        "smallest_size_um": labelled(
            (), model.edges_um[np.argmax(number > 0)], "um", "shortest length counted"
        ),
        "split_share": labelled(
            (),
            1 - true_chords @ best.response.whole_share(TRUE_CHORDS_UM),
            "1",
            "chords that do not stay whole",
        ),
        "half_seen_chord_um": labelled(
            (), half_seen_um * (half_seen_um > NO_LOSS_BELOW_UM), "um", "half of these are missed"
        ),
        "effective_chords": labelled((), best.chords, "1", "Poisson counts with the same scatter"),
        "smoothing": labelled((), best.smoothing, "1", "weight of the third differences"),
        "assumed_case": labelled((), -1 if assumed is None else assumed, "1", "-1 if measured"),
        "scale_error": labelled(
            (), scale_error, "1", "standard error of ln(size) beyond the fit's"
        ),
        "longest_known_um": labelled((), model.longest_known_um, "um", "by frames or calibration"),
        **learned.variables(),
    }
    result = size_result(
        method,
        SIZE_EDGES_UM,
        by_length[0][0][0],
        by_length[0][1][0],
        float(normalised(number) @ ratio),
    ).assign(variables)
    for prefix, factors in zip(
        ("", "width_", "equivalent_"), model.prior["pose_factor"].values, strict=True
    ):
        result = stretched(result, prefix, factors)
    result["rival_factor"] = _rival_factors(
        result, _percentiles("", "length", by_length[:1], scale_error)
    )
    result = result.assign_coords(size_coordinates(SIZE_EDGES_UM, "width"))
    first = int(np.argmax(result["width_number_fraction"].values > NEGLIGIBLE_SHARE))
    shown = slice(min(first, model.bins.start), model.bins.stop)
    return result.isel(size=shown, width=shown).assign_attrs(model.prior.attrs)


def _rival_factors(result: xr.Dataset, best_alone: dict[str, Variable]) -> Variable:
    names = [[limit_name(name, end) for end in ("low", "high")] for name in PERCENTILE_NAMES]
    factors = [[float(result[name]) / best_alone[name][1] for name in pair] for pair in names]
    return labelled(
        ("percentile", "end"), factors, "1", "how far rival explanations move each limit"
    )


def _by_measure(
    prefix: str, words: str, amounts: list[tuple[Floats, Floats]], error: float
) -> dict[str, Variable]:
    variables: dict[str, Variable] = {}
    for index, weight in enumerate(("number", "volume")):
        shares = [normalised(pair[index]) for pair in amounts]
        meaning = f"share by {weight}, in bins of {words}"
        variables |= with_interval(f"{prefix}{weight}_fraction", shares, "1", meaning, "size")
    return variables | _percentiles(prefix, words, amounts, error)


def _percentiles(
    prefix: str, words: str, amounts: list[tuple[Floats, Floats]], error: float, factor: float = 1
) -> dict[str, Variable]:
    variables: dict[str, Variable] = {}
    figures = [size_statistics(SIZE_EDGES_UM, *pair) for pair in amounts]
    scales = factor * np.append(
        1, np.random.default_rng(0).lognormal(0, error, len(amounts[0][0]) - 1)
    )
    for name in PERCENTILE_NAMES:
        units, meaning = describe_statistic(name)
        variables |= with_interval(
            prefix + name,
            [f[name] * scales for f in figures],
            units,
            meaning.replace("size", words),
        )
    return variables


def _padded(model: ChordModel, values: Floats, fill: float = 0.0) -> Floats:
    whole = np.full((*values.shape[:-1], len(SIZE_EDGES_UM) - 1), fill)
    whole[..., model.bins] = values
    return whole
