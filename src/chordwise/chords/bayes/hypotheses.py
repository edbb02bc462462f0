"""The best explanation of the chords, and the rivals that the data do not rule out.

Chords alone cannot tell splitting from real fines, nor one shape from another. The best
explanation gives the sizes, and the intervals stretch to cover its rivals.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from chordwise.chords.bayes.diagnostics import fits_poorly
from chordwise.chords.bayes.model import ChordModel, Optics, ShapeKernel
from chordwise.chords.bayes.optics import (
    HOPELESS,
    Explanation,
    explain,
)
from chordwise.chords.bayes.settings import ProbeSettings
from chordwise.chords.bayes.timeline import nearest_case
from chordwise.core.arrays import Floats
from chordwise.core.distribution import normalised, percentile_um
from chordwise.fitting.spline_fit import effective_chords, fit_counts

# Objects are selected by focus and overlap as well as by size, so however many there are, they
# count as no more than this number, and some may be anywhere.
TRUSTED_OBJECTS, STRAY_OBJECTS = 100, 0.02
DECISIVE_LOG_ODDS = 5.0
ROUND_FINES = 1  # the second case of a prior that was measured and does not follow time
SAME_ANSWER = 0.03  # difference in ln(dn10), the figure that splitting moves most
# A shape is not chosen when it leaves this many times the best shape's unexplained variance.
RULED_OUT_VARIANCE = 2.0
# Places in a run, as shares of its chords, at which the probe's optics are estimated.
ANCHORS = (0.15, 0.5, 0.85)


@dataclass(frozen=True)
class Hypothesis:
    """Optics, and the case of the prior that is assumed (None: the one measured at the time)."""

    optics: Optics
    assumed_case: int | None = None

    def case(self, model: ChordModel, measured: ShapeKernel) -> ShapeKernel:
        return measured if self.assumed_case is None else model.cases[self.assumed_case]


def hypotheses_for(
    model: ChordModel, shares: Floats, case: int, settings: ProbeSettings
) -> list[Hypothesis]:
    """For one CLD, with the best hypothesis first. `case` is the measured case nearest in time."""
    source = model.prior.attrs["shape_source"]
    if source != "searched":
        found = explain(model.spline, model.cases[case], shares, settings)
        assumed = None if source == "measured" else case
        hypotheses = [Hypothesis(e.optics, assumed) for e in _not_ruled_out(model, case, found)]
        if assumed is None and "case_time" not in model.prior and len(model.cases) > ROUND_FINES:
            return _with_round_fines(model, shares, settings, found[0], hypotheses)
        return hypotheses
    by_shape = [explain(model.spline, shape, shares, settings) for shape in model.cases]
    chords = np.array([effective_chords(found[0].fit, shares) for found in by_shape])
    plausible = np.flatnonzero(chords * RULED_OUT_VARIANCE >= chords.max())
    # The roundest shape that fits claims the least about lengths that no chord showed.
    best = int(plausible[-1])
    # A real probe departs from the model by a few percent, so only a poor fit rules a shape out.
    poor = [
        fits_poorly(shares, e.fit.fitted, n) for (e, *_), n in zip(by_shape, chords, strict=True)
    ]
    others = [i for i in range(len(poor)) if i != best and (i in plausible or not poor[i])]
    first = [Hypothesis(e.optics, best) for e in _not_ruled_out(model, best, by_shape[best])]
    return first + [Hypothesis(by_shape[index][0].optics, index) for index in others]


def hypotheses_for_run(
    model: ChordModel, counts: Floats, positions: Floats | None, probe: ProbeSettings
) -> list[Hypothesis]:
    anchors = np.unique(normalised(counts.sum(axis=1)).cumsum().searchsorted(ANCHORS))
    cases = [nearest_case(model, None if positions is None else positions[i]) for i in anchors]
    hypotheses = _common_hypotheses(
        [
            hypotheses_for(model, normalised(counts[scan]), case, probe)
            for scan, case in zip(anchors, cases, strict=True)
        ]
    )
    if positions is None:
        # Any scan may have had any of the shapes that the frames saw.
        ratios = model.imaged_ratios
        hypotheses += [
            Hypothesis(hypotheses[0].optics, int(end(ratios))) for end in (np.argmin, np.argmax)
        ]
    return hypotheses


def _common_hypotheses(per_scan: Sequence[list[Hypothesis]]) -> list[Hypothesis]:
    """One set of hypotheses for a whole run, from those of a few of its scans."""
    firsts = [hypotheses[0] for hypotheses in per_scan]
    middle = int(np.argsort([first.optics.split_share for first in firsts])[len(firsts) // 2])
    best, *rivals = per_scan[middle]
    alike = [first.optics for first in firsts if first.assumed_case == best.assumed_case]
    scatter = np.std([(optics.split_share, optics.half_seen_um) for optics in alike], axis=0)
    optics = replace(
        best.optics,
        split_error=float(np.hypot(best.optics.split_error, scatter[0])),
        half_seen_error_um=float(np.hypot(best.optics.half_seen_error_um, scatter[1])),
    )
    return [replace(best, optics=optics), *rivals]


def _with_round_fines(
    model: ChordModel,
    shares: Floats,
    settings: ProbeSettings,
    measured: Explanation,
    hypotheses: list[Hypothesis],
) -> list[Hypothesis]:
    """Weigh compact fines against the measured shape, for particles too small to be imaged.

    Compact fines and longer needles of the same width give nearly the same chords, but the frames
    would have shown the needles.
    """
    rounder = explain(model.spline, model.cases[ROUND_FINES], shares, settings)
    both = ((0, measured), (ROUND_FINES, rounder[0]))
    chords = max(e.fit.state.chords for _, e in both)  # the better fit's noise serves both
    evidence = [
        fit_counts(
            model.spline,
            model.cases[case].matrix(e.optics),
            shares,
            replace(e.fit.state, chords=chords),
            False,
        ).log_evidence
        for case, e in both
    ]
    support = [_frame_support(model, case, e.fit.number) for case, e in both]
    by_chords, by_frames = evidence[1] - evidence[0], support[1] - support[0]
    if min(by_chords, by_chords + by_frames) < -DECISIVE_LOG_ODDS:
        return hypotheses
    if by_chords + by_frames > 3 * DECISIVE_LOG_ODDS:
        return [
            Hypothesis(e.optics, ROUND_FINES) for e in _not_ruled_out(model, ROUND_FINES, rounder)
        ]
    if _answers_differ(model, both):
        return [*hypotheses, Hypothesis(rounder[0].optics, ROUND_FINES)]
    return hypotheses


def _answers_differ(model: ChordModel, explained: Iterable[tuple[int, Explanation]]) -> bool:
    counted = [e.fit.number * model.counted(model.cases[case], e.optics) for case, e in explained]
    dn10_um = percentile_um(model.edges_um, np.array(counted), 10)
    return bool(np.ptp(np.log(dn10_um)) > SAME_ANSWER)


def _not_ruled_out(model: ChordModel, case: int, found: list[Explanation]) -> list[Explanation]:
    """Fines can mimic any splitting, and only smoothness speaks against them, unless frames do."""
    best, *others = found
    if not others:
        return found
    (rival,) = others
    if rival.optics.split_share and rival.log_evidence < best.log_evidence - HOPELESS:
        return [best]
    odds = _frame_support(model, case, best.fit.number) - _frame_support(
        model, case, rival.fit.number
    )
    if abs(odds) > DECISIVE_LOG_ODDS:
        return [best if odds > 0 else rival]
    return found if _answers_differ(model, ((case, e) for e in found)) else [best]


def _frame_support(model: ChordModel, case: int, number: Floats) -> float:
    """The log-likelihood of the imaged lengths under this number distribution."""
    if "imaged_share" not in model.prior:
        return 0.0
    frames = model.prior.isel(case=case)
    expected = number * frames["visible"].values + 1e-300
    expected = (1 - STRAY_OBJECTS) * expected / expected.sum() + STRAY_OBJECTS / len(number)
    objects = min(int(frames["objects"]), TRUSTED_OBJECTS)
    return float(objects * frames["imaged_share"].values @ np.log(expected))
