import subprocess
import sys

import numpy as np
import pytest

from chordwise.campaign.samples import load_campaign
from chordwise.campaign.store import open_stage
from chordwise.simulation.scattering import Diffractometer
from chordwise.simulation.slurry import Family, Slurry

OPTICS = "diffraction: {wavelength_um: 0.6328, medium_index: 1.33, particle_index: 1.59}\n"


def test_a_campaign_with_scattering(tmp_path, chordwise, write_beads, write_campaign, rng):
    dv50_um, instrument = write_beads(tmp_path, frames=0), Diffractometer(particle_index=1.59)
    repeats = instrument.measure(Slurry((Family(70, 0.2),)), rng, repeats=2)["intensity"].values
    columns = np.transpose([instrument.edges_deg[:-1], instrument.edges_deg[1:], *repeats])
    header = "angle_min_deg,angle_max_deg,intensity_1,intensity_2"
    np.savetxt(tmp_path / "light.csv", columns, delimiter=",", header=header, comments="")
    both = {"sample": "both", "cld": "cld.csv", "aspect_ratio": 1, "diffraction": "light.csv"}
    write_campaign(tmp_path, both, {"sample": "light", "diffraction": "light.csv"}, config=OPTICS)

    bases = {
        "both/joint": "length",
        "both/pareto": "sphere_diameter",
        "light/diffraction": "sphere_diameter",
    }
    figures = "results/light/scattering_figures"
    chordwise("run", tmp_path, figures, *(f"results/{name}.nc" for name in bases))

    samples = load_campaign(tmp_path).samples
    assert [sample.methods[0] for sample in samples.values()] == ["joint", "diffraction"]
    for name, basis in bases.items():
        result = open_stage(tmp_path / f"results/{name}.nc")
        assert result.attrs["size_basis"] == basis
        assert result["dv50_um"] == pytest.approx(dv50_um, rel=0.05)
    logs = [log.read_text() for log in tmp_path.glob("logs/samples/*/scattering_matrix.log")]
    assert sorted("Reused" in log for log in logs) == [False, True]
    assert "used Mie theory" in (tmp_path / figures / "captions.json").read_text()


def test_other_samples_import_nothing_of_it():
    code = (
        "import sys, chordwise.campaign.plan, chordwise.campaign.in_memory,"
        "chordwise.reports.sample_figures; print(*sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    costly = ("miepython", "numba", "chordwise.fusion", "chordwise.diffraction.inversion")
    assert not [name for name in done.stdout.split() if name.startswith(costly)]
