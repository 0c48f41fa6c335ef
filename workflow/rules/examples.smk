rule dataset:
    """One entry of `datasets:`, through the same code as `hjortglad fit`."""
    input:
        unless_fresh("dataset"),
        file=dataset_file,
    output:
        csv="results/examples/{name}.csv",
        summary=published("results/examples/{name}.txt", "dataset", "Examples"),
        pdf="figures/examples/{name}.pdf",
        png=published("figures/examples/{name}.png", "dataset", "Examples"),
        provenance=record("examples/{name}"),
    log:
        "logs/examples/{name}.log",
    conda:
        ENVIRONMENT
    params:
        settings=lambda wildcards: SETTINGS["datasets"][wildcards.name],
        digest=dataset_digest,
    script:
        "../scripts/dataset.py"


rule examples:
    input:
        expand(rules.dataset.output, name=list(SETTINGS["datasets"])),
