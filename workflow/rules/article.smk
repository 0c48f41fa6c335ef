from hjortglad.pipeline import NEEDS_TEX

ARTICLE_CAPTIONS = captions("bias_factors")
ERRATA = ROOT / "docs/errata.md"


def simulated_table(wildcards):
    """The simulation's result as it stands. It takes minutes, so it is rerun only if that is gone."""
    path = str(rules.simulation.output.estimated)
    # Under its absolute path, no rule claims the file.
    return os.path.abspath(path) if os.path.isfile(path) else path


def article_digest(wildcards):
    if engine.is_main_process and not shutil.which("pdflatex"):
        sys.exit(f"Error: {NEEDS_TEX}")
    files = filter(os.path.isfile, [ERRATA, simulated_table(wildcards)])
    return digest(ARTICLE_CAPTIONS, ["analysis"], files)(wildcards)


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
