ARTICLE_CAPTIONS = captions("bias_factors")
ERRATA = ROOT / "docs/errata.md"


rule article:
    """The replication and its extension as an article. Only this rule needs TeX."""
    input:
        unless_fresh("article"),
        unpack(
            lambda wildcards: {
                key: simulated_tables(wildcards)[key] for key in needs.STUDIES
            }
        ),
        comparison=rules.tables.output.comparison,
        passed=rules.check.output.passed,
        claims=rules.claims.output.csv,
        quoted=rules.claims.output.quoted,
        exact_starts=rules.starts.output.csv,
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
