from hjortglad.pipeline.shards import shard_paths, study_settings

SIMULATION_SETTINGS = project.pick(
    "cases", "mixtures", "densities", "starts", "rivals", "simulation"
)
SIMULATION_FIGURES = {
    f"{study}_{kind}": f"figures/simulation/{study}.{kind}"
    for study in ("defaults", "starts", "berlinet_devroye", "rules", "dimensions")
    for kind in ("pdf", "png")
}


rule shard:
    """A range of one study's replicates."""
    output:
        records="scratch/shards/{study}/{digest}/{first}-{stop}.json",
    log:
        "logs/shards/{study}/{digest}/{first}-{stop}.log",
    wildcard_constraints:
        study="|".join(project.studies),
        first=r"\d+",
        stop=r"\d+",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=lambda wildcards, attempt: 60 * attempt,
    params:
        settings=lambda wildcards: study_settings(project.settings, wildcards.study),
    message:
        "Simulating {wildcards.study}: replicates {wildcards.first} to {wildcards.stop}"
    script:
        "../scripts/shard.py"


rule simulation:
    """The tables, figures and report of all the studies."""
    input:
        unpack(
            lambda wildcards: {
                study: shard_paths(project.settings, study)
                for study in project.studies
            }
        ),
    output:
        **{study: f"results/simulation/{study}.csv" for study in project.studies},
        **{
            key: published(path, "simulation", "Simulation")
            for key, path in SIMULATION_FIGURES.items()
        },
        summary=published("results/simulation/summary.md", "simulation", "Simulation"),
        provenance=record("simulation"),
    log:
        "logs/simulation.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=4000,
        runtime=30,
    params:
        settings=verbatim(SIMULATION_SETTINGS),
    script:
        "../scripts/simulation.py"
