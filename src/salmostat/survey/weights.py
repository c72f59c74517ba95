"""Which sites count in each year's survey, and for how much river."""

import pandas as pd

from salmostat.core.problems import Problems
from salmostat.survey.outcomes import frame_of_draw, target_of

SITE_YEAR = ["year", "site"]
_STRATUM = ["year", "stratum"]


def surveyed_sites(
    observed: pd.DataFrame, sites: pd.DataFrame, design: pd.DataFrame | None, strata: pd.DataFrame | None
) -> pd.DataFrame:
    """The design's sampled sites in the years observed, with their site columns.

    `target_km` is the length of their stratum's frame less its non-target river, and `target_variance` is the squared
    coefficient of variation of that length. With no design, every site and year observed counts equally.
    """
    if design is None:
        table = observed[SITE_YEAR].drop_duplicates().assign(stratum="all", weight=1.0)
    else:
        counted = (design["status"] == "sampled") & design["year"].isin(observed["year"])
        table = design.loc[counted, [*SITE_YEAR, "stratum", "weight"]]
    columns = sites.columns.difference(table.columns).union(["site"])
    table = table.merge(sites[columns], on="site", how="left")
    share, variance = (1.0, 0.0) if design is None else target_of(table, design)
    drawn_km = float("nan") if design is None else frame_of_draw(table, design)
    table = table.assign(target_km=drawn_km * share, target_variance=variance)
    if design is not None and strata is not None:
        known = table[_STRATUM].merge(strata, on=_STRATUM, how="left")
        table["target_km"] = (known["frame_km"].astype(float) * share).fillna(table["target_km"])
        if known["region"].notna().any():
            table["region"] = (
                known["region"].fillna(table["region"].astype("str")) if "region" in table else known["region"]
            )
    return table.sort_values(SITE_YEAR, ignore_index=True)


def adjusted(sites: pd.DataFrame) -> pd.DataFrame:
    """Adjust for missed sites, as NEPS does (Malcolm et al. 2023): scale weights to add up to each stratum's length.

    `sites` needs `year`, `stratum`, `weight` and `target_km`.
    """
    scale = sites["target_km"] / sites.groupby(_STRATUM)["weight"].transform("sum")
    return sites.assign(weight=sites["weight"] * scale.fillna(1))


def report_coverage(
    present: pd.DataFrame, design: pd.DataFrame, strata: pd.DataFrame | None, subject: str, problems: Problems
) -> None:
    """Say where the sites that have a value, `present`, leave a stratum thinly covered or not at all."""
    planned = design if strata is None else pd.concat([strata, design])
    planned = planned[planned["year"].isin(present["year"])].drop_duplicates(_STRATUM)
    sites = present.groupby(_STRATUM).size().rename("sites").reset_index()
    planned = planned[[*_STRATUM, "source_file", "source_line"]].merge(sites, on=_STRATUM, how="left")
    for count, words, action in (
        (
            0,
            "no sampled site",
            "It has no estimate, and the larger areas that hold it describe their other strata only.",
        ),
        (1, "only one sampled site", "The site keeps its weight, and its variance is borrowed from the other strata."),
    ):
        rows = planned[planned["sites"].fillna(0) == count]
        texts = [f"Stratum '{name}' has {words} with {subject} in {year}." for year, name in rows[_STRATUM].to_numpy()]
        problems.add_rows("warning", rows, texts, action, "stratum")
    missed = design[(design["status"] != "sampled") & design["year"].isin(present["year"])]
    if strata is None and len(missed):
        problem = "Some sites were not sampled, and there is no `strata` input to say how long each stratum's frame is."
        action = (
            "The weights were used as given, so a stratum that lost sites counts for less in larger areas, "
            "unless reserves took their place."
        )
        problems.add_rows("warning", missed.head(1), problem, action, "status")
