from chordwise.campaign.digests import cache_folder
from chordwise.campaign.job import running
from chordwise.campaign.shared_frames import turn_at_frames
from chordwise.imaging.detectors.detect import detect_objects
from chordwise.imaging.settings import DetectionSettings

with running(globals()) as job:
    frames, cache = job.read("frames"), cache_folder("objects", job.params.library)
    with turn_at_frames(cache, frames.attrs["folder"]):
        objects = detect_objects(
            frames,
            job.settings("detection", DetectionSettings),
            threads=job.threads,
            cache_dir=cache,
            progress=job.progress,
        )
    job.write(objects)
