from chordwise.campaign.calibrations import calibration_of
from chordwise.campaign.job import running
from chordwise.chords.bayes.estimator import estimate
from chordwise.chords.bayes.settings import ProbeSettings
from chordwise.chords.bayes.solution_warnings import TWO_SHAPES
from chordwise.core.caveats import with_warnings

with running(globals()) as job:
    stages = job.read("cld"), job.read("prior"), job.read("matrices")
    probe = job.settings("probe", ProbeSettings)
    result = estimate(*stages, probe, job.series, calibration_of(job))
    job.write(with_warnings(result, [TWO_SHAPES]) if job.params.two_shapes else result)
