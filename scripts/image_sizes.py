from chordwise.campaign.job import running
from chordwise.core.caveats import with_warnings
from chordwise.shape.image_sizes import sizes_from_images, untilted
from chordwise.shape.time_windows import latest_objects

with running(globals()) as job:
    shapes = untilted(job.read("shapes"), job.read("prior"))
    if job.series and "time" in shapes:
        latest = latest_objects(shapes)
        note = (
            f"This is the end of the run: the last {latest.sizes['object']} of "
            f"{shapes.sizes['object']} objects, with times from {shapes.attrs['time_source']}."
        )
        if latest.sizes["object"] < shapes.sizes["object"]:
            shapes = with_warnings(latest, [note])
    job.write(sizes_from_images(shapes))
