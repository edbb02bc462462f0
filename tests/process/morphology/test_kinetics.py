from dataclasses import replace

import numpy as np
import pytest

from chordwise.core.caveats import warnings_of
from chordwise.core.errors import InputError
from chordwise.process.morphology.kinetics import identify
from chordwise.process.morphology.runs import measured_run
from chordwise.simulation.crystalliser import RUNS


def headings(result):
    return [message.split(":")[0] for message in warnings_of(result)]


def test_intervals_hold_the_true_constants_and_runs_predict_each_other(kinetics):
    drive = float(kinetics["reference_supersaturation"])
    truth = np.array([12.21 * drive**1.48, 100.75 * drive**1.74, 1.48, 1.74, 0, 0, 1])
    assert ((kinetics["low"] < truth) & (truth < kinetics["high"])).all()
    # The concentrations' noise is a tenth of the supersaturation, which limits the rates.
    np.testing.assert_allclose(kinetics["estimate"][:2], truth[:2], rtol=0.2)
    np.testing.assert_allclose(kinetics["estimate"][2:4], truth[2:4], rtol=0.1)
    assert kinetics["determined"][:4].all()
    assert abs(kinetics["left_out_error"]).max() < 0.08


def test_one_gentle_run_leaves_the_orders_open(observe, settings):
    run = measured_run(*observe(20, {0: 35, 120: 33}), settings.solubility_g_per_kg)
    result = identify({"only": run}, settings, failed=["lost"])
    assert "width_order, length_order" in warnings_of(result)[0]
    assert {"One run only", "Not in the fit"} < set(headings(result))


def test_a_run_with_other_kinetics_is_noticed(observe, runs, settings):
    odd = measured_run(*observe(*RUNS["stepped"], speed=(2, 0.6)), settings.solubility_g_per_kg)
    assert "Poor prediction" in headings(identify({"a": runs["fast"], "b": odd}, settings))


def test_a_wrong_solubility_is_corrected_and_named(observe, settings):
    low = {t: c / 1.03 for t, c in settings.solubility_g_per_kg.items()}
    run = measured_run(*observe(*RUNS["fast"]), low)
    result = identify({"fast": run}, replace(settings, solubility_g_per_kg=low))
    assert float(result["estimate"][-1]) == pytest.approx(1.03, abs=0.002)
    assert any(text.startswith("The solubility does not suit") for text in warnings_of(result))


def test_fines_early_scans_and_gaps_are_left_out_with_warnings(observe, runs, settings):
    trend, process = observe(*RUNS["slow"])
    trend["number_fraction"] *= 0.7
    trend["number_fraction"][:, 20] = 0.3
    trend["scan_warning"][:2] = "few chords"
    process["concentration_g_per_kg"][1::2] = np.nan
    run = measured_run(trend, process, settings.solubility_g_per_kg)
    assert headings(run) == ["Scans left out of the fit", "Fines left out of the fit"]
    np.testing.assert_allclose(run["size_um"][-1], runs["slow"]["size_um"][-1], rtol=0.01)
    assert run["moment_s"][-1] == 6600
    assert run["temperature_c"][0] == pytest.approx(35 - 7 * 10 / 108)


@pytest.mark.parametrize(
    ("name", "change", "said"),
    [
        ("time", lambda t: t + np.timedelta64(3, "h"), "cover only 0 usable scans"),
        ("temperature_c", lambda t: t + 10, "solubility is given from 20 to 40"),
        ("concentration_g_per_kg", lambda c: c / 10, "times the solubility"),
        ("concentration_g_per_kg", lambda c: c[::-1], "does not show growth"),
    ],
)
def test_a_table_that_does_not_suit_its_run_is_refused(observe, settings, name, change, said):
    trend, process = observe(*RUNS["fast"])
    process[name] = ("row", change(process[name].values))
    with pytest.raises(InputError, match=said):
        measured_run(trend, process, settings.solubility_g_per_kg)
