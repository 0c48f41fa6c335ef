"""What Snakemake needs around the jobs: valid settings, freshness, and a launcher."""

# This variable tells the workflow that `hjortglad reproduce` runs it, and from which folder.
CALLED_FROM = "HJORTGLAD_CALLED_FROM"

NEEDS_TEX = "the article needs pdflatex: install TeX Live (on Debian or Ubuntu, texlive-latex-base)"
