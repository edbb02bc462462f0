from chordwise.campaign.job import running
from chordwise.caveats import warnings_of, with_warnings
from chordwise.morphology.runs import measured_run, require_followed_shape
from chordwise.morphology.settings import MorphologySettings
from chordwise.readers.process_table import read_process_table
from chordwise.readers.settings import ReadingSettings

with running(globals()) as job:
    process = read_process_table(job.source, job.settings("reading", ReadingSettings))
    require_followed_shape(job.read("cld"), job.read("prior"), job.source)
    trend = with_warnings(job.read("trend"), warnings_of(job.read("final")))
    solubility_g_per_kg = MorphologySettings.restored(job.params.settings).solubility_g_per_kg
    job.write(measured_run(trend, process, solubility_g_per_kg or {}))
