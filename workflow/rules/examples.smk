rule dataset:
    """One entry of `datasets:`, through the same code as `hjortglad fit`."""
    input:
        lambda wildcards: project.dataset_input(wildcards.name),
    output:
        csv="results/examples/{name}.csv",
        summary=published("results/examples/{name}.txt", "dataset", "Examples"),
        pdf="figures/examples/{name}.pdf",
        png=published("figures/examples/{name}.png", "dataset", "Examples"),
        provenance=record("examples/{name}"),
    log:
        "logs/examples/{name}.log",
    wildcard_constraints:
        name="|".join(project.settings["datasets"]),
    conda:
        ENVIRONMENT
    params:
        settings=lambda wildcards: project.settings["datasets"][wildcards.name],
        files=lambda wildcards: {"file": project.dataset_file(wildcards.name)},
    script:
        "../scripts/dataset.py"


rule examples:
    input:
        expand(rules.dataset.output, name=list(project.settings["datasets"])),
