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
        mem_mb=lambda wildcards, threads: 1000 + 1000 * threads,
        runtime=120,
    params:
        settings=plan.settings("detection"),
        source=plan.masks,
        library=plan.library,
    script:
        "../../scripts/detect_objects.py"


rule describe_shapes:
    """Length, width and shape descriptor of each accepted object."""
    input:
        objects=stage("objects"),
        cld=plan.where(lambda sample: sample.has_trend, stage("cld")),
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
