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


rule bayes_matrix:
    """Chords from one particle of each size, weighted by the chance of a hit."""
    input:
        cld=stage("cld"),
        prior=stage("bayes_prior"),
    output:
        stage("bayes_matrix"),
    log:
        log_of("bayes_matrix"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        library=plan.library,
    script:
        "../../scripts/bayes_matrix.py"
