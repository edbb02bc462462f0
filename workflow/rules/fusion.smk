rule pareto_fusion:
    """The published fusion of chords and scattering, at the knee of the Pareto curve."""
    input:
        cld=stage("cld"),
        scattering=stage("scattering"),
        spheres=stage("scattering_matrix"),
        by_light=result("diffraction"),
    output:
        result("pareto"),
    log:
        log_of("pareto_fusion"),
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
        "../../scripts/pareto_fusion.py"


rule joint_fusion:
    """One length distribution for the chords, the scattering and the frames."""
    input:
        cld=stage("cld"),
        prior=stage("bayes_prior"),
        matrices=stage("bayes_matrix"),
        by_chords=result("bayes"),
        calibration=materials.calibration,
        scattering=stage("scattering"),
        spheres=stage("scattering_matrix"),
    output:
        result("joint"),
    log:
        log_of("joint_fusion"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=2000,
        runtime=10,
    params:
        settings=plan.settings("probe", columns=("mode",)),
        stored_calibration=materials.stored,
        library=plan.library,
    script:
        "../../scripts/joint_fusion.py"
