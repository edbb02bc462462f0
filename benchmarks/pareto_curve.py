"""The whole Pareto curve against SciPy's solver with its default slopes, in CPU time.

    python benchmarks/pareto_curve.py

The scattering matrix is ready beforehand, as it is when cached. The baseline has the same
objectives, solver, weights and warm starts, but leaves the slopes to finite differences.
"""

import time
from dataclasses import replace

import numpy as np

from chordwise.diffraction.inversion import sizes_from_scattering
from chordwise.diffraction.matrix import sphere_matrices
from chordwise.diffraction.optical_bench import bench_of, with_optics
from chordwise.diffraction.settings import DiffractionSettings
from chordwise.fusion.pareto import pareto_problem
from chordwise.fusion.pareto_curve import pareto_curve
from chordwise.simulation.probe import Probe
from chordwise.simulation.scattering import Diffractometer
from chordwise.validation.cases.fusion import BEADS, RODS
from chordwise.validation.ideal_measurements import cld_dataset


def main() -> None:
    rng, spheres = np.random.default_rng(0), None
    for name, slurry, probe in (("beads", BEADS, Probe(split_share=0.5)), ("rods", RODS, Probe())):
        cld = cld_dataset([probe.scan(slurry, 20_000, rng) for _ in range(5)], probe.edges_um)
        measured = Diffractometer(particle_index=1.59).measure(slurry, rng)
        scattering = with_optics(measured, DiffractionSettings())
        if spheres is None:
            start_s = time.process_time()
            spheres = sphere_matrices(bench_of(scattering))
            print(f"scattering matrix, once: {time.process_time() - start_s:.2f} s")
        by_light = sizes_from_scattering(scattering, spheres)
        seconds = []
        for fast, words in ((True, "exact slopes"), (False, "finite differences")):
            start_s = time.process_time()
            problem = pareto_problem(cld, scattering, spheres, by_light)
            mixtures = replace(problem.mixtures, exact_slopes=fast)
            curve = pareto_curve(mixtures, problem.objectives)
            seconds.append(time.process_time() - start_s)
            print(
                f"{name}, {words:25}{seconds[-1]:6.2f} s ({seconds[-1] / seconds[0]:4.1f} times), "
                f"{len(curve.weights)} points, knee at {curve.objectives[curve.knee].round(3)}"
            )


if __name__ == "__main__":
    main()
