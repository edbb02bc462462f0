rule search_window:
    """Lmin and Lmax, over window sizes and positions."""
    input:
        cld=stage("cld"),
        prior=stage("{method}_prior"),
    output:
        stage("{method}_window"),
    log:
        log_of("{method}_window"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        settings=plan.settings("window", columns=("mode",)),
        library=plan.library,
    script:
        "../../scripts/search_window.py"
