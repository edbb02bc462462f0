from chordwise.campaign.job import running
from chordwise.chords.published.prior import method1_prior, method2_prior
from chordwise.shape.settings import Method1Settings, Method2Settings
from chordwise.shape.time_windows import latest_objects

with running(globals()) as job:
    shapes = job.read_optional("shapes")
    if shapes is not None and job.series:
        shapes = latest_objects(shapes)
    if shapes is not None and job.wildcards.method == "method2":
        job.write(method2_prior(shapes, job.settings("method2", Method2Settings)))
    else:
        settings = job.settings("method1", Method1Settings)
        job.write(method1_prior(shapes, job.column("aspect_ratio"), settings))
