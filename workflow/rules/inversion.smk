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


rule bayes_inversion:
    """The recommended size distribution, with its intervals."""
    input:
        cld=stage("cld"),
        prior=stage("bayes_prior"),
        matrices=stage("bayes_matrix"),
    output:
        result("bayes"),
    log:
        log_of("bayes_inversion"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=2000,
        runtime=10,
    params:
        settings=plan.settings("probe", columns=("mode",)),
        two_shapes=plan.of_sample(lambda sample: sample.settings.two_shapes.wanted),
        average_scans=plan.of_sample(
            lambda sample: sample.has_trend and sample.settings.series.average_scans
        ),
        library=plan.library,
    script:
        "../../scripts/bayes_inversion.py"


rule image_sizes:
    """The size distribution from the frames alone."""
    input:
        shapes=stage("shapes"),
    output:
        result("images"),
    log:
        log_of("image_sizes"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        settings=plan.settings(columns=("orientation", "mode")),
        library=plan.library,
    script:
        "../../scripts/image_sizes.py"
