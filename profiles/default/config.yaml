# Snakemake reads this unasked, and lets it override any --profile. So it sets the cores only for a
# run that names neither a profile nor a number of jobs, one of which every cluster run must do.
__use_yte__: true
__definitions__:
  - |
    def is_local():
        import argparse, os
        parser = argparse.ArgumentParser(add_help=False)
        parser.add_argument("--profile", nargs="?", default=os.getenv("SNAKEMAKE_PROFILE"))
        parser.add_argument("--jobs", "-j", nargs="?")
        given = parser.parse_known_args()[0]
        return given.profile in (None, "none") and given.jobs is None
?if is_local():
  cores: all
rerun-incomplete: true
