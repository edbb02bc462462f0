rule volume_distribution:
    """The volume distribution, which completes a published method's result."""
    input:
        smoothed=stage("{method}_smoothing"),
    output:
        result("{method}"),
    log:
        log_of("{method}_volume"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        settings=plan.settings("smoothing"),
        library=plan.library,
    script:
        "../../scripts/volume_distribution.py"
