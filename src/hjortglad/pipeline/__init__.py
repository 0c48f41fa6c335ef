"""What Snakemake needs around the jobs: valid settings, freshness, and a launcher."""
