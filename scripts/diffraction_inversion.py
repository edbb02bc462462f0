from chordwise.campaign.job import running
from chordwise.diffraction.inversion import sizes_from_scattering

with running(globals()) as job:
    shapes = job.read_optional("shapes")
    ratio = job.column("aspect_ratio") if shapes is None else float(shapes["aspect_ratio"].mean())
    job.write(sizes_from_scattering(job.read("scattering"), job.read("spheres"), ratio))
