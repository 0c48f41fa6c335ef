from hjortglad.pipeline.job import running
from hjortglad.pipeline.receipts import versions
from hjortglad.targets.article.document import write_article

with running(snakemake):
    inputs = dict(snakemake.input) | snakemake.params.files
    write_article(inputs, snakemake.params.captions, versions(), snakemake.output.pdf)
