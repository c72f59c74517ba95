"""The estimates that can be compared from one survey to the next."""

import pandas as pd


def comparable(estimates: pd.DataFrame, species: str) -> pd.DataFrame:
    """One species' estimates on the common frame if there is one, and from designed surveys if there are any."""
    rows = estimates[estimates["species"] == species]
    for column, best in (("basis", "design"), ("frame", "common")):
        if (rows[column] == best).any():
            rows = rows[rows[column] == best]
    return rows
