"""The bayes result of a sample: its scans together, or the last scan of a series."""

import numpy as np
import xarray as xr

from chordwise.chords.bayes import diagnostics
from chordwise.chords.bayes.hypotheses import Hypothesis, hypotheses_for, hypotheses_for_run
from chordwise.chords.bayes.model import ChordModel, ShapeKernel
from chordwise.chords.bayes.result import Solution, bayes_result
from chordwise.chords.bayes.settings import ProbeSettings, SeriesSettings
from chordwise.chords.bayes.solution_warnings import solution_warnings
from chordwise.chords.bayes.timeline import averaged_scans, case_at, case_positions
from chordwise.chords.measured import last_scan, representative_cld, with_cld_fit
from chordwise.core.arrays import Floats, labelled, relative_misfit
from chordwise.core.caveats import warnings_of, with_warnings
from chordwise.core.distribution import normalised
from chordwise.fitting.spline_fit import fit_from_cold


def estimate(
    cld: xr.Dataset,
    prior: xr.Dataset,
    matrices: xr.Dataset,
    probe: ProbeSettings,
    series: SeriesSettings | None = None,
) -> xr.Dataset:
    """The length distribution behind the chords, with 95 % intervals.

    Parameters
    ----------
    cld : xarray.Dataset
        `counts(scan, channel)`, as `read_cld` returns it.
    prior : xarray.Dataset
        The shapes at each length, from `shape_prior`.
    matrices : xarray.Dataset
        Their chords, from `chord_matrices`.
    probe : ProbeSettings
        What is known of the probe's response. The rest is estimated.
    series : SeriesSettings, optional
        Makes the scans points in time, and the result that of the last. Otherwise they are repeats.

    Returns
    -------
    xarray.Dataset
        Distributions and percentiles in um, the fitted chords, and warnings.

    Notes
    -----
    The fit is a penalised composite link model (Eilers 2007), smoothed by marginal likelihood (Wood
    and Fasiolo 2017).
    """
    # 1. Data: the chords to explain, and their place in time among the frames.
    counts = averaged_scans(cld["counts"].values, series.average_scans if series else 1)
    measured = representative_cld(cld.assign(counts=cld["counts"].copy(data=counts)), bool(series))
    shares = normalised(measured["counts"].values)
    positions, messages = case_positions(cld, prior) if series else (np.zeros(len(counts)), [])
    position = None if positions is None else positions[last_scan(cld)]

    # 2. Response: how the probe departs from geometry, and the rivals that are not ruled out.
    model = ChordModel(prior, matrices, cld["counts"].values.sum(axis=0))
    if series:
        hypotheses = hypotheses_for_run(model, counts, positions, probe)
    else:
        hypotheses = hypotheses_for(model, shares, 0, probe)

    # 3. Fit: one smooth number distribution under each hypothesis.
    model = model.for_scan(shares)
    solutions = [_solve(model, case_at(model, position), shares, each) for each in hypotheses]
    fit = solutions[0].fit

    # 4. Intervals: draws around every fit, for counting noise and errors in shape and response.
    draws = [solution.draws(model) for solution in solutions]

    # 5. Result: the sizes with their labels, and what to doubt.
    result = bayes_result(model, solutions, draws)
    result = with_cld_fit(result, measured, fit.fitted * float(measured["counts"].sum()))
    if "assumed_ratio" in prior:
        result = _with_shape_dependence(result, model, shares, solutions)
    messages += [
        *diagnostics.fit_warnings(result),
        *diagnostics.range_warnings(result),
        *solution_warnings(model, solutions, position),
    ]
    if not series:
        messages += diagnostics.drift_warnings(counts, cld["chord_um"].values, fit.state.chords)
    return with_warnings(result, [*warnings_of(measured, matrices), *messages])


def _solve(
    model: ChordModel, measured_case: ShapeKernel, shares: Floats, hypothesis: Hypothesis
) -> Solution:
    case = hypothesis.case(model, measured_case)
    return Solution(
        hypothesis, case, fit_from_cold(model.spline, case.matrix(hypothesis.optics), shares)
    )


def _with_shape_dependence(
    result: xr.Dataset, model: ChordModel, shares: Floats, solutions: list[Solution]
) -> xr.Dataset:
    """What each assumed aspect ratio would give, and a warning that says so."""
    ratios, best = model.prior["assumed_ratio"].values, solutions[0]
    known = {solution.hypothesis.assumed_case: solution for solution in reversed(solutions)}
    order = np.argsort(ratios).tolist()
    each = [
        known.get(i) or _solve(model, best.case, shares, Hypothesis(best.hypothesis.optics, i))
        for i in order
    ]
    dv50_um = np.array([solution.medians_um(model)[1] for solution in each])
    misfit = [relative_misfit(s.fit.fitted, shares) for s in each]
    ratio = ratios[best.hypothesis.assumed_case]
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
