from chordwise.campaign.job import running
from chordwise.chords.bayes.estimator import estimate
from chordwise.chords.bayes.settings import ProbeSettings, SeriesSettings
from chordwise.chords.bayes.solution_warnings import TWO_SHAPES
from chordwise.core.caveats import with_warnings

with running(globals()) as job:
    stages = job.read("cld"), job.read("prior"), job.read("matrices")
    series = SeriesSettings(job.params.average_scans) if job.series else None
    if series:
        job.record_setting("series", {"average_scans": series.average_scans})
    result = estimate(*stages, job.settings("probe", ProbeSettings), series)
    job.write(with_warnings(result, [TWO_SHAPES]) if job.params.two_shapes else result)
