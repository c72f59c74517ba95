"""Each site against its own past, and the spread of sites year by year. Sites count equally here."""

import numpy as np
import pandas as pd

_SAMPLE = ["site", "date", "year", "species", "lifestage"]
_QUANTILES = {"p05": 0.05, "p25": 0.25, "median": 0.5, "p75": 0.75, "p95": 0.95}


def all_densities(
    site_densities: pd.DataFrame | None, timed: pd.DataFrame | None, sites: pd.DataFrame | None
) -> pd.DataFrame:
    """Densities from passes, and from timed fishing where the same sample has none from passes."""
    parts = []
    if site_densities is not None:
        basis = np.where(site_densities.reindex(columns=["method"])["method"] == "timed", "timed", "passes")
        parts.append(site_densities[[*_SAMPLE, "visit", "density"]].assign(basis=basis))
    if timed is not None:
        visit = "timed " + timed["site"] + " " + timed["date"].astype("str")
        parts.append(timed[[*_SAMPLE, "density"]].assign(visit=visit, basis="timed"))
    table = pd.concat(parts, ignore_index=True).dropna(subset="year").astype({"year": "int64"})
    by_passes = table["density"].notna() & (table["basis"] == "passes")
    has_better = by_passes.groupby([table[name] for name in _SAMPLE], dropna=False).transform("any")
    table = table[~(has_better & (table["basis"] == "timed"))].reset_index(drop=True)

    placed = [
        source[["site", "region"]] for source in (site_densities, sites) if source is not None and "region" in source
    ]
    regions = pd.concat(placed).dropna().drop_duplicates("site").set_index("site")["region"] if placed else {}
    return table.assign(region=table["site"].map(regions).astype("str"))


def site_changes(densities: pd.DataFrame, recent_years: int) -> pd.DataFrame:
    """Each site's density in a year against its mean over the years just before, where it was fished in any of them.

    The classes of change, at 25% and 50%, are our own. `densities` needs `site`, `year`, `region`, `species`,
    `lifestage` and `density`.
    """
    series = ["species", "lifestage", "site"]
    yearly = _site_years(densities, "density", series[:2])
    groups = yearly.groupby(series, sort=False).ngroup().to_numpy()
    # Rows are in order of series and year, so on this one axis each row's recent years are a slice.
    place = groups * 100_000 + yearly["year"].to_numpy()
    rows = np.arange(len(yearly))
    earlier = rows - np.searchsorted(place, place - recent_years)
    density, total = yearly["density"].to_numpy(), np.zeros(len(yearly))
    for back in range(1, earlier.max(initial=0) + 1):
        total += np.where(back <= earlier, density[rows - back], 0)

    table = yearly.assign(recent_n=earlier, recent_mean=total / np.maximum(earlier, 1))[earlier > 0]
    percent = 100 * (table["density"] / table["recent_mean"].where(table["recent_mean"] > 0) - 1)
    steady = percent.round(9)  # a fall of exactly a half must not change class on rounding error
    classes = {
        "absent": (table["recent_mean"] == 0) & (table["density"] == 0),
        "much_lower": steady < -50,
        "lower": steady < -25,
        "similar": steady <= 25,
        "higher": steady <= 50,
    }
    change = pd.array(np.select(list(classes.values()), list(classes), "much_higher"), dtype="str")
    columns = ["site", "year", "region", "species", "lifestage", "density", "recent_n", "recent_mean"]
    return table[columns].assign(change_percent=percent, change=change).reset_index(drop=True)


def yearly_spread(table: pd.DataFrame, value: str, by: list[str]) -> pd.DataFrame:
    """Percentiles of the sites' values in each year, over all sites and within each region.

    `table` needs `site`, `year`, `region`, the column named by `value`, and the grouping columns `by`.
    """
    yearly = _site_years(table, value, by)
    scales = [yearly.assign(scale="national", name="all"), yearly.assign(scale="region", name=yearly["region"])]
    groups = pd.concat(scales).groupby(["scale", "name", *by, "year"])[value]
    spread = {"n": groups.size()} | {name: groups.quantile(share) for name, share in _QUANTILES.items()}
    return pd.DataFrame(spread).reset_index()


def _site_years(table: pd.DataFrame, value: str, by: list[str]) -> pd.DataFrame:
    """A site visited more than once in a year counts once, with its mean."""
    groups = table.dropna(subset=value).groupby([*by, "site", "year"], as_index=False)
    return groups.agg(**{value: (value, "mean"), "region": ("region", "first")})
