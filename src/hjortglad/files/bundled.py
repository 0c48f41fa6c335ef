"""The files that come with the package: the workflow and the example data."""

from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd


def workflow_root() -> Path:
    """The folder with the Snakefile: bundled in an installed package, or else the checkout."""
    package = Path(__file__).resolve().parents[1]
    return package / "_bundled" if (package / "_bundled").is_dir() else package.parents[1]


def example_data(name: str) -> "pd.DataFrame":
    """Load one of the small data sets that the manual uses.

    Parameters
    ----------
    name : {"faithful", "rivers", "seattle", "simulated_rainfall"}
        - "faithful": 272 eruptions of the Old Faithful geyser, and the wait after each, in minutes.
          From Azzalini and Bowman (1990) and Härdle (1991), through R's `datasets`.
        - "rivers": the lengths of 141 North American rivers. From the World Almanac (1975) and
          McNeil (1977), through R's `datasets`.
        - "seattle": daily rain, temperatures and mean wind speed in Seattle, 2012 to 2015.
          Public-domain records of the US weather agency NOAA, through `vega-datasets`.
        - "simulated_rainfall": 730 days of rain, simulated for this package.

    Returns
    -------
    pandas.DataFrame
    """
    import pandas as pd

    paths = {path.stem: path for path in workflow_root().joinpath("data").glob("*.csv")}
    if not isinstance(name, str) or name not in paths:
        raise ValueError(f"unknown example data {name!r}: choose from {', '.join(sorted(paths))}")
    table = pd.read_csv(paths[name])
    return table.assign(date=pd.to_datetime(table["date"])) if "date" in table else table
