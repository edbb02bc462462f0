from chordwise.campaign.digests import folder_digests
from chordwise.campaign.job import running
from chordwise.imaging.frames.folder import list_frames
from chordwise.imaging.settings import FrameSettings

with running(globals()) as job:
    settings = job.settings("frames", FrameSettings)
    job.write(list_frames(job.source, settings, folder_digests(job.source)))
