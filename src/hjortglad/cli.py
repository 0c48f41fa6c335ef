"""The `hjortglad` command."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from hjortglad import __version__
from hjortglad.pipeline.launch import reproduce


def main(argv: Sequence[str] | None = None) -> int:
    """Run a subcommand; bad input gives a one-line message and status 2."""
    arguments = _parser().parse_args(argv)
    try:
        return reproduce(arguments.directory, arguments.cores, arguments.configfile)
    except (ValueError, OSError) as error:
        print(f"hjortglad: error: {error}", file=sys.stderr)
        return 2


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="hjortglad", description="Density estimation with a parametric start."
    )
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(dest="command", required=True)

    paper = commands.add_parser("reproduce", help="regenerate and check the paper's tables")
    paper.add_argument("directory", metavar="DIR", type=Path, help="where to write the results")
    paper.add_argument("--cores", default="all", help="how many cores to use (default: all)")
    paper.add_argument("--configfile", type=Path, help="YAML that overrides the default settings")
    return parser
