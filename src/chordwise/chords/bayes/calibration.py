"""A probe's response to one material, learned where sizes are known and used where they are not."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import xarray as xr

from chordwise.chords.bayes.data import SampleData
from chordwise.chords.bayes.hypotheses import weigh_hypotheses
from chordwise.chords.bayes.observation import Observation
from chordwise.chords.bayes.problem import narrowed
from chordwise.chords.bayes.settings import ProbeSettings
from chordwise.chords.bayes.solution import Explanation, Solution
from chordwise.chords.response import GAINS
from chordwise.chords.response_priors import MATTE, OPTICAL, ResponsePrior, optical
from chordwise.core.arrays import labelled
from chordwise.core.caveats import warnings_of, with_warnings
from chordwise.core.distribution import midpoints, normalised
from chordwise.shape.borrowing import lendable_shape

MOST_OBSERVATIONS = 8
# Standard errors of ln(size) for what the response's model leaves out, if chords stay whole or not.
WHOLE_ERROR, BROKEN_ERROR = 0.012, 0.018
# Those of ln(chord) when a response is carried to another sample, and for each factor of e in size.
CARRIED_ERROR, ERROR_PER_E_FOLD, LEAST_SENSITIVITY = 0.012, 0.035, 0.05
EDGE_ERROR_UM = 0.6  # where a real beam places a particle's edges
# Two batches of one material differ by this share of how much materials do. The gains stand for
# what the model lacks, which changes more with size.
BETWEEN_BATCHES, GAINS_BETWEEN_BATCHES = 0.1, 0.6
# A sample with frames may have helped to make the calibration, and must not count twice.
OWN_FRAMES_WIDENING = 2.0
FAR_FACTOR, LONGEST_FACTOR = 2.5, 8.0
ON_REFERENCE = "Calibrated on the reference"


def calibrate(samples: Sequence[SampleData], probe: ProbeSettings) -> xr.Dataset:
    """Learn one response from all the sizes at which a material was measured.

    Parameters
    ----------
    samples : sequence of SampleData
        Chords of one material on one probe, with the frames or the reference that give their sizes.
    probe : ProbeSettings
        What is known of the response.

    Returns
    -------
    xarray.Dataset
        The response with its errors, the sizes in um that it rests on, and the material's shape.
    """
    usable, messages = [], []
    for sample in samples:
        source = sample.measured.attrs["source"]
        sized = [
            replace(seen, fit_shape=False)
            for seen in sample.observations
            if seen.frames or seen.sensors
        ]
        if sized and not (found := weigh_hypotheses(sized, probe)).refused_frames:
            usable.append((sized, found.kept[0]))
        else:
            cause = "disagree with its chords" if sized else "cannot be matched to its scans"
            messages.append(f"Left out of the calibration: the frames of {source} {cause}.")
    priors = [sample.observations[0].model.whole_prior for sample in samples]
    if not usable:
        return with_warnings(lendable_shape(priors), messages)
    best = usable[0][1]
    if len(usable) > 1:
        solutions = [solution for _, found in usable for solution in found.solutions]
        best = weigh_hypotheses(_spread_over_size(solutions), probe).kept[0]
    sizes_um = [solution.medians_um[1] for solution in best.solutions]
    calibration = (
        lendable_shape(priors)
        .assign(best.learned.variables())
        .assign(
            calibrated_dv50_um=labelled("slurry", sizes_um, "um", "sizes at which it was learned"),
        )
    )
    if any(seen.sensors for seen in best.observations):
        messages.append(
            f"{ON_REFERENCE}: the probe's response was fitted to an offline measurement, so these "
            "sizes share its errors."
        )
    return with_warnings(calibration, messages)


def response_for(calibration: xr.Dataset | None, data: SampleData) -> ResponsePrior | None:
    """What the calibration says of the response to this sample."""
    if calibration is None or "response_mean" not in calibration:
        return None
    known = ResponsePrior.stored_in(calibration)
    root = known.root * (OWN_FRAMES_WIDENING if any(s.frames for s in data.observations) else 1)
    if known.kind == OPTICAL:
        between = BETWEEN_BATCHES * optical().root
        between[GAINS] *= GAINS_BETWEEN_BATCHES / BETWEEN_BATCHES
        root = narrowed(np.hstack([root, between]))
    return replace(known, root=root)


def longest_calibrated_um(calibration: xr.Dataset | None) -> float:
    """A probe that breaks every chord shows none as long as the particles: sizes must go on."""
    if calibration is None or calibration.get("response_kind") != OPTICAL:
        return 0.0
    return LONGEST_FACTOR * float(calibration["calibrated_dv50_um"].max())


def scale_error(best: Explanation, calibration: xr.Dataset | None) -> tuple[float, list[str]]:
    """A standard error of ln(size) beyond the fit's own, and the calibration's warnings."""
    solution, breaks = best.solutions[0], best.prior.kind == OPTICAL
    seen = solution.observation
    width_um = float(normalised(solution.volume) @ (seen.model.size_um * seen.case.ratio))
    errors: list[float] = [
        BROKEN_ERROR if breaks else WHOLE_ERROR,
        (best.prior.kind in (MATTE, OPTICAL)) * EDGE_ERROR_UM / width_um,
    ]
    messages = [] if calibration is None else warnings_of(calibration)
    if calibration is not None and best.prior.calibrated and not seen.frames:
        sizes_um, dv50_um = calibration["calibrated_dv50_um"].values, solution.medians_um[1]
        nearest_um = np.clip(dv50_um, sizes_um.min(), sizes_um.max())
        distance = abs(np.log(dv50_um / nearest_um))
        errors.append(
            np.hypot(CARRIED_ERROR, ERROR_PER_E_FOLD * distance) / size_sensitivity(solution)
        )
        if breaks and distance > np.log(FAR_FACTOR):
            messages.append(
                f"Far from the calibrated sizes: dv50 is {dv50_um:.0f} um, and the nearest that "
                f"was calibrated is {nearest_um:.0f} um. Add a sample with frames near this size."
            )
    return float(np.linalg.norm(errors)), messages


def size_sensitivity(solution: Solution) -> float:
    """d ln(mean chord) / d ln(size). The pieces of heavily broken chords hardly grow with size."""
    chord_um, model = midpoints(solution.response.channel_edges_um), solution.observation.model
    both = solution.number, np.append(solution.number[1:], 0)
    counts = np.array(
        [solution.response.counts(solution.observation.case.chords @ n) for n in both]
    )
    larger_um, smaller_um = counts @ chord_um**2 / (counts @ chord_um)
    slope = np.log(larger_um / smaller_um) / np.log(model.size_um[1] / model.size_um[0])
    return float(np.clip(slope, LEAST_SENSITIVITY, 1))


def _spread_over_size(solutions: list[Solution]) -> list[Observation]:
    ordered = sorted(solutions, key=lambda solution: solution.medians_um[1])
    picked = (
        np.linspace(0, len(ordered) - 1, min(len(ordered), MOST_OBSERVATIONS)).round().astype(int)
    )
    return [ordered[index].observation for index in picked]
