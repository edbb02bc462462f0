rule smooth_number:
    """The smooth number distribution (f3)."""
    input:
        fit=stage("{method}_inversion"),
    output:
        stage("{method}_smoothing"),
    log:
        log_of("{method}_smoothing"),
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
        "../../scripts/smooth_number.py"
