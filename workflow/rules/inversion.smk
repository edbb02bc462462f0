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
        calibration=materials.calibration,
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
        stored_calibration=materials.stored,
        library=plan.library,
    script:
        "../../scripts/bayes_inversion.py"


rule image_sizes:
    """The size distribution from the frames alone."""
    input:
        shapes=stage("shapes"),
        prior=stage("bayes_prior"),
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
        settings=plan.settings(columns=("mode",)),
        library=plan.library,
    script:
        "../../scripts/image_sizes.py"
