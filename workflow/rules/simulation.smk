SIMULATION_SETTINGS = pick("cases", "mixtures", "simulation")
SIMULATION_FIGURES = {
    f"{study}_{kind}": f"figures/simulation/{study}.{kind}"
    for study in ("defaults", "rules", "dimensions")
    for kind in ("pdf", "png")
}

if workflow.is_main_process:
    discard_unfinished(path for paths in SHARDS.values() for path in paths)


rule shard:
    """A range of one study's replicates."""
    output:
        records="scratch/shards/{study}/{digest}/{first}-{stop}.json",
    log:
        "logs/shards/{study}/{digest}/{first}-{stop}.log",
    wildcard_constraints:
        study="|".join(STUDIES),
        first=r"\d+",
        stop=r"\d+",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=lambda wildcards, attempt: 60 * attempt,
    params:
        settings=lambda wildcards: study_settings(SETTINGS, wildcards.study),
    message:
        "Simulating {wildcards.study}: replicates {wildcards.first} to {wildcards.stop}"
    script:
        "../scripts/shard.py"


rule simulation:
    """The tables, figures and report of all the studies."""
    input:
        **SHARDS,
        stamp=stamp("simulation", SIMULATION_SETTINGS, ["analysis", "reproduction"]),
    output:
        **{study: f"results/simulation/{study}.csv" for study in STUDIES},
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
