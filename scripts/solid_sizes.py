from chordwise.campaign.job import running
from chordwise.core.caveats import warnings_of, with_warnings
from chordwise.facets.sizes import sizes_from_solids
from chordwise.shape.image_sizes import sizes_from_images, untilted
from chordwise.shape.time_windows import latest_objects

with running(globals()) as job:
    solids, shapes = job.read("solids"), job.read("shapes")
    if "object" in solids.dims:
        of_scale = (text for text in warnings_of(shapes) if text.startswith("Implausible pixel"))
        solids = with_warnings(solids, of_scale)
        job.write(sizes_from_solids(solids, job.column("mode")))
    else:
        shapes = untilted(shapes, job.read("prior"))
        shapes = latest_objects(shapes) if job.series else shapes
        job.write(with_warnings(sizes_from_images(shapes), warnings_of(solids)))
