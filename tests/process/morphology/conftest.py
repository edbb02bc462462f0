import numpy as np
import pytest
import xarray as xr

from chordwise.core.distribution import size_coordinates
from chordwise.process.morphology.kinetics import identify
from chordwise.process.morphology.runs import measured_run
from chordwise.process.morphology.settings import MorphologySettings
from chordwise.simulation.crystalliser import RUNS, SEEDS, Crystalliser

START = np.datetime64("2026-01-15T09:00:00", "ns")


@pytest.fixture(scope="session")
def settings():
    solubility = {t: Crystalliser.solubility_g_per_kg(t) for t in (20, 25, 30, 35, 40)}
    return MorphologySettings(solubility_g_per_kg=solubility, crystal="kdp")


@pytest.fixture(scope="session")
def observe():
    """A simulated run's trend and process table, with noise but no instruments."""

    def run(seeds_g_per_kg, cooling, speed=(1, 1), scans=25):
        rng, edges_um = np.random.default_rng(max(cooling)), np.geomspace(1, 1000, 121)
        vessel = Crystalliser(SEEDS, seeds_g_per_kg, 35, rng, speed, crystals=500)
        minutes, set_c = np.transpose(list(cooling.items()))
        time_s, rows, shares = np.linspace(0, 60 * minutes[-1], scans), [], []
        for now_s in time_s:
            vessel.run_until(now_s, lambda t: np.interp(t / 60, minutes, set_c))
            lengths_um, widths_um = vessel.sizes_um * rng.lognormal(0, 0.01, (2, 1))
            shares.append(np.histogram(lengths_um, edges_um)[0] / len(lengths_um))
            dv10_um = np.percentile(lengths_um, 10, weights=lengths_um**3, method="inverted_cdf")
            solute = rng.normal(vessel.concentration_g_per_kg, 0.2)
            rows.append(
                [lengths_um.mean(), widths_um.mean(), dv10_um, vessel.temperature_c, solute]
            )
        names = [
            "mean_length_um",
            "mean_width_um",
            "dv10_um",
            "temperature_c",
            "concentration_g_per_kg",
        ]
        columns = {n: ("scan", v) for n, v in zip(names, np.transpose(rows), strict=True)}
        times = {"time_s": ("scan", time_s), "time": ("scan", START + (1e9 * time_s).astype(int))}
        both = xr.Dataset(columns, times, {"source": "process.csv", "orientation": "flat"})
        trend = both[names[:3]].assign(
            number_fraction=(("scan", "size"), shares),
            scan_warning=("scan", np.full(scans, "", "U12")),
            **size_coordinates(edges_um),
        )
        return trend, both[names[3:]].rename(scan="row")

    return run


@pytest.fixture(scope="session")
def runs(observe, settings):
    return {
        name: measured_run(*observe(*run), settings.solubility_g_per_kg)
        for name, run in RUNS.items()
    }


@pytest.fixture(scope="session")
def kinetics(runs, settings):
    return identify(runs, settings)
