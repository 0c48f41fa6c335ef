# Snakemake reads this profile unasked, before any config file. Its settings override a --profile's.
__use_yte__: true
__definitions__:
  - |
    def command_line():
        import argparse, os
        parser = argparse.ArgumentParser(add_help=False)
        parser.add_argument("--profile", nargs="?", default=os.getenv("SNAKEMAKE_PROFILE"))
        parser.add_argument("--jobs", "-j", nargs="?")
        parser.add_argument("--snakefile", "-s", default="Snakefile")
        parser.add_argument("--configfile", "--configfiles", nargs="*", default=[])
        parser.add_argument("--config", nargs="*")  # else argparse reads it as --configfile
        return parser.parse_known_args()[0]
  # A --configfile in another encoding, or a read-only home folder, would end in a traceback before
  # the Snakefile is read. So this is the one place where they can get a clear message.
  - |
    import os, sys
    sys.path.insert(0, os.path.abspath(os.path.join(command_line().snakefile, "../src")))
    from hjortglad.pipeline.preflight import exit_unless_runnable
    exit_unless_runnable(command_line().configfile)
# Use all cores, unless the run names a profile or a number of jobs, as every cluster run must.
?if command_line().profile in (None, "none") and command_line().jobs is None:
  cores: all
rerun-incomplete: true
# The default scheduler calls a solver that crashes on Apple silicon:
# https://github.com/snakemake/snakemake/issues/3007
scheduler: greedy
