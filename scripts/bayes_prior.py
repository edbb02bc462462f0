from chordwise.campaign.calibrations import calibration_of
from chordwise.campaign.job import running
from chordwise.core.caveats import with_warnings
from chordwise.facets.prior import as_measured, crystal_solid
from chordwise.shape.prior import shape_prior
from chordwise.shape.settings import ShapeModelSettings

with running(globals()) as job:
    shapes, settings = job.read_optional("shapes"), job.settings("shape_model", ShapeModelSettings)
    ratio, lender = job.column("aspect_ratio"), calibration_of(job)
    crystal, guesses = crystal_solid(job.read_optional("habit"), settings)
    settings, tumbling, doubts = as_measured(job.read_optional("solids"), settings, job.tumbling)
    prior = shape_prior(shapes, ratio, settings, tumbling, job.series, lender, crystal)
    job.write(with_warnings(prior, [*guesses, *doubts]))
