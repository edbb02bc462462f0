from chordwise.campaign.job import running
from chordwise.diffraction.optical_bench import with_optics
from chordwise.diffraction.settings import DiffractionSettings
from chordwise.readers.scattering.intensities import read_diffraction
from chordwise.readers.settings import ReadingSettings

with running(globals()) as job:
    scattering = read_diffraction(job.source, job.settings("reading", ReadingSettings))
    job.write(with_optics(scattering, job.settings("diffraction", DiffractionSettings)))
