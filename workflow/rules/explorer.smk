EXPLORER_SETTINGS = pick("mixtures", "densities", "starts")
EXPLORER_DIGEST = digest(EXPLORER_SETTINGS, ["analysis", "reproduction"])
# The densities are dealt out to this many jobs, which changes no number.
EXPLORER_PARTS = 2


rule explorer_part:
    """The exact curves for a share of the densities."""
    input:
        unless_fresh("explorer_part"),
    output:
        records="scratch/explorer/{part}.json",
    log:
        "logs/explorer/{part}.log",
    wildcard_constraints:
        part=r"\d+",
    conda:
        ENVIRONMENT
    params:
        settings=verbatim(EXPLORER_SETTINGS),
        parts=EXPLORER_PARTS,
        digest=EXPLORER_DIGEST,
    script:
        "../scripts/explorer_part.py"


rule explorer:
    """A page on which to compare the two estimators, by density, start, bandwidth and n."""
    input:
        unless_fresh("explorer"),
        parts=expand(rules.explorer_part.output.records, part=range(EXPLORER_PARTS)),
    output:
        html="figures/explorer.html",
        provenance=record("explorer"),
    log:
        "logs/explorer.log",
    conda:
        ENVIRONMENT
    params:
        settings=verbatim(EXPLORER_SETTINGS),
        digest=EXPLORER_DIGEST,
    script:
        "../scripts/explorer.py"
