"""Rod catches added up for the country and its regions, as an index of spawners."""

import numpy as np
import pandas as pd

from salmostat.core.names import fold_each
from salmostat.core.problems import Problems

_COLUMNS = ["scale", "name", "spawner_year", "rivers", "coverage", "catch", "wetted_area", "catch_per_km2"]


def area_catches(
    catches: pd.DataFrame, wetted: pd.DataFrame | None, years: list[int], problems: Problems
) -> pd.DataFrame:
    """The catch of the country and of each region in these years.

    `catches` needs `river`, `region`, `year`, `grilse` and `msw`. `coverage` is the share of the usual catch that comes
    from the rivers which reported that year, since a missing row does not mean a catch of zero.
    """
    rivers = _river_catches(catches[catches["year"].isin(years)], catches, problems)
    by_river, by_region = _areas(wetted, rivers, catches, problems)
    rivers["wetted_area"] = fold_each(rivers["river"]).map(by_river).astype(float)
    national = _add_up(rivers.assign(name="all")).assign(scale="national", wetted_area=np.nan)
    regional = _add_up(rivers.dropna(subset="region").rename(columns={"region": "name"})).assign(scale="region")
    whole = fold_each(regional["name"]).map(by_region).astype(float)
    regional["wetted_area"] = regional["wetted_area"].fillna(whole)
    if wetted is not None:
        for name in regional.loc[regional["wetted_area"].isna(), "name"].unique():
            lacking = rivers.loc[(rivers["region"] == name) & rivers["wetted_area"].isna(), "river"].unique()
            problem = f"`wetted_areas` has no area for the region {name}, nor for its river {lacking[0]}."
            problems.add("warning", problem, "The region is not in the Ricker fit. Give the region or all its rivers.")
    table = pd.concat([national, regional], ignore_index=True).rename(columns={"year": "spawner_year"})
    return table.assign(catch_per_km2=table["catch"] / table["wetted_area"])[_COLUMNS]


def _river_catches(wanted: pd.DataFrame, catches: pd.DataFrame, problems: Problems) -> pd.DataFrame:
    """One row for each river and year, with the river's region and its usual catch over those years."""
    regions = catches.dropna(subset="region").groupby("river")["region"].agg(["first", "nunique"])
    for river in regions.index[regions["nunique"] > 1]:
        problem = f"`adult_catches` puts {river} in more than one region."
        problems.add("warning", problem, "Each of its rows counts for the region that the row names.")
    # A region written once holds for all the river's rows.
    region = wanted["region"].fillna(wanted["river"].map(regions.loc[regions["nunique"] == 1, "first"]).astype("str"))
    rows = wanted.assign(region=region.astype("str"), catch=wanted["grilse"] + wanted["msw"])
    if len(regions):
        for river in rows.loc[rows["region"].isna(), "river"].unique():
            problem = f"`adult_catches` gives no region for {river}."
            problems.add("warning", problem, "Its catch is compared with juveniles only nationally.")
    rivers = rows.groupby(["region", "river", "year"], as_index=False, dropna=False)["catch"].sum()
    usual = rivers.groupby(["region", "river"], dropna=False)["catch"].transform("mean")
    return rivers.assign(usual=usual, split=rivers["river"].isin(regions.index[regions["nunique"] > 1]))


def _areas(
    wetted: pd.DataFrame | None, rivers: pd.DataFrame, catches: pd.DataFrame, problems: Problems
) -> list[pd.Series]:
    """The wetted areas of rivers, and of whole regions, by name."""
    if wetted is None:
        return [pd.Series(dtype=float)] * 2
    found = []
    for column in ("river", "region"):
        rows = wetted.dropna(subset=column)
        keys = fold_each(rows[column])
        unknown = rows[~keys.isin(fold_each(catches[column].dropna()))]
        texts = [f"{name} is not a {column} of `adult_catches`." for name in unknown[column]]
        problems.add_rows("warning", unknown, texts, "Its area was not used. Check the spelling.", column)
        found.append(rows["wetted_area"].groupby(keys).sum())
    # There is no telling how a river's area divides between two regions.
    found[0] = found[0].drop(fold_each(rivers.loc[rivers["split"], "river"]), errors="ignore")
    return found


def _add_up(rivers: pd.DataFrame) -> pd.DataFrame:
    groups = rivers.groupby(["name", "year"])
    totals = groups.agg(rivers=("river", "nunique"), catch=("catch", "sum"), usual=("usual", "sum"))
    totals["wetted_area"] = groups["wetted_area"].sum(skipna=False)
    totals = totals.reset_index()
    parts = rivers.drop_duplicates([column for column in ("name", "region", "river") if column in rivers])
    expected = totals["name"].map(parts.groupby("name")["usual"].sum()).astype(float)
    return totals.assign(coverage=(totals["usual"] / expected.where(expected > 0)).fillna(1).round(12))
