from chordwise.campaign.digests import times_digest


rule read_cld:
    """Chord counts per scan and channel, from any supported export."""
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
        settings=plan.settings("reading"),
        library=plan.library,
    script:
        "../../scripts/read_cld.py"


rule read_frames:
    """The frames of a folder, with their hashes and times."""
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
        file_times=plan.of_sample(
            lambda sample: sample.row.mode == "series" and times_digest(sample.row.images)
        ),
        library=plan.library,
    script:
        "../../scripts/read_frames.py"
