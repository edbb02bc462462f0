from chordwise.campaign.materials import CALIBRATION, Materials, on_reference

materials = Materials(plan)
plan.targets += materials.targets
plan.warnings += materials.warnings


rule calibrate_probe:
    """The probe's response to one material, from all its samples whose sizes are known."""
    input:
        cld=materials.stages("cld"),
        prior=materials.stages("bayes_prior"),
        matrices=materials.stages("bayes_matrix"),
        references=materials.stages("reference_records"),
    output:
        CALIBRATION,
    log:
        log_of("calibrate_probe"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=2000,
        runtime=20,
    params:
        settings=plan.settings("probe", columns=("material",)),
        roles=materials.roles,
        library=plan.library,
    script:
        "../../scripts/calibrate_probe.py"
