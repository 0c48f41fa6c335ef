ARTICLE_CAPTIONS = captions("bias_factors")
ERRATA = ROOT / "docs/errata.md"


rule article:
    """The replication as an article. Only this rule needs TeX."""
    input:
        unless_fresh("article"),
        comparison=rules.tables.output.comparison,
        passed=rules.check.output.passed,
        claims=rules.claims.output.csv,
        simulated=simulated_table,
        errata=str(ERRATA),
    output:
        pdf=published("results/article.pdf", "article", "Paper"),
        provenance=record("article"),
    log:
        "logs/article.log",
    conda:
        ENVIRONMENT
    params:
        settings={},
        captions=verbatim(ARTICLE_CAPTIONS),
        digest=article_digest,
    script:
        "../scripts/article.py"
