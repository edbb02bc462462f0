import numpy as np
import pytest
import xarray as xr
from scipy.stats import lognorm

from chordwise.core.distribution import size_coordinates, size_result
from chordwise.core.provenance import Provenance
from chordwise.reports.campaign_report import write_report
from chordwise.reports.figures.sizes import overlay_panels
from chordwise.reports.plot_data import write_plot_data
from chordwise.reports.sample_figures import save_panels

EDGES_UM = np.geomspace(1, 3000, 81)
START = np.datetime64("2026-03-02T20:00:00", "ns")


def shares(median_um):
    return np.diff(lognorm.cdf(EDGES_UM, 0.3, scale=np.reshape(median_um, (-1, 1))))


@pytest.fixture(scope="session")
def made_up_result():
    def make(median_um=100.0, within=0.05, warnings=()):
        (volume,), (number,), (widths,) = (shares(median_um / k) for k in (1, 2, 4))
        result = size_result("bayes", EDGES_UM, number, volume, 0.25).assign(
            width_volume_fraction=("size", widths),
            dv50_low_um=median_um / (1 + within),
            dv50_high_um=median_um * (1 + within),
        )
        return result.assign_attrs(Provenance().attributes(), warnings="\n".join(warnings))

    return make


@pytest.fixture(scope="session")
def made_up_trend():
    """A scan every 2 s. dv50 rises by 10 um an hour, and the second hour is not used."""

    def make(first_um, scans):
        time_s = 2.0 * np.arange(scans)
        used = time_s // 3600 != 1
        median_um = np.where(used, first_um + time_s / 360, np.nan)
        sizes = {"dv10_um": 0.7, "dv50_um": 1, "dv90_um": 1.5, "dn50_um": 0.5}
        sizes |= {"dv50_low_um": 0.9, "dv50_high_um": 1.1}
        variables = {name: ("scan", factor * median_um) for name, factor in sizes.items()} | {
            "counts": ("scan", np.full(scans, 9000.0)),
            "temperature_c": ("scan", 60 - time_s / 1200),
            "used": ("scan", used),
            "scan_warning": ("scan", np.where(used, "", "probe out of the slurry")),
            "volume_fraction": (("scan", "size"), shares(median_um)),
            "number_fraction": (("scan", "size"), shares(median_um / 2)),
            "event_name": ("event", ["end point"]),
            "event_scan": ("event", [scans // 2]),
        }
        clock = START + (1e9 * time_s).astype("timedelta64[ns]")
        along = {"scan": np.arange(scans) + 1, "time_s": ("scan", time_s), "time": ("scan", clock)}
        return xr.Dataset(variables, along | size_coordinates(EDGES_UM))

    return make


@pytest.fixture(scope="session")
def write_made_up_report():
    """Each sample is its result, then any trend, objects and prior. It gets no still pictures."""

    def write(folder, samples, notes=None):
        for name, (result, *run) in samples.items():
            save_panels([], folder / name / "figures")
            Provenance().save_in(folder / name / "figures")
            write_plot_data(folder / name / "figures", [result], *run)
        results = {name: [found[0]] for name, found in samples.items()}
        save_panels(overlay_panels({n: r[0] for n, r in results.items()}), folder / "figures")
        overridden = dict.fromkeys(samples, ())
        write_report(folder / "report.html", results, {}, [], [], overridden, notes or {}, {})
        return folder / "report.html"

    return write
