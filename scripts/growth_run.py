from chordwise.campaign.job import running
from chordwise.core.caveats import warnings_of, with_warnings
from chordwise.process.morphology.runs import measured_run, require_followed_shape
from chordwise.process.trends.settings import LogSettings
from chordwise.readers.logs.process_log import read_log
from chordwise.readers.settings import ReadingSettings

with running(globals()) as job:
    reading, log = job.settings("reading", ReadingSettings), job.settings("log", LogSettings)
    process = read_log(job.source, reading, log.temperature_column, concentration=True)
    require_followed_shape(job.read("cld"), job.read("prior"), job.source)
    trend = with_warnings(job.read("trend"), warnings_of(job.read("final")))
    solubility = job.params.settings["morphology.solubility_g_per_kg"]
    job.write(measured_run(trend, process, solubility, log.clock_offset_s))
