import pandas as pd

from hjortglad.files.writing import write_text
from hjortglad.pipeline.job import running
from hjortglad.targets.replication.comparison import require_explained

with running(snakemake):
    require_explained(pd.read_csv(snakemake.input.comparison, dtype=str, na_filter=False))
    write_text(snakemake.output.passed, "")
