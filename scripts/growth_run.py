from chordwise.campaign.job import running
from chordwise.core.caveats import warnings_of, with_warnings
from chordwise.process.morphology.runs import measured_run, require_followed_shape
from chordwise.readers.logs.process_table import read_process_table
from chordwise.readers.settings import ReadingSettings

with running(globals()) as job:
    process = read_process_table(job.source, job.settings("reading", ReadingSettings))
    require_followed_shape(job.read("cld"), job.read("prior"), job.source)
    trend = with_warnings(job.read("trend"), warnings_of(job.read("final")))
    job.write(measured_run(trend, process, job.params.settings["morphology.solubility_g_per_kg"]))
