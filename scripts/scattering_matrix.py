from dataclasses import asdict

from filelock import FileLock

from chordwise.campaign.digests import cache_folder, digest_of
from chordwise.campaign.job import running
from chordwise.campaign.store import open_stage, write_stage
from chordwise.core.errors import InputError
from chordwise.diffraction.matrix import has_mie_theory, sphere_matrices
from chordwise.diffraction.optical_bench import bench_of

with running(globals()) as job:
    bench = bench_of(job.read("scattering"))
    key = digest_of(asdict(bench) | {"mie": has_mie_theory()})
    cached = cache_folder("scattering", job.params.library) / f"{key[:24]}.nc"
    cached.parent.mkdir(parents=True, exist_ok=True)
    # A second sample with the same optics waits for the first, and does not repeat its work.
    with FileLock(cached.with_suffix(".lock")):
        try:
            spheres = open_stage(cached)
            print(f"Reused {cached}.")
        except InputError:
            print(f"No usable {cached} yet: computing it.")
            spheres = sphere_matrices(bench)
            write_stage(spheres, cached)
    job.write(spheres)
