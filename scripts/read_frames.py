from chordwise.campaign.digests import folder_digests
from chordwise.campaign.job import running
from chordwise.imaging.frames.folder import list_frames
from chordwise.imaging.frames.subset import spread_subset
from chordwise.imaging.settings import FrameSettings
from chordwise.process.trends.periods import Period
from chordwise.process.trends.selection import select_frames

with running(globals()) as job:
    settings = job.settings("frames", FrameSettings)
    frames = list_frames(job.source, settings, folder_digests(job.source))
    job.provenance.settings |= job.params.period
    frames = select_frames(frames, Period(**job.params.period), job.read_optional("cld"))
    job.write(frames if job.params.all_needed else spread_subset(frames, settings.most_analysed))
