"""The `joint` result: one length distribution for the chords, the scattering and the frames."""

import numpy as np
import xarray as xr

from chordwise.chords.bayes import diagnostics
from chordwise.chords.bayes.hypotheses import DECISIVE_LOG_ODDS, Hypothesis
from chordwise.chords.bayes.model import ChordModel
from chordwise.chords.bayes.result import Solution, bayes_result, restored_hypotheses
from chordwise.chords.bayes.settings import ProbeSettings
from chordwise.chords.bayes.solution_warnings import TWO_SHAPES, solution_warnings
from chordwise.chords.bayes.timeline import case_at, case_positions, nearest_case
from chordwise.chords.measured import last_scan, representative_cld, with_cld_fit
from chordwise.core.arrays import Floats, labelled
from chordwise.core.caveats import warnings_of, with_warnings
from chordwise.core.distribution import normalised
from chordwise.diffraction.inversion import scattering_warnings
from chordwise.diffraction.signal import with_scattering_fit
from chordwise.fusion.frames import FrameLikelihood
from chordwise.fusion.sensors import ScatteringModel, Sensors

# A sensor objects when the joint fit misses it by this many times what its own fit does, and by
# more than a model of real particles can be expected to reach.
WORSE_TOGETHER, TOLERATED_CHORD_MISFIT, TOLERATED_SCATTERING_MISFIT = 2.0, 0.08, 0.08


def joint_sizes(
    cld: xr.Dataset,
    prior: xr.Dataset,
    matrices: xr.Dataset,
    by_chords: xr.Dataset,
    scattering: xr.Dataset,
    spheres: xr.Dataset,
    probe: ProbeSettings,
    series: bool = False,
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
        The bayes result. Its chords are fitted, under the shapes that it kept.
    scattering, spheres : xarray.Dataset
        Intensities for each detector, and their `sphere_matrices`.
    probe : ProbeSettings
        What is known of the probe's response.
    series : bool
        Whether the scattering belongs to the end of a run.

    Returns
    -------
    xarray.Dataset
        As `estimate` gives, with what each sensor says alone.
    """
    measured = by_chords[["measured_counts"]].rename(measured_counts="counts")
    # The scattering may show particles longer than any chord, so no channel counts as empty.
    model = ChordModel(prior, matrices, np.ones(measured.sizes["channel"]))
    sensors = Sensors(model, normalised(measured["counts"].values), scattering, spheres)
    position, messages = _place_among_frames(cld, prior) if series else (0.0, [])
    hypotheses = restored_hypotheses(by_chords)

    now, nearest = case_at(model, position), nearest_case(model, position)
    first, case = hypotheses[0], hypotheses[0].case(model, now)
    alone = [sensors.by_chords(first, case)]
    light = sensors.light(alone[0])
    alone.append(sensors.by_light(first, case, light))
    frames = None if position is None else FrameLikelihood.of(model.prior.isel(case=nearest))
    solutions = sensors.best_optics(alone[0], light, probe)
    agree = _reconciled(sensors, solutions[0], alone[0], light)
    rivals = [
        sensors.by_chords(hypothesis, hypothesis.case(model, now)) for hypothesis in hypotheses[1:]
    ]
    if agree:
        number = solutions[0].counted_number(model)
        if frames and not diagnostics.disagreement_with_frames(model, nearest, number):
            solutions = [
                sensors.together(alone[0], s.hypothesis.optics, light, frames) for s in solutions
            ]
        solutions += [
            sensors.together(rival, rival.hypothesis.optics, sensors.light(rival))
            for rival in rivals
            if rival.hypothesis.assumed_case != first.assumed_case
        ]
    else:
        solutions, message = _kept_apart(sensors, alone, frames)
        solutions, messages = solutions + rivals, [message, *messages]

    fit = solutions[0].fit
    result = bayes_result(model, solutions, [s.draws(model) for s in solutions], "joint")
    result = with_cld_fit(result, measured, fit.fitted * float(measured["counts"].sum()))
    result = with_scattering_fit(
        result, spheres, sensors.signal, light.likelihood.fitted(fit.number)
    )
    result = _with_each_sensor(result, model, alone).assign(
        sensors_agree=labelled((), int(agree), "1", "1 if chords and scattering were reconciled"),
        clarity=labelled((), light.alone.clarity, "1", "1 for clear particles, 0 for opaque"),
    )
    if frames:
        result["imaged_objects"] = labelled(
            "size", _on_sizes_of(result, model, frames.imaged), "1", "objects of this length"
        )
    if "assumed_ratio" in by_chords:
        result = result.assign(by_chords[["assumed_dv50_um", "assumed_fit_error"]])
    messages += [
        *_shape_warnings(model, first),
        *scattering_warnings(light.alone, sensors.signal),
        *(diagnostics.fit_warnings(result) if agree else ()),
        *diagnostics.range_warnings(result),
        *solution_warnings(model, solutions, position),
        *({TWO_SHAPES} & set(warnings_of(by_chords))),
    ]
    if not series:
        scans, chord_um = cld["counts"].values, cld["chord_um"].values
        messages += diagnostics.drift_warnings(scans, chord_um, alone[0].fit.state.chords)
    read = warnings_of(representative_cld(cld, series), matrices, scattering)
    return with_warnings(result, [*messages, *read, *sensors.signal.warnings])


def _place_among_frames(cld: xr.Dataset, prior: xr.Dataset) -> tuple[float | None, list[str]]:
    positions, messages = case_positions(cld, prior)
    last = last_scan(cld)
    note = (
        "Scattering taken as the end of the run: it was fitted with the last scan. The trend "
        "comes from the chords and frames alone."
    )
    return None if positions is None else float(positions[last]), [note, *messages]


def _reconciled(
    sensors: Sensors, joint: Solution, by_chords: Solution, light: ScatteringModel
) -> bool:
    chords_limit = WORSE_TOGETHER * sensors.chord_misfit(by_chords.fit)
    light_limit = WORSE_TOGETHER * light.likelihood.misfit(light.alone.fit.number)
    return sensors.chord_misfit(joint.fit) <= max(
        chords_limit, TOLERATED_CHORD_MISFIT
    ) and light.likelihood.misfit(joint.fit.number) <= max(light_limit, TOLERATED_SCATTERING_MISFIT)


def _kept_apart(
    sensors: Sensors, alone: list[Solution], frames: FrameLikelihood | None
) -> tuple[list[Solution], str]:
    """One sensor's own answer, with the other's as its rival. The frames may decide which."""
    chords_um, light_um = map(sensors.sizes_in_words, alone)
    odds = frames(alone[0].fit.number)[0] - frames(alone[1].fit.number)[0] if frames else 0.0
    chosen = "scattering" if odds > DECISIVE_LOG_ODDS else "chords"
    reason = ", which the frames support" if abs(odds) > DECISIVE_LOG_ODDS else ""
    message = (
        "Chords and scattering disagree: no one distribution fits both, so they were not "
        f"combined. dv10, dv50 and dv90 are {chords_um} um by the chords and {light_um} um by the "
        f"scattering. The sizes are those of the {chosen}{reason}; the intervals cover both. Check "
        "the optical constants, and for breakage, settling or bubbles between the instruments."
    )
    return (alone[::-1] if chosen == "scattering" else alone[:]), message


def _with_each_sensor(result: xr.Dataset, model: ChordModel, alone: list[Solution]) -> xr.Dataset:
    """What each sensor says by itself, as lengths under the same shapes."""
    for name, solution in zip(("chords", "scattering"), alone, strict=True):
        shares = normalised(solution.counted_number(model) * solution.case.volume_um3)
        values = _on_sizes_of(result, model, shares)
        meaning = f"share of the volume, from the {name} alone"
        result[f"{name}_volume_fraction"] = labelled("size", values, "1", meaning)
    return result


def _on_sizes_of(result: xr.Dataset, model: ChordModel, values: Floats) -> Floats:
    return np.interp(result["size_um"].values, model.size_um, values, left=0, right=0)


def _shape_warnings(model: ChordModel, hypothesis: Hypothesis) -> list[str]:
    if "assumed_ratio" not in model.prior:
        return []
    ratio = float(model.prior["assumed_ratio"][hypothesis.assumed_case])
    if model.prior.attrs["shape_source"] == "given":
        return [
            f"The shape was assumed, not measured: aspect ratio {ratio:g}. Scattering depends on "
            "shape in the same way as chords do, so their agreement does not confirm it."
        ]
    return [
        f"The shape is unknown and was assumed: the roundest that fits the chords ({ratio:g}). "
        "The intervals cover the others that fit. Add frames, or give aspect_ratio."
    ]
