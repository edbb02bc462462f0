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
        settings=plan.settings("{method}", columns=("aspect_ratio", "mode")),
        library=plan.library,
    script:
        "../../scripts/published_prior.py"


rule bayes_prior:
    """The distribution of aspect ratio at each length, and through time."""
    input:
        shapes=plan.where(lambda sample: sample.has_shapes, stage("shapes")),
        calibration=materials.shape_lender,
        habit=plan.where(lambda sample: sample.settings.crystal.given, stage("habit")),
        solids=plan.where(lambda sample: sample.row.images_right, stage("solids")),
    output:
        stage("bayes_prior"),
    log:
        log_of("bayes_prior"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        settings=plan.settings("shape_model", columns=("aspect_ratio", "orientation", "mode")),
        stored_calibration=materials.stored,
        library=plan.library,
    script:
        "../../scripts/bayes_prior.py"
