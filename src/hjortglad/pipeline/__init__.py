"""What the Snakefile needs before any job runs: valid settings and freshness."""
