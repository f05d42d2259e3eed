"""Published Bass coefficients of real products."""

from importlib.resources import files

import pandas as pd

CREDIT = (
    "Yearly coefficients attributed to Bass (1969), Management Science, read from a secondary "
    "copy and not checked against the article; and averages over the literature compiled by "
    "Christophe Van den Bulte, from the appendix of DecisionPro's Bass forecasting tutorial."
)
CAVEAT = "The products overlap with, but are not, the 68 that the paper plots. A tick is a year."


def literature_points() -> pd.DataFrame:
    """`product`, yearly `p` and `q`, and `source`. Show them with `CREDIT` and `CAVEAT`."""
    with files("analysis").joinpath("data/literature_pq.csv").open("rb") as file:
        return pd.read_csv(file)
