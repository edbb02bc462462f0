from chordwise.campaign.calibrations import calibration_of
from chordwise.campaign.job import running
from chordwise.chords.bayes.settings import ProbeSettings
from chordwise.fusion.joint import joint_sizes

with running(globals()) as job:
    chords = job.read("cld"), job.read("prior"), job.read("matrices"), job.read("by_chords")
    light = job.read("scattering"), job.read("spheres")
    probe = job.settings("probe", ProbeSettings)
    job.write(joint_sizes(*chords, *light, probe, job.series, calibration_of(job)))
