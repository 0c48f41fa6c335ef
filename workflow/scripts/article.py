from hjortglad.pipeline.freshness import versions
from hjortglad.pipeline.job import running
from hjortglad.reproduction.article.document import write_article

with running(snakemake):
    write_article(
        dict(snakemake.input), snakemake.params.captions, versions(), snakemake.output.pdf
    )
