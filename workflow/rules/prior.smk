rule published_prior:
    """Method 1's interval of aspect ratios, or Method 2's range at each size."""
    input:
        shapes=plan.where(lambda sample: sample.has_shapes, stage("shapes")),
    output:
        stage("{method}_prior"),
    log:
        log_of("{method}_prior"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        settings=plan.settings("{method}", columns=("aspect_ratio",)),
        library=plan.library,
    script:
        "../../scripts/published_prior.py"
