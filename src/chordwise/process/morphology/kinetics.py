"""The labelled result of fitting kinetics: parameters, their intervals, and what to doubt."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import xarray as xr

from chordwise.core.arrays import labelled
from chordwise.core.caveats import warnings_of, with_warnings
from chordwise.geometry.crystals import HABIT_VARIABLES, named_crystal, stretch_warnings
from chordwise.process.morphology.identification import (
    SHARED,
    Fit,
    KineticModel,
    fit_kinetics,
    left_out_errors,
    unknowns_of_run,
)
from chordwise.process.morphology.laws import solubility_through
from chordwise.process.morphology.runs import SIDES
from chordwise.process.morphology.settings import MorphologySettings

PARAMETERS = (
    *(f"{side}_{name}" for name in ("rate_um_s", "order", "size_exponent") for side in SIDES),
    "solubility_factor",
)
_LOGARITHMIC = np.array([1, 1, 0, 0, 0, 0, 1], bool)
# Half of the widest 95 % interval that still counts as determined, in the fit's own units.
WIDEST = np.array([np.log(1.5), np.log(1.5), 0.5, 0.5, 0.3, 0.3, 0.01])
# The measured shape lags behind fast growth, which the scatter does not show: simulated frames
# and chords gave orders up to 0.14 off, and size exponents up to 0.3 off.
UNSEEN_ERROR = np.array([0, 0, 0.07, 0.07, 0.1, 0.1, 0])
STANDARD_ERRORS_95 = 1.96
LARGEST_SIZE_SCATTER, LARGEST_LEFT_OUT_ERROR, LARGEST_SOLUBILITY_SHIFT = 0.05, 0.1, 0.02


def identify(
    runs: Mapping[str, xr.Dataset],
    settings: MorphologySettings,
    failed: Sequence[str] = (),
    habit: xr.Dataset | None = None,
) -> xr.Dataset:
    """From the results of `measured_run`, by name. The crystal `structure` needs its habit."""
    solubility, listed = solubility_through(settings.solubility_g_per_kg or {}), list(runs.values())
    fit = fit_kinetics(listed, named_crystal(settings.crystal, habit), solubility)
    model, estimate = fit.model, fit.unknowns[:SHARED]
    reach = STANDARD_ERRORS_95 * np.sqrt(np.diag(fit.covariance)[:SHARED] + UNSEEN_ERROR**2)
    determined = (reach < WIDEST) & ~fit.at_bound[:SHARED]
    variables = {
        name: labelled("parameter", np.where(_LOGARITHMIC, np.exp(v), v), "see name", meaning)
        for name, v, meaning in (
            ("estimate", estimate, "fitted value"),
            ("low", estimate - reach, "95 % limit"),
            ("high", estimate + reach, "95 % limit"),
        )
    }
    variables |= {
        "determined": labelled("parameter", determined, "1", "whether the data fix it"),
        "reference_supersaturation": labelled((), model.reference_supersaturation, "1", "of rates"),
        "reference_size_um": labelled("side", model.reference_size_um, "um", "of the rates"),
        "size_scatter": labelled("side", fit.scatter[:2], "1", "relative misfit, 0.01 at least"),
        "concentration_scatter": labelled((), fit.scatter[2], "1", "relative misfit"),
        "left_out_error": labelled(
            ("run", "side"), left_out_errors(fit, listed), "1", "of last sizes, from other runs"
        ),
    }
    kinetics = xr.Dataset(variables).merge(
        xr.concat([_fitted_run(fit, i, run) for i, run in enumerate(listed)], "run")
    )
    kinetics = kinetics.assign_coords(
        parameter=labelled("parameter", list(PARAMETERS), "1", "name and unit"),
        run=labelled("run", list(runs), "1", "sample"),
        side=listed[0]["side"].variable,
    )
    kinetics = kinetics.assign({name: habit[name] for name in HABIT_VARIABLES} if habit else {})
    inherited = [f"{text} ({name})" for name, run in runs.items() for text in warnings_of(run)]
    inherited += [f"Not in the fit: the sample {name}, which failed." for name in failed]
    kinetics.attrs["orientation"] = listed[0].attrs["orientation"]
    return with_warnings(kinetics, [*_doubts(kinetics), *stretch_warnings(habit), *inherited])


def restored_model(kinetics: xr.Dataset, settings: MorphologySettings) -> KineticModel:
    return KineticModel(
        named_crystal(settings.crystal, kinetics),
        solubility_through(settings.solubility_g_per_kg or {}),
        float(kinetics["reference_supersaturation"]),
        kinetics["reference_size_um"].values,
    )


def _fitted_run(fit: Fit, index: int, run: xr.Dataset) -> xr.Dataset:
    used, time_s = unknowns_of_run(index), run["moment_s"].values
    history = fit.model.history(fit.unknowns[used], run)
    temperature_c = np.interp(time_s, run["knot_s"], run["temperature_c"])
    solute = history.concentration_g_per_kg
    drive = solute / fit.model.substance(fit.unknowns).solubility(temperature_c) - 1
    return xr.Dataset(
        {
            "time_s": labelled("moment", time_s, "s", "time since the first usable scan"),
            "temperature_c": labelled("moment", temperature_c, "degC", "measured"),
            "size_um": labelled(("moment", "side"), history.mean_sizes_um, "um", "fitted mean"),
            "supersaturation": labelled("moment", drive, "1", "fitted (c - c*) / c*"),
            "seeds_um": run["seeds_um"].variable,
            "unknowns": labelled("unknown", fit.unknowns[used], "1", "the fit's, for this run"),
            "covariance": labelled(
                ("unknown", "other"), fit.covariance[np.ix_(used, used)], "1", "of the unknowns"
            ),
        }
    )


def _doubts(kinetics: xr.Dataset) -> Iterator[str]:
    if loose := kinetics["parameter"].values[~kinetics["determined"].values].tolist():
        yield (
            f"Not determined by the data: {', '.join(loose)}. Add runs at other cooling rates, "
            "with other seed sizes, and with a hold at the end."
        )
    if (scatter := float(kinetics["size_scatter"].max())) > LARGEST_SIZE_SCATTER:
        yield (
            f"Poor fit of the kinetics: sizes lie {scatter:.0%} from the model, which has no "
            "nucleation, breakage or agglomeration. Do not rely on its parameters."
        )
    if kinetics["concentration_scatter"] > kinetics["reference_supersaturation"] / 2:
        yield (
            "Supersaturation is poorly known: the concentrations lie "
            f"{float(kinetics['concentration_scatter']):.1%} from the model. Check them, their "
            "clock and the solubility."
        )
    if abs((factor := float(kinetics["estimate"][-1])) - 1) > LARGEST_SOLUBILITY_SHIFT:
        yield (
            f"The solubility does not suit the runs, which call for {factor:.3f} times the given "
            "values. Check them, and the calibration of the concentrations."
        )
    if kinetics.sizes["run"] == 1:
        yield "One run only: the kinetics could not be tried on a run that they were not fitted to."
    for name, errors in zip(kinetics["run"].values, kinetics["left_out_error"].values, strict=True):
        if (worst := abs(errors).max()) > LARGEST_LEFT_OUT_ERROR:
            yield f"Poor prediction: the other runs miss the last sizes of {name} by {worst:.0%}."
