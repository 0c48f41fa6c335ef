from hjortglad.pipeline.job import running
from hjortglad.targets.claims.report import write_claims

with running(snakemake):
    write_claims(dict(snakemake.output), snakemake.params.captions)
