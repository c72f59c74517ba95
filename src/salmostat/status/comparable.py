"""The estimates that can be compared from one survey to the next."""

import numpy as np
import pandas as pd

from salmostat.survey.areas import MIN_SITES

_SERIES = ["frame", "species", "lifestage", "scale", "name"]


def comparable(estimates: pd.DataFrame, species: str) -> pd.DataFrame:
    """One species' estimates on the common frame if there is one, and from designed surveys if there are any."""
    rows = estimates[estimates["species"] == species]
    for column, best in (("basis", "design"), ("frame", "common")):
        if (rows[column] == best).any():
            rows = rows[rows[column] == best]
    return rows


def later_years(fished: pd.DataFrame, species: str, year: int) -> list[int]:
    """The years after this one in which the species was fished for, from a table such as `site_densities`."""
    years = fished.loc[fished["species"] == species, "year"].dropna().unique()
    return sorted(int(one) for one in years if one > year)


def like_with_like(estimates: pd.DataFrame, changes: pd.DataFrame) -> pd.Series:
    """Each estimate's mean, adjusted for differences between years in the sites or strata fished (our own rule).

    Where every year fished the same ones, the mean is unchanged. Otherwise the years are joined into a chain index by
    `changes`, and scaled to the same average as their means. A year outside the chain is NaN. The arguments are the
    result tables of those names.
    """
    levels, links = estimates["mean"].astype(float), dict(list(changes.groupby(_SERIES)))
    for series, rows in estimates.groupby(_SERIES):
        means = rows.set_index("year")["mean"].sort_index()
        chain = _chained(means, links.get(series, changes.head(0)))
        levels[rows.index] = chain.reindex(rows["year"]).to_numpy()
    return levels


def _chained(means: pd.Series, changes: pd.DataFrame) -> pd.Series:
    """The longest chain of years, or the latest of equal ones."""
    changes = changes[changes["from_year"].isin(means.index) & changes["to_year"].isin(means.index)]
    steps = changes.sort_values("from_year").drop_duplicates("to_year", keep="last")
    steps = steps[~steps["sites_differ"] | (steps[["from_n", "to_n"]].min(axis="columns") >= MIN_SITES)]
    if len(steps) == len(means) - 1 and not steps["sites_differ"].any():
        return means
    levels, start = means.to_dict(), {year: year for year in means.index}
    for step in steps.sort_values("to_year").itertuples():
        before, start[step.to_year] = levels[step.from_year], start[step.from_year]
        by_ratio = before > 0 and np.isfinite(step.change_percent)
        levels[step.to_year] = before * (1 + step.change_percent / 100) if by_ratio else max(before + step.change, 0)
    starts = pd.Series(start)
    chain = pd.Series(levels)[starts == starts.mode().max()]
    return chain * (means[chain.index].sum() / chain.sum() if chain.any() else 1)
