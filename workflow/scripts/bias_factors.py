from hjortglad.pipeline.job import running
from hjortglad.plotting.style import render
from hjortglad.reproduction.bias_figure import bias_detail_figure, bias_figure
from hjortglad.reproduction.tables import select_cases

with running(snakemake):
    cases, output = select_cases(**snakemake.params.settings), snakemake.output
    render(lambda: bias_figure(cases), output.pdf, output.png)
    render(lambda: bias_detail_figure(cases), output.detail_pdf, output.detail_png)
