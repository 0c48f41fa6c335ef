STARTS_SETTINGS = pick(
    "cases", "mixtures", "densities", "starts", "kernels", "sample_sizes"
)
STARTS_DIGEST = digest(STARTS_SETTINGS, ["analysis", "explorer", "reproduction"])
# The densities are dealt out to this many jobs, which changes no number.
STARTS_PARTS = 2
STARTS_FIGURES = ("start", "floor", "kernel", "dimension")


rule starts_part:
    """The least exact MISEs for a share of the densities."""
    input:
        unless_fresh("starts_part"),
    output:
        rows="scratch/starts/{part}.json",
    log:
        "logs/starts/{part}.log",
    wildcard_constraints:
        part=r"\d+",
    conda:
        ENVIRONMENT
    params:
        settings=verbatim(STARTS_SETTINGS),
        parts=STARTS_PARTS,
        digest=STARTS_DIGEST,
    script:
        "../scripts/starts_part.py"


rule starts:
    """Exact errors for other densities, starts, kernels and dimensions than the paper's."""
    input:
        unless_fresh("starts"),
        parts=expand(rules.starts_part.output.rows, part=range(STARTS_PARTS)),
    output:
        **{f"{name}_pdf": f"figures/starts/{name}.pdf" for name in STARTS_FIGURES},
        **{
            f"{name}_png": published(
                f"figures/starts/{name}.png", f"starts_{name}", "Starts"
            )
            for name in STARTS_FIGURES
        },
        csv="results/starts.csv",
        md=published("results/starts.md", "starts", "Starts"),
        tex="results/starts.tex",
        provenance=record("starts"),
    log:
        "logs/starts.log",
    conda:
        ENVIRONMENT
    params:
        settings=verbatim(STARTS_SETTINGS),
        digest=STARTS_DIGEST,
    script:
        "../scripts/starts.py"
