rule published_inversion:
    """The number distribution (f1), and Method 1's aspect ratio (f2)."""
    input:
        matrices=stage("{method}_matrix"),
    output:
        stage("{method}_inversion"),
    log:
        log_of("{method}_inversion"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        library=plan.library,
    script:
        "../../scripts/published_inversion.py"
