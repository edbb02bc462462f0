"""The `joint` result: one length distribution for the chords, the scattering and the frames.

Each sensor is first fitted without the other, which settles its noise. Were the noise estimated in
the joint fit, a sensor that disagrees would pass for a noisy one and be outvoted without a word.
"""

from dataclasses import replace

import numpy as np
import xarray as xr

from chordwise.chords.bayes import diagnostics
from chordwise.chords.bayes.calibration import response_for
from chordwise.chords.bayes.data import sample_data
from chordwise.chords.bayes.estimator import labelled_result, with_volume_by
from chordwise.chords.bayes.fit import fit_observations
from chordwise.chords.bayes.hypotheses import DECISIVE_LOG_ODDS, Hypotheses, weigh_hypotheses
from chordwise.chords.bayes.imaged_lengths import ImagedLengths
from chordwise.chords.bayes.observation import Observation, half_deviance
from chordwise.chords.bayes.posterior import draws_around, draws_of_all
from chordwise.chords.bayes.settings import ProbeSettings
from chordwise.chords.bayes.solution import Explanation, Solution
from chordwise.chords.bayes.solution_warnings import TWO_SHAPES
from chordwise.core.arrays import labelled
from chordwise.core.caveats import warnings_of, with_warnings
from chordwise.core.distribution import PERCENTS, percentiles_um
from chordwise.diffraction.inversion import scattering_warnings
from chordwise.diffraction.signal import with_scattering_fit
from chordwise.fusion.sensors import Diffractometer, ScatteringSensor

# The light objects when the joint fit misses it by this many times what its own fit does, and by
# more than a model of real particles can be expected to reach.
WORSE_TOGETHER, TOLERATED_SCATTERING_MISFIT = 2.0, 0.08
# The chords object when the joint fit needs this much less likely counts, or so unlikely a probe.
TOLERATED_LOG_ODDS = 20.0
# Or particles this much smaller than they say: a probe shortens chords, and hardly lengthens them.
SMALLEST_SHARE = 0.8
BEYOND_THE_CHANNELS = 1.5  # the scattering may show particles longer than any chord
END_OF_RUN = (
    "Scattering taken as the end of the run: it was fitted with the last scans. The trend comes "
    "from the chords and frames alone."
)


def joint_sizes(
    cld: xr.Dataset,
    prior: xr.Dataset,
    matrices: xr.Dataset,
    by_chords: xr.Dataset,
    scattering: xr.Dataset,
    spheres: xr.Dataset,
    probe: ProbeSettings,
    series: bool = False,
    calibration: xr.Dataset | None = None,
) -> xr.Dataset:
    """One length distribution for the chords, the scattering and the frames.

    Parameters
    ----------
    cld : xarray.Dataset
        `counts(scan, channel)`, as `read_cld` returns it.
    prior : xarray.Dataset
        The shapes at each length, from `shape_prior`.
    matrices : xarray.Dataset
        Their chords, from `chord_matrices`.
    by_chords : xarray.Dataset
        The bayes result, for what it says about the shape.
    scattering, spheres : xarray.Dataset
        Intensities for each detector, and their `sphere_matrices`.
    probe : ProbeSettings
        What is known of the probe's response.
    series : bool
        Whether the scattering belongs to the end of a run.
    calibration : xarray.Dataset, optional
        The response to this material.

    Returns
    -------
    xarray.Dataset
        As `estimate` gives, with what each sensor says alone.
    """
    longest_um = BEYOND_THE_CHANNELS * float(cld["chord_high_um"].max())
    data = sample_data(cld, prior, matrices, series, longest_um)
    known, frames = response_for(calibration, data), data.observations[0].frames
    apart = weigh_hypotheses(data.observations, probe, known)
    chords = apart.kept[0].solutions[0]
    instrument = Diffractometer(chords.observation.model, scattering, spheres)
    light = instrument.sensor(chords)
    by_light = light.own_solution(chords)

    together = weigh_hypotheses(
        _beside(apart.kept[0], light), probe, known, apart.kept[0].guess.chords
    )
    messages = [END_OF_RUN] * series
    if agree := _reconciled(together.kept[0], apart.kept[0], light):
        hypotheses = replace(
            together, refused_frames=together.refused_frames or apart.refused_frames
        )
        solutions = [e.solutions[0] for e in together.kept]
        draws = [draws_around(light.without_false_ends(solution)) for solution in solutions]
        draws += map(draws_around, _under_other_shapes(apart, instrument))
    else:
        hypotheses, draws = replace(apart, pinned=True), draws_of_all(apart)
        light_wins, message = _kept_apart(chords, by_light, frames)
        draws.insert(0 if light_wins else 1, draws_around(by_light))
        messages.append(message)

    result = labelled_result(data, hypotheses, draws, calibration, "joint")
    fitted = light.likelihood.fitted(draws[0].solution.number)
    result = with_scattering_fit(result, spheres, instrument.signal, fitted)
    result = with_volume_by(result, "chords", chords, "the chords, without the scattering")
    result = with_volume_by(result, "scattering", by_light, "the scattering alone").assign(
        sensors_agree=labelled((), int(agree), "1", "1 if chords and scattering were reconciled"),
        clarity=labelled((), light.alone.clarity, "1", "1 for clear particles, 0 for opaque"),
    )
    if frames:
        size_um, objects = np.exp(frames.log_size), frames.objects * frames.shares
        imaged = np.interp(result["size_um"].values, size_um, objects, left=0, right=0)
        result["imaged_objects"] = labelled("size", imaged, "1", "objects of this length")
    if "assumed_ratio" in by_chords:
        result = result.assign(by_chords[["assumed_dv50_um", "assumed_fit_error"]])
    messages += [
        *_shape_warnings(chords.observation),
        *scattering_warnings(light.alone, instrument.signal),
        *(diagnostics.fit_warnings(result) if agree else ()),
        *({TWO_SHAPES} & set(warnings_of(by_chords))),
    ]
    return with_warnings(result, [*messages, *warnings_of(scattering), *instrument.signal.warnings])


def _beside(found: Explanation, light: ScatteringSensor) -> list[Observation]:
    first, *others = found.observations
    return [replace(first, sensors=(light,)), *others]


def _under_other_shapes(apart: Hypotheses, instrument: Diffractometer) -> list[Solution]:
    """Scattering depends on the shape much as chords do, so it rules out none that they allow."""
    by_case = {e.observations[0].assumed_case or 0: e for e in reversed(apart.kept)}
    del by_case[apart.kept[0].observations[0].assumed_case or 0]
    solutions = []
    for found in by_case.values():
        light = instrument.sensor(found.solutions[0])
        joint = fit_observations(
            _beside(found, light), found.prior, found.guess, False, found.scale_in_doubt
        )
        solutions.append(light.without_false_ends(joint.solutions[0]))
    return solutions


def _reconciled(joint: Explanation, apart: Explanation, light: ScatteringSensor) -> bool:
    together, alone = (
        s.chords * half_deviance(s.observation.shares, s.fitted) + z @ z / 2
        for s, z in ((e.solutions[0], e.guess.response) for e in (joint, apart))
    )
    limit = max(
        WORSE_TOGETHER * light.likelihood.misfit(light.alone.fit.number),
        TOLERATED_SCATTERING_MISFIT,
    )
    sizes = joint.solutions[0]
    return bool(
        together <= alone + TOLERATED_LOG_ODDS
        and sizes.medians_um[1] >= SMALLEST_SHARE * apart.solutions[0].medians_um[1]
        and light.likelihood.misfit(sizes.number) <= limit
    )


def _kept_apart(
    chords: Solution, light: Solution, frames: ImagedLengths | None
) -> tuple[bool, str]:
    """Whether the scattering gives the sizes, which it does if the frames side with it, and why."""
    odds = frames.cost(chords.number) - frames.cost(light.number) if frames else 0.0
    chosen = "scattering" if odds > DECISIVE_LOG_ODDS else "chords"
    reason = ", which the frames support" if abs(odds) > DECISIVE_LOG_ODDS else ""
    return chosen == "scattering", (
        "Chords and scattering disagree: no one distribution fits both, so they were not "
        f"combined. dv10, dv50 and dv90 are {_in_words(chords)} um by the chords and "
        f"{_in_words(light)} um by the scattering. "
        f"The sizes are those of the {chosen}{reason}; the intervals cover both. Check "
        "the optical constants, and for breakage, settling or bubbles between the instruments."
    )


def _in_words(solution: Solution) -> str:
    sizes_um = percentiles_um(solution.observation.model.edges_um, solution.volume, PERCENTS)
    return ", ".join(f"{float(f'{size:.3g}'):g}" for size in sizes_um)


def _shape_warnings(seen: Observation) -> list[str]:
    model = seen.model
    if "assumed_ratio" not in model.prior:
        return []
    ratio = float(model.prior["assumed_ratio"][seen.assumed_case or 0])
    if model.prior.attrs["shape_source"] == "given":
        return [
            f"The shape was assumed, not measured: aspect ratio {ratio:g}. Scattering depends on "
            "shape in the same way as chords do, so their agreement does not confirm it."
        ]
    return [
        f"The shape is unknown and was assumed: the roundest that fits the chords ({ratio:g}). "
        "The intervals cover the others that fit. Add frames, or give aspect_ratio."
    ]
