from chordwise.campaign.digests import times_digest


rule read_cld:
    """Chord counts per scan and channel, from any supported exports, and which scans to use."""
    output:
        stage("cld"),
    log:
        log_of("read_cld"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=2000,
        runtime=10,
    params:
        source=plan.source("cld"),
        settings=plan.settings("reading", "scans", columns=("mode",)),
        period=plan.of_sample(lambda sample: sample.period),
        library=plan.library,
    script:
        "../../scripts/read_cld.py"


rule read_frames:
    """The frames of a folder, with their hashes and times."""
    input:
        cld=plan.where(lambda sample: sample.row.cld and sample.period, stage("cld")),
    output:
        stage("frames"),
    log:
        log_of("read_frames"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=30,
    params:
        source=plan.source("images"),
        settings=plan.settings("frames"),
        period=plan.of_sample(lambda sample: sample.period),
        file_times=plan.of_sample(
            lambda sample: bool(sample.row.mode != "steady" or sample.period)
            and times_digest(sample.row.images)
        ),
        # A subset could lose the frames that have a mask, or a partner from the other camera.
        all_needed=plan.of_sample(
            lambda sample: bool(sample.settings.detection.masks or sample.row.images_right)
        ),
        library=plan.library,
    script:
        "../../scripts/read_frames.py"


rule read_log:
    """Temperature and other readings against time."""
    output:
        stage("log"),
    log:
        log_of("read_log"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=2000,
        runtime=10,
    params:
        source=plan.source("log"),
        settings=plan.settings("reading", "log"),
        library=plan.library,
    script:
        "../../scripts/read_log.py"
