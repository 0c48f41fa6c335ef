from hjortglad.explorer.page import write_explorer
from hjortglad.pipeline.job import running
from hjortglad.pipeline.shards import read_shards

with running(snakemake):
    write_explorer(read_shards(snakemake.input.parts), snakemake.output.html)
