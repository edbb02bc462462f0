from chordwise.campaign.job import running
from chordwise.chords.bayes.calibration import calibrate
from chordwise.chords.bayes.data import sample_data
from chordwise.chords.bayes.settings import ProbeSettings
from chordwise.reference.repeats import choose_records
from chordwise.reference.sensor import with_reference
from chordwise.reference.settings import ReferenceSettings

with running(globals()) as job:
    samples, references = [], iter(job.input.references)
    stages = zip(job.input.cld, job.input.prior, job.input.matrices, strict=True)
    for role, paths in zip(job.params.roles, stages, strict=True):
        cld, prior, matrices = map(job.read_of_another, paths)
        data = sample_data(cld, prior, matrices, role["series"])
        if role["reference"]:
            settings = ReferenceSettings(**role["reference"])
            records = job.read_of_another(next(references))
            data = with_reference(data, choose_records(records, role["sample"], settings), settings)
        samples.append(data)
    job.write(calibrate(samples, job.settings("probe", ProbeSettings)))
