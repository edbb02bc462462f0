from chordwise.campaign.calibrations import calibration_of
from chordwise.campaign.job import running
from chordwise.shape.prior import shape_prior
from chordwise.shape.settings import ShapeModelSettings

with running(globals()) as job:
    shapes, settings = job.read_optional("shapes"), job.settings("shape_model", ShapeModelSettings)
    ratio, lender = job.column("aspect_ratio"), calibration_of(job)
    job.write(shape_prior(shapes, ratio, settings, job.tumbling, job.series, lender))
