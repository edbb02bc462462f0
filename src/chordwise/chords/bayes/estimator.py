"""The bayes result of a sample: its scans together, or the end of a series."""

from dataclasses import replace

import numpy as np
import xarray as xr

from chordwise.chords.bayes import diagnostics
from chordwise.chords.bayes.calibration import longest_calibrated_um, response_for, scale_error
from chordwise.chords.bayes.data import SampleData, sample_data
from chordwise.chords.bayes.fit import cold_start, fit_observations
from chordwise.chords.bayes.hypotheses import Hypotheses, assumes_round_fines, weigh_hypotheses
from chordwise.chords.bayes.posterior import Draws, draws_around, draws_of_all
from chordwise.chords.bayes.result import bayes_result
from chordwise.chords.bayes.settings import ProbeSettings
from chordwise.chords.bayes.solution import Explanation, Solution
from chordwise.chords.bayes.solution_warnings import solution_warnings
from chordwise.chords.measured import with_cld_fit
from chordwise.core.arrays import labelled, relative_misfit
from chordwise.core.caveats import with_warnings
from chordwise.core.distribution import normalised
from chordwise.fitting.intervals import stretched

# Chords give the fines' width, and their length is a guess. A narrow mode moves further with that
# guess than draws around one fit can follow.
ROUND_FINES_FACTORS = np.array([[0.88, 1.14], [1, 1]])


def estimate(
    cld: xr.Dataset,
    prior: xr.Dataset,
    matrices: xr.Dataset,
    probe: ProbeSettings,
    series: bool = False,
    calibration: xr.Dataset | None = None,
) -> xr.Dataset:
    """The length distribution behind the chords and the frames, with 95 % intervals.

    Parameters
    ----------
    cld : xarray.Dataset
        `counts(scan, channel)`, as `read_cld` returns it.
    prior : xarray.Dataset
        The shapes at each length and the imaged lengths, from `shape_prior`.
    matrices : xarray.Dataset
        Their chords, from `chord_matrices`.
    probe : ProbeSettings
        What is known of the probe's response. The rest is learned.
    series : bool
        Whether the scans are points in time, and the result that of their end; else repeats.
    calibration : xarray.Dataset, optional
        The response to this material, from `calibrate`.

    Returns
    -------
    xarray.Dataset
        Distributions and percentiles in um, the fitted chords, the response, and warnings.

    Notes
    -----
    The fit is a penalised composite link model (Eilers 2007), smoothed by marginal likelihood
    (Wood and Fasiolo 2017).
    """
    # 1. Data: the chords less any stuck particle, each beside the frames of the same moment.
    data = sample_data(cld, prior, matrices, series, longest_calibrated_um(calibration))
    # 2. Response: what is known of the probe beforehand.
    known = response_for(calibration, data)
    # 3. Fit: sizes and response together, under each hypothesis on the probe and the shape.
    hypotheses = weigh_hypotheses(data.observations, probe, known)
    # 4. Intervals: draws around every fit that is not ruled out.
    draws = [*draws_of_all(hypotheses), *_if_the_clocks_are_wrong(data, hypotheses.kept[0])]
    # 5. Result: the sizes with their labels, and what to doubt.
    result = labelled_result(data, hypotheses, draws, calibration)
    if "assumed_ratio" in prior:
        result = _with_shape_dependence(result, hypotheses.kept[0])
    return with_warnings(result, diagnostics.fit_warnings(result))


def labelled_result(
    data: SampleData,
    hypotheses: Hypotheses,
    draws: list[Draws],
    calibration: xr.Dataset | None,
    method: str = "bayes",
) -> xr.Dataset:
    """With the fitted chords, what the chords and the frames each say alone, and the warnings."""
    best, solution = hypotheses.kept[0], draws[0].solution
    error, about_calibration = scale_error(best, calibration)
    result = bayes_result(draws, best.learned, error, method)
    if assumes_round_fines(best):
        result = stretched(result, "", ROUND_FINES_FACTORS)
    result = with_cld_fit(
        result, data.measured, solution.fitted * float(data.measured["counts"].sum())
    )
    result = with_volume_by(
        result, "whole_chords", hypotheses.chords_alone, "the chords alone, taken as whole"
    )
    result["response_pinned"] = labelled(
        (), int(hypotheses.pinned), "1", "1 if more than the chords fixed the response"
    )
    messages = [
        *data.warnings,
        *about_calibration,
        *diagnostics.range_warnings(result),
        *solution_warnings(result, data, hypotheses),
        *data.drift_warnings(best.solutions[0].chords),
    ]
    return with_warnings(result, messages)


def with_volume_by(result: xr.Dataset, name: str, solution: Solution, words: str) -> xr.Dataset:
    size_um, shares = solution.observation.model.size_um, normalised(solution.volume)
    values = np.interp(result["size_um"].values, size_um, shares, left=0, right=0)
    return result.assign(
        {
            f"{name}_volume_fraction": labelled(
                "size", values, "1", f"share of the volume, from {words}"
            )
        }
    )


def _in_case(best: Explanation, case: int) -> Solution:
    """The same chords under the response that was learned, if the shape were another."""
    seen = [best.observations[0].without_frames().assuming(case)]
    fixed = replace(best.learned, root=best.learned.root[:, :0])
    return fit_observations(seen, fixed, cold_start(seen, fixed)).solutions[0]


def _if_the_clocks_are_wrong(data: SampleData, best: Explanation) -> list[Draws]:
    """Scans with no place among the frames may have had any of the shapes that those saw."""
    if data.position is not None:
        return []
    ratios = best.observations[0].model.imaged_ratios
    return [draws_around(_in_case(best, int(end(ratios)))) for end in (np.argmin, np.argmax)]


def _with_shape_dependence(result: xr.Dataset, best: Explanation) -> xr.Dataset:
    """What each assumed aspect ratio would give, and a warning that says so."""
    seen = best.observations[0]
    ratios = seen.model.prior["assumed_ratio"].values
    order = np.argsort(ratios).tolist()
    each = [
        best.solutions[0] if i == (seen.assumed_case or 0) else _in_case(best, i) for i in order
    ]
    dv50_um = np.array([solution.medians_um[1] for solution in each])
    misfit = [relative_misfit(solution.fitted, seen.shares) for solution in each]
    ratio = ratios[seen.assumed_case or 0]
    if result.attrs["shape_source"] == "given":
        other = ratio / 2
        changed = np.exp(np.interp(np.log(other), np.log(ratios[order]), np.log(dv50_um)))
        if other < ratios.min():
            other, changed = ratios[order][1], dv50_um[1]
        message = (
            f"The shape was assumed, not measured. At aspect ratio {ratio:g} dv50 is "
            f"{float(result['dv50_um']):.0f} um; at {other:g} it would be about {changed:.0f} um. "
            "A good fit does not confirm the shape."
        )
    else:
        message = (
            "The shape is unknown and was assumed. With no frames and no aspect_ratio, the "
            f"chords were searched for the roundest shape that fits ({ratio:g}). The intervals "
            "cover the others that fit. Add frames, or give aspect_ratio."
        )
    result = result.assign(
        assumed_dv50_um=labelled("assumption", dv50_um, "um", "dv50 if this shape were true"),
        assumed_fit_error=labelled("assumption", misfit, "1", "misfit under this shape"),
    ).assign_coords(
        assumed_ratio=labelled("assumption", ratios[order], "1", "assumed aspect ratio")
    )
    return with_warnings(result, [message])
