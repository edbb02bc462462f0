from chordwise.campaign.job import running
from chordwise.inversion.bayes.estimator import estimate
from chordwise.inversion.bayes.settings import ProbeSettings, SeriesSettings

with running(globals()) as job:
    stages = job.read("cld"), job.read("prior"), job.read("matrices")
    series = SeriesSettings(job.params.average_scans) if job.series else None
    job.write(estimate(*stages, job.settings("probe", ProbeSettings), series))
