from chordwise.campaign.job import running
from chordwise.chords.bayes.settings import ProbeSettings
from chordwise.fusion.joint import joint_sizes

with running(globals()) as job:
    chords = job.read("cld"), job.read("prior"), job.read("matrices"), job.read("by_chords")
    light = job.read("scattering"), job.read("spheres")
    job.write(joint_sizes(*chords, *light, job.settings("probe", ProbeSettings), job.series))
