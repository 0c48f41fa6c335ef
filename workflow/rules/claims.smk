rule claims:
    """Each quantitative statement in the paper's prose, computed and judged."""
    input:
        unless_fresh("claims"),
    output:
        csv="results/claims.csv",
        md=published("results/claims.md", "claims", "Claims"),
        two_components_pdf="figures/two_components.pdf",
        two_components_png=published("figures/two_components.png", "maps", "Claims"),
        hermite_pdf="figures/hermite_plane.pdf",
        hermite_png=published("figures/hermite_plane.png", "maps", "Claims"),
        provenance=record("claims"),
    log:
        "logs/claims.log",
    conda:
        ENVIRONMENT
    params:
        settings={},
        digest=digest({}, ["analysis", "reports"]),
    script:
        "../scripts/claims.py"
