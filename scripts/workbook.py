from pathlib import Path

from chordwise.campaign.job import running
from chordwise.reports.origins import origins_of
from chordwise.reports.workbook import write_workbook

with running(globals()) as job:
    path, sections = Path(job.output[0]), list(map(Path, job.input.sections))
    origins = origins_of(path.parent, job.read_results(), sections, job.params.overridden)
    tables = (list(map(Path, job.input[name])) for name in ("distributions", "trends", "events"))
    distributions, trends, events = tables
    summary, settings = Path(job.input.summary), origins.settings_rows()
    write_workbook(path, summary, distributions, trends, events, settings, job.params.notes)
