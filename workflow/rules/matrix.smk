rule published_matrix:
    """Li-Wilkinson transformation matrices at the best windows."""
    input:
        prior=stage("{method}_prior"),
        windows=stage("{method}_window"),
    output:
        stage("{method}_matrix"),
    log:
        log_of("{method}_matrix"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        library=plan.library,
    script:
        "../../scripts/published_matrix.py"
