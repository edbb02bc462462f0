"""The best explanation of the chords, and the rivals that the data do not rule out.

Chords alone cannot tell broken chords from real fines, nor one shape from another. The best
explanation gives the sizes, and the intervals stretch to cover its rivals.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from chordwise.chords.bayes.diagnostics import DISAGREEMENT, fits_poorly
from chordwise.chords.bayes.fit import cold_start, fit_observations
from chordwise.chords.bayes.observation import Observation
from chordwise.chords.bayes.settings import ProbeSettings
from chordwise.chords.bayes.solution import Explanation, Solution
from chordwise.chords.response import LENGTHENING_UM
from chordwise.chords.response_priors import (
    GEOMETRIC,
    MATTE,
    OPTICAL,
    SPLITTING,
    ResponsePrior,
    always_broken,
    geometric,
    matte,
    optical,
    splitting,
)
from chordwise.core.arrays import Floats

DECISIVE_LOG_ODDS, REFUSAL_LOG_ODDS = 5.0, 3.0
# Before the data: real probes have optics.
PRIOR_LOG_ODDS = {GEOMETRIC: 0.0, SPLITTING: -2.5, MATTE: 3.0, OPTICAL: 3.0}
ROUND_FINES = 1  # the second case of a prior that was measured and does not follow time
# A fit is out of the running when it leaves this many times the best one's unexplained variance.
ABSURD_ERRORS = 6.0  # of any one of the response's parameters
RULED_OUT_VARIANCE, HOPELESS_VARIANCE = 2.0, 4.0


@dataclass(frozen=True)
class Hypotheses:
    kept: list[Explanation]  # the best first
    chords_alone: Solution  # if they were all whole
    pinned: bool  # whether anything but the chords and their smoothness fixed the response
    refused_frames: bool = False


def weigh_hypotheses(
    observations: Sequence[Observation],
    probe: ProbeSettings,
    calibration: ResponsePrior | None = None,
    chords: Floats | None = None,
) -> Hypotheses:
    """With `chords`, the noise of each observation is not estimated."""
    search = _Search(probe, calibration, chords)
    first = observations[0]
    other_shapes: list[Explanation] = []
    source = first.model.prior.attrs["shape_source"]
    if source == "searched" and first.assumed_case is None:
        case, other_shapes = search.over_shapes(first)
        observations = [seen.assuming(case) for seen in observations]
    alone = search.alone(observations[0])
    refused = False
    if any(seen.frames for seen in observations):
        ranked, refused = search.with_frames(observations, alone)
        if not refused:
            return Hypotheses(_not_ruled_out(ranked), alone, pinned=True)
        # The frames may yet be right, if a probe could give these chords from such particles.
        other_shapes = [e for e in ranked if not e.scale_in_doubt and _fits(e)][:1]
        observations = [seen.without_frames() for seen in observations]
    ranked = search.ranked(search.under_each_prior(observations))
    if calibration or probe.split_share is not None or any(s.sensors for s in observations):
        return Hypotheses([*_not_ruled_out(ranked), *other_shapes], alone, True, refused)
    # Only smoothness speaks for or against optics here, and it would follow any ripple in the
    # channels. So the plainest probe that fits gives the sizes, and all others that fit are kept.
    plain = (e for e in ranked if e.prior.kind in (GEOMETRIC, SPLITTING) and _fits(e))
    best = next(plain, ranked[0])
    broken = [search.fit(observations[:1], search.as_set(prior)) for prior in always_broken()]
    rivals = [e for e in (*ranked, *broken) if e is not best and _fits(e)]
    return Hypotheses([best, *rivals, *other_shapes], alone, False, refused)


@dataclass(frozen=True)
class _Search:
    probe: ProbeSettings
    calibration: ResponsePrior | None
    chords: Floats | None

    def as_set(self, prior: ResponsePrior) -> ResponsePrior:
        return prior.with_half_seen(self.probe.half_seen_chord_um)

    def fit(self, observations: Sequence[Observation], prior: ResponsePrior) -> Explanation:
        """Chords that stay whole give sizes by themselves, so the frames' scale may be off."""
        start = cold_start(observations, prior, from_frames=prior.kind in (SPLITTING, OPTICAL))
        if self.chords is not None:
            start = replace(start, chords=self.chords[: len(observations)])
        return fit_observations(
            observations, prior, start, self.chords is None, prior.kind != OPTICAL
        )

    def priors(self, with_frames: bool) -> list[ResponsePrior]:
        if self.probe.split_share is not None:
            priors = [geometric(self.probe.split_share)]
        elif self.calibration:
            priors = [self.calibration, *([optical()] if with_frames else [])]
        else:
            priors = [geometric(), splitting(), matte(), optical()]
        if not with_frames and not self.calibration:
            # With no size to hold it, a lengthening would only make up for errors in the shape.
            priors[:2] = [prior.with_fixed(LENGTHENING_UM, 0) for prior in priors[:2]]
        return list(map(self.as_set, priors))

    def under_each_prior(self, observations: Sequence[Observation]) -> list[Explanation]:
        with_frames = any(seen.frames for seen in observations)
        return [self.fit(observations, prior) for prior in self.priors(with_frames)]

    def alone(self, seen: Observation) -> Solution:
        seen = replace(seen.without_frames(), sensors=())
        seen = seen.assuming(ROUND_FINES) if _may_have_round_fines(seen) else seen
        return self.fit([seen], self.as_set(matte())).solutions[0]

    def ranked(self, found: list[Explanation]) -> list[Explanation]:
        """The likeliest first. They are refitted with one noise, so that they compare."""
        if len(found) == 1:
            return found
        chords = np.max([e.guess.chords for e in found], axis=0)
        unexplained = np.array([np.log(chords / e.guess.chords).mean() for e in found])
        weighed = []
        for one, worse in zip(found, unexplained - unexplained.min(), strict=True):
            evidence = -np.inf
            if worse < np.log(HOPELESS_VARIANCE):
                start = replace(one.guess, chords=chords)
                one = fit_observations(
                    one.observations, one.prior, start, False, one.scale_in_doubt
                )
                # The measured shape stands until the data clearly speak against it.
                doubt = DECISIVE_LOG_ODDS * assumes_round_fines(one)
                evidence = one.log_evidence + PRIOR_LOG_ODDS[one.prior.kind] - doubt
            weighed.append(replace(one, log_evidence=evidence))
        return sorted(weighed, key=lambda e: -e.log_evidence)

    def over_shapes(self, seen: Observation) -> tuple[int, list[Explanation]]:
        """The roundest shape that fits claims the least about lengths that no chord showed."""
        prior = self.priors(with_frames=False)[:2][-1]
        found = [self.fit([seen.assuming(case)], prior) for case in range(len(seen.model.cases))]
        chords = np.array([e.guess.chords[0] for e in found])
        plausible = np.flatnonzero(chords * RULED_OUT_VARIANCE >= chords.max())
        best = int(plausible[-1])
        return best, [e for i, e in enumerate(found) if i != best and (i in plausible or _fits(e))]

    def with_frames(
        self, observations: Sequence[Observation], alone: Solution
    ) -> tuple[list[Explanation], bool]:
        """The explanations by rank, and whether the frames show other particles."""
        found = self.under_each_prior(observations)
        if _may_have_round_fines(observations[0]) and len(observations) == 1:
            # Compact fines and longer needles of the same width give nearly the same chords, but
            # the frames would have shown the needles.
            rounder = [observations[0].assuming(ROUND_FINES)]
            found += [self.fit(rounder, e.prior) for e in found if e.prior.kind != SPLITTING]
        prior = self.priors(with_frames=False)[-1]
        if prior.kind == OPTICAL:
            # A response that can break chords could also hide a wrong pixel size.
            start = cold_start(observations, prior)
            sized = zip(observations, start.own, strict=True)
            offsets = [s.frames.log_offset(s.unpacked(own)[0], 2) for s, own in sized if s.frames]
            if abs(offset := float(np.mean(offsets))) > np.log(DISAGREEMENT) / 2:
                start = replace(start, log_scale=offset, chords=found[-1].guess.chords)
                doubting = fit_observations(observations, prior, start, self.chords is None, True)
                found += [doubting] * _far_from_frames(doubting)
        ranked = self.ranked(found)
        near = [e for e in ranked if not _far_from_frames(e)]
        if near and near[0] is ranked[0]:
            return near, _poor(ranked[0].solutions[0]) and not _poor(alone)
        # Heavily broken chords also look like the whole chords of smaller particles. So the frames
        # are refused only on clear evidence, and short of that both readings are kept.
        if near and near[0].log_evidence > ranked[0].log_evidence - REFUSAL_LOG_ODDS:
            return [*near, ranked[0]], False
        return ranked, True


def _not_ruled_out(ranked: list[Explanation]) -> list[Explanation]:
    """Round fines had to overcome a doubt to be chosen, which does not count toward ruling out."""
    evidence = [e.log_evidence + DECISIVE_LOG_ODDS * assumes_round_fines(e) for e in ranked]
    return [
        e
        for e, own in zip(ranked, evidence, strict=True)
        if own >= ranked[0].log_evidence - DECISIVE_LOG_ODDS
    ]


def _may_have_round_fines(seen: Observation) -> bool:
    prior = seen.model.prior
    return "imaged_share" in prior and "case_time" not in prior and prior.sizes["case"] > 1


def assumes_round_fines(found: Explanation) -> bool:
    seen = found.observations[0]
    return _may_have_round_fines(seen) and seen.assumed_case == ROUND_FINES


def _far_from_frames(found: Explanation) -> bool:
    pairs = ((s.observation.frames, s.number) for s in found.solutions)
    offsets = [frames.log_offset(number) for frames, number in pairs if frames]
    objects = sum(seen.frames.objects for seen in found.observations if seen.frames)
    return bool(abs(np.mean(offsets)) > max(np.log(DISAGREEMENT), 1.2 / np.sqrt(objects)))


def _poor(solution: Solution) -> bool:
    return bool(fits_poorly(solution.observation.shares, solution.fitted, solution.chords))


def _fits(found: Explanation) -> bool:
    """Every model misses a little: only a poor fit or an absurd response rules one out."""
    absurd = abs(found.guess.response).max(initial=0) > ABSURD_ERRORS
    return not (absurd or _poor(found.solutions[0]))
