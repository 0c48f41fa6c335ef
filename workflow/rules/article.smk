rule article:
    """The replication and its extension as an article. Only this rule needs TeX."""
    input:
        studies_if_missing,
        comparison=rules.tables.output.comparison,
        passed=rules.check.output.passed,
        claims=rules.claims.output.csv,
        quoted=rules.claims.output.quoted,
        exact_starts=rules.starts.output.csv,
    output:
        pdf=published("results/article.pdf", "article", "Paper"),
        provenance=record("article"),
    log:
        "logs/article.log",
    conda:
        ENVIRONMENT
    params:
        settings={},
        files=lambda wildcards: project.article_files(
            by_study(rules.study.output.csv, needs.STUDIES)
        ),
        captions=verbatim(project.captions("bias_factors")),
    script:
        "../scripts/article.py"
