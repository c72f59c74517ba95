"""The round trip with Scotland's official NEPS analysis tool, which gives the official benchmark of a user's sites."""

import numpy as np
import pandas as pd

from salmostat.core.problems import Problems
from salmostat.status.benchmark_model import benchmark_column

_FISH = pd.MultiIndex.from_product([["salmon", "trout"], ["fry", "parr"]], names=["species", "lifestage"])
_HEADERS = {"site": "Site_Name", "x": "Easting", "y": "Northing", "date": "date", "passes": "total_number_passes"}
_HEADERS |= {name: name for name in ("species", "lifestage", "pass", "count", "area")}
_HEADERS |= {"length": "mean_length", "width": "mean_width"}
_BRITISH_GRID = "EPSG:27700"
_SCOTLAND = {"x": (0, 470_000), "y": (525_000, 1_225_000)}


def tool_input(catches: pd.DataFrame, sites: pd.DataFrame, crs: str, problems: Problems) -> pd.DataFrame:
    """The tool's input: a row for each pass, for fry and parr of both salmon and trout, at each visit that it can take.

    `catches` are the checked catches, and `sites` has `site`, `x` and `y` in the CRS `crs`.
    """
    visits = catches.assign(passes=catches.groupby("visit")["pass"].transform("max")).drop_duplicates("visit")
    visits = visits.drop(columns=["x", "y"]).merge(_on_british_grid(sites, crs), on="site", how="left")
    visits = visits.reindex(columns=visits.columns.union(["length", "width"], sort=False))
    ours = catches[catches["species"].isin(_FISH.levels[0])]
    inside = np.all([visits[axis].between(*limits) for axis, limits in _SCOTLAND.items()], axis=0)
    short = ours.loc[ours["passes"] < ours["visit"].map(visits.set_index("visit")["passes"]), "visit"]
    removal = visits["method"] == "removal"
    unfit = {
        "it is not removal fishing": ~removal,
        "it has no date": visits["date"].isna(),
        "it has no area": visits["area"].isna(),
        "its site has no coordinates in Scotland": ~inside,
        "its salmon or trout are not divided into fry and parr": visits["visit"].isin(
            ours.loc[(ours["lifestage"] == "all") & (ours["count"] > 0), "visit"]
        ),
        "some of its salmon or trout were not counted on every pass": visits["visit"].isin(short),
        "its site was fished twice that day": visits[removal].duplicated(["site", "date"], keep=False),
    }
    kept = pd.Series(True, visits.index)
    for reason, rows in unfit.items():
        going = kept & pd.Series(rows).reindex(visits.index, fill_value=False)
        problem = f"The NEPS tool cannot take this visit: {reason}."
        problems.add_rows("warning", visits[going], problem, "It was left out of the tool's input file.")
        kept &= ~going
    rows = visits[kept].drop(columns=["species", "lifestage", "pass", "count"]).merge(_FISH.to_frame(), how="cross")
    rows = rows.loc[rows.index.repeat(rows["passes"])]
    rows["pass"] = rows.groupby(level=0).cumcount() + 1
    keys = ["visit", "species", "lifestage", "pass"]
    rows = rows.merge(ours[[*keys, "count"]], on=keys, how="left")
    if unrecorded := sorted({f"{one.species} {one.lifestage}" for one in rows[rows["count"].isna()].itertuples()}):
        problem = f"The NEPS tool needs rows for {', '.join(unrecorded)}, which some visits did not record."
        problems.add("warning", problem, "They were written as zeros. Ignore the tool's densities for them.")
    rows = rows.assign(count=rows["count"].fillna(0), date=rows["date"].dt.strftime("%d/%m/%Y"))
    return rows[list(_HEADERS)].round({"x": 0, "y": 0}).rename(columns=_HEADERS)


def with_tool_benchmarks(listed: pd.DataFrame | None, output: pd.DataFrame | None) -> pd.DataFrame | None:
    """The sites file with the tool's benchmarks as columns. They take the place of any that it had for those sites."""
    if output is None or output.empty:
        return listed
    names = [benchmark_column(*fish) for fish in output[["species", "lifestage"]].to_numpy()]
    columns = output.assign(name=names).pivot_table("benchmark", "site", "name").rename_axis(columns=None)
    if listed is None:
        return columns.reset_index()
    joined = listed.set_index("site").reindex(columns.index.union(listed["site"]).rename("site"))
    for name, values in columns.reindex(joined.index).items():
        joined[name] = values.fillna(joined[name]) if name in joined else values
    return joined.reset_index()


def _on_british_grid(sites: pd.DataFrame, crs: str) -> pd.DataFrame:
    places = sites[["site", "x", "y"]].astype({"x": float, "y": float})
    if crs.upper() != _BRITISH_GRID:
        from pyproj import Transformer

        x, y = Transformer.from_crs(crs, _BRITISH_GRID, always_xy=True).transform(places["x"], places["y"])
        places = places.assign(x=x, y=y)
    return places
