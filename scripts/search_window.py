from chordwise.campaign.job import running
from chordwise.inversion.measured import representative_cld
from chordwise.inversion.published.window import search_windows
from chordwise.inversion.settings import WindowSettings

with running(globals()) as job:
    measured = representative_cld(job.read("cld"), series=job.series)
    job.write(search_windows(measured, job.read("prior"), job.settings("window", WindowSettings)))
