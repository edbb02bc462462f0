from chordwise.campaign.job import running
from chordwise.fusion.pareto import pareto_sizes

with running(globals()) as job:
    stages = job.read("cld"), job.read("scattering"), job.read("spheres"), job.read("by_light")
    job.write(pareto_sizes(*stages, job.series))
