ruleorder: read_particles > describe_shapes


rule read_particles:
    """Lengths and widths from a table, in place of those measured in frames."""
    output:
        stage("shapes"),
    log:
        log_of("read_particles"),
    wildcard_constraints:
        sample=plan.named(lambda sample: sample.row.particles),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=2000,
        runtime=10,
    params:
        source=plan.source("particles"),
        settings=plan.settings("reading", "shapes", columns=("pixel_size_um",)),
        library=plan.library,
    script:
        "../../scripts/read_particles.py"
