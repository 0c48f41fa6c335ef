TABLE_SETTINGS = pick("cases", "mixtures", "sample_sizes")
FIGURE_SETTINGS = pick("cases", "mixtures")
NOT_FOR_THE_PAPER = [
    "estimation",
    "numerics",
    "risk",
    "simulation",
    "extension",
    "explorer",
    "analysis",
    "claims",
    "article",
]
TABLE_DIGEST = digest(TABLE_SETTINGS, NOT_FOR_THE_PAPER)


rule tables:
    """Tables A.1 and A.2, and all published numbers beside the computed ones."""
    input:
        unless_fresh("tables"),
    output:
        a1_csv=published("results/table_a1.csv", "table_a1", "Paper"),
        a1_md="results/table_a1.md",
        a1_tex="results/table_a1.tex",
        a2_csv=published("results/table_a2.csv", "table_a2", "Paper"),
        a2_md="results/table_a2.md",
        a2_tex="results/table_a2.tex",
        comparison=published("results/comparison.csv", "comparison", "Paper"),
        verdict=published("results/reproduction.md", "comparison", "Paper"),
        provenance=record("tables"),
    log:
        "logs/tables.log",
    conda:
        ENVIRONMENT
    params:
        settings=verbatim(TABLE_SETTINGS),
        digest=TABLE_DIGEST,
    script:
        "../scripts/tables.py"


rule check:
    """Fail on an unexplained cell. A job of its own, as a failed job's outputs are deleted."""
    input:
        unless_fresh("check"),
        comparison=rules.tables.output.comparison,
        provenance=rules.tables.output.provenance,
    output:
        passed="scratch/check.passed",
    log:
        "logs/check.log",
    conda:
        ENVIRONMENT
    params:
        digest=TABLE_DIGEST,
    script:
        "../scripts/check.py"


rule bias_factors:
    """The paper's figure, and a close-up of it."""
    input:
        unless_fresh("bias_factors"),
    output:
        pdf="figures/bias_factors.pdf",
        png=published("figures/bias_factors.png", "bias_factors", "Paper"),
        detail_pdf="figures/bias_factors_detail.pdf",
        detail_png=published(
            "figures/bias_factors_detail.png", "bias_factors_detail", "Paper"
        ),
        provenance=record("bias_factors"),
    log:
        "logs/bias_factors.log",
    conda:
        ENVIRONMENT
    params:
        settings=verbatim(FIGURE_SETTINGS),
        digest=digest(FIGURE_SETTINGS, NOT_FOR_THE_PAPER),
    script:
        "../scripts/bias_factors.py"


rule mise_ratio:
    """Table A.2 at a glance."""
    input:
        unless_fresh("mise_ratio"),
        table=rules.tables.output.a2_csv,
        provenance=rules.tables.output.provenance,
    output:
        pdf="figures/mise_ratio.pdf",
        png=published("figures/mise_ratio.png", "mise_ratio", "Paper"),
    log:
        "logs/mise_ratio.log",
    conda:
        ENVIRONMENT
    params:
        digest=TABLE_DIGEST,
    script:
        "../scripts/mise_ratio.py"
