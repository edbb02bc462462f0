from chordwise.campaign.job import running
from chordwise.chords.measured import representative_cld
from chordwise.chords.published.settings import WindowSettings
from chordwise.chords.published.window import search_windows

with running(globals()) as job:
    measured = representative_cld(job.read("cld"), series=job.series)
    job.write(search_windows(measured, job.read("prior"), job.settings("window", WindowSettings)))
