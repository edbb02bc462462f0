"""The labelled result of the bayes estimator for one CLD."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass

import numpy as np
import xarray as xr

from chordwise.chords.bayes.hypotheses import Hypothesis
from chordwise.chords.bayes.measures import MEASURES, joint_number, joint_volume, resorted
from chordwise.chords.bayes.model import ChordModel, Optics, ShapeKernel
from chordwise.chords.bayes.posterior import Draws, draw
from chordwise.core.arrays import Floats, Variable, labelled
from chordwise.core.distribution import (
    PERCENTILE_NAMES,
    describe_statistic,
    normalised,
    percentile_um,
    size_coordinates,
    size_result,
    size_statistics,
)
from chordwise.core.grids import SIZE_EDGES_UM
from chordwise.fitting.draws import DRAWS
from chordwise.fitting.intervals import with_interval
from chordwise.fitting.spline_fit import Fit

NEGLIGIBLE_SHARE = 1e-7


@dataclass(frozen=True)
class Solution:
    hypothesis: Hypothesis
    case: ShapeKernel
    fit: Fit
    other_pull: Floats | None = None  # see `draw`

    def draws(self, model: ChordModel) -> Draws:
        return draw(model, self.case, self.hypothesis.optics, self.fit, DRAWS, self.other_pull)

    def counted_number(self, model: ChordModel) -> Floats:
        return self.fit.number * model.counted(self.case, self.hypothesis.optics)

    def medians_um(self, model: ChordModel) -> Floats:
        """dn50 and dv50."""
        number = self.counted_number(model)
        return percentile_um(model.edges_um, np.array([number, number * self.case.volume_um3]), 50)


def bayes_result(
    model: ChordModel, solutions: Sequence[Solution], draws: Sequence[Draws], method: str = "bayes"
) -> xr.Dataset:
    """Sizes from the first solution, and intervals that cover them all."""
    best, number = solutions[0], draws[0].number[0]
    variables = _by_measure("", "length", [_on_whole_grid(model, d) for d in draws])
    for measure, words in MEASURES.items():
        amounts = [
            resorted(model, s.case, d, measure) for s, d in zip(solutions, draws, strict=True)
        ]
        variables |= _by_measure(f"{measure}_", words, amounts)
    for weight, joint in (("number", joint_number), ("volume", joint_volume)):
        table = _padded(model, joint(model, best.case, number).T).T
        variables[f"joint_{weight}_fraction"] = labelled(
            ("size", "width"), table / table.sum(), "1", f"share by {weight} at a length and width"
        )
    first_counted = int(model.counted(best.case, best.hypothesis.optics).argmax())
    variables |= {
        "bin_aspect_ratio": labelled(
            "size", _padded(model, best.case.ratio, np.nan), "1", "mean width / length"
        ),
        "smallest_size_um": labelled(
            (), model.edges_um[first_counted], "um", "shortest length counted"
        ),
        "split_share": labelled((), best.hypothesis.optics.split_share, "1", "chords split in two"),
        "half_seen_chord_um": labelled(
            (), best.hypothesis.optics.half_seen_um, "um", "half of these are missed"
        ),
        "effective_chords": labelled(
            (), best.fit.state.chords, "1", "Poisson counts with the same scatter"
        ),
        "smoothing": labelled((), best.fit.state.smoothing, "1", "weight of the third differences"),
        **_stored_hypotheses([solution.hypothesis for solution in solutions]),
    }
    number, volume = (amounts[0] for amounts in _on_whole_grid(model, draws[0]))
    ratio = float(normalised(draws[0].number[0]) @ best.case.ratio)
    result = size_result(method, SIZE_EDGES_UM, number, volume, ratio).assign(variables)
    result = result.assign_coords(size_coordinates(SIZE_EDGES_UM, "width"))
    shown = slice(
        int(np.argmax(result["width_number_fraction"].values > NEGLIGIBLE_SHARE)), model.bins.stop
    )
    shown = slice(min(shown.start, model.bins.start), shown.stop)
    return result.isel(size=shown, width=shown).assign_attrs(model.prior.attrs)


def restored_hypotheses(result: xr.Dataset) -> list[Hypothesis]:
    """The hypotheses behind a result, under which a run's other scans are fitted too."""
    return [
        Hypothesis(
            Optics(**{name: float(one[f"reading_{name}"]) for name in asdict(Optics())}),
            None if one["reading_case"] < 0 else int(one["reading_case"]),
        )
        for one in (result.isel(reading=index) for index in range(result.sizes["reading"]))
    ]


def _stored_hypotheses(hypotheses: Sequence[Hypothesis]) -> dict[str, Variable]:
    cases = [
        -1 if hypothesis.assumed_case is None else hypothesis.assumed_case
        for hypothesis in hypotheses
    ]
    stored = {"reading_case": labelled("reading", cases, "1", "assumed shape; -1 if measured")}
    for name in asdict(Optics()):
        values = [getattr(hypothesis.optics, name) for hypothesis in hypotheses]
        units = "um" if name.endswith("_um") else "1"
        stored[f"reading_{name}"] = labelled("reading", values, units, "of each explanation kept")
    return stored


def _by_measure(
    prefix: str, words: str, amounts: list[tuple[Floats, Floats]]
) -> dict[str, Variable]:
    variables: dict[str, Variable] = {}
    for index, weight in enumerate(("number", "volume")):
        shares = [normalised(pair[index]) for pair in amounts]
        meaning = f"share by {weight}, in bins of {words}"
        variables |= with_interval(f"{prefix}{weight}_fraction", shares, "1", meaning, "size")
    figures = [size_statistics(SIZE_EDGES_UM, *pair) for pair in amounts]
    for name in PERCENTILE_NAMES:
        units, meaning = describe_statistic(name)
        variables |= with_interval(
            prefix + name, [f[name] for f in figures], units, meaning.replace("size", words)
        )
    return variables


def _on_whole_grid(model: ChordModel, draws: Draws) -> tuple[Floats, Floats]:
    return _padded(model, draws.number), _padded(model, draws.volume)


def _padded(model: ChordModel, values: Floats, fill: float = 0.0) -> Floats:
    whole = np.full((*values.shape[:-1], len(SIZE_EDGES_UM) - 1), fill)
    whole[..., model.bins] = values
    return whole
