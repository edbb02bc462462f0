plan.sections += plan.each(
    "results/{sample}/scattering_figures", lambda sample: sample.row.diffraction
)


rule read_diffraction:
    """Intensity per repeat and detector, with the optics that apply."""
    output:
        stage("scattering"),
    log:
        log_of("read_diffraction"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        source=plan.source("diffraction"),
        settings=plan.settings("reading", "diffraction"),
        library=plan.library,
    script:
        "../../scripts/read_diffraction.py"


rule scattering_matrix:
    """Light from one sphere of each size. Samples with the same optics share the work."""
    input:
        scattering=stage("scattering"),
    output:
        stage("scattering_matrix"),
    log:
        log_of("scattering_matrix"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        library=plan.library,
    script:
        "../../scripts/scattering_matrix.py"


rule diffraction_inversion:
    """The spheres that would scatter as the sample does."""
    input:
        scattering=stage("scattering"),
        spheres=stage("scattering_matrix"),
        shapes=plan.where(lambda sample: sample.has_shapes, stage("shapes")),
    output:
        result("diffraction"),
    log:
        log_of("diffraction_inversion"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        settings=plan.settings(columns=("aspect_ratio",)),
        library=plan.library,
    script:
        "../../scripts/diffraction_inversion.py"


rule scattering_figures:
    """The fit to each detector, and the sensors compared."""
    input:
        results=plan.results,
    output:
        directory("results/{sample}/scattering_figures"),
    log:
        log_of("scattering_figures"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        library=plan.library,
    script:
        "../../scripts/scattering_figures.py"
