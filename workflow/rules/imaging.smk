from pathlib import Path

from chordwise.campaign.digests import UNREADABLE, digest_of, input_digest
from chordwise.errors import InputError
from chordwise.imaging.frame_files import mask_files


def masks_digest(sample):
    """The folder of a sample's masks with their hash, so that an edited mask reruns detection."""
    folder = sample.settings.detection.masks
    if not folder:
        return {}
    try:
        masks = mask_files(Path(folder), sample.row.images)
    except InputError:
        return {folder: UNREADABLE}  # the job explains it, and fails this sample alone
    return {folder: digest_of({stem: input_digest(path) for stem, path in masks.items()})}


rule detect_objects:
    """Outlines in every frame, accepted or rejected."""
    input:
        frames=stage("frames"),
    output:
        stage("objects"),
    log:
        log_of("detect_objects"),
    conda:
        ENVIRONMENT
    threads: 2
    resources:
        mem_mb=3000,
        runtime=120,
    params:
        settings=plan.settings("detection"),
        source=plan.of_sample(masks_digest),
        library=plan.library,
    script:
        "../../scripts/detect_objects.py"


rule describe_shapes:
    """Length, width and shape descriptor of each accepted object."""
    input:
        objects=stage("objects"),
    output:
        stage("shapes"),
    log:
        log_of("describe_shapes"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=2000,
        runtime=10,
    params:
        settings=plan.settings("shapes", columns=("pixel_size_um",)),
        library=plan.library,
    script:
        "../../scripts/describe_shapes.py"
