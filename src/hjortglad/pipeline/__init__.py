"""What Snakemake needs around the jobs: valid settings, and receipts that show what is stale."""

# `hjortglad reproduce` sets this environment variable to the folder from which it was called.
CALLED_FROM = "HJORTGLAD_CALLED_FROM"
