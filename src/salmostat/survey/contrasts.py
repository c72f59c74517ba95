"""Whether a measured variable differs clearly between regions, or between small and large rivers."""

import pandas as pd

from salmostat.survey.areas import MIN_SITES


def with_contrasts(means: pd.DataFrame) -> pd.DataFrame:
    """Compare the highest region with the lowest, and the largest river order with the smallest (our own rule).

    The first of each pair gets the other's name as `compared_with`, and is `clear` if their intervals do not overlap.
    Each frame, year and variable has its own pairs, from the areas with enough sites. `means` needs `frame`, `year`,
    `variable`, `scale`, `name`, `n`, `mean`, `lower` and `upper`.
    """
    order = pd.to_numeric(means["name"].where(means["scale"] == "order"), errors="coerce")
    ranked = means.assign(rank=order.mask(means["scale"] == "region", means["mean"]))
    ranked = ranked[ranked["rank"].notna() & (ranked["n"] >= MIN_SITES)].sort_values("rank", kind="stable")
    groups = ranked.groupby(["frame", "year", "variable", "scale"])
    own = ranked[(groups.cumcount(ascending=False) == 0) & (groups.cumcount() > 0)]
    other = groups[["name", "lower", "upper"]].transform("first").loc[own.index]
    apart = (own["lower"] > other["upper"]) | (own["upper"] < other["lower"])
    return means.assign(
        compared_with=other["name"].reindex(means.index).astype("str"),
        clear=apart.reindex(means.index, fill_value=False),
    )
