from chordwise.campaign.digests import cache_folder
from chordwise.campaign.job import running
from chordwise.imaging.detectors.detect import detect_objects
from chordwise.imaging.settings import DetectionSettings

with running(globals()) as job:
    objects = detect_objects(
        job.read("frames"),
        job.settings("detection", DetectionSettings),
        threads=job.threads,
        cache_dir=cache_folder("objects", job.params.library),
        progress=job.progress,
    )
    job.write(objects)
