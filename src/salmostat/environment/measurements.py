"""From checked results to one value for each site, year and variable, and a summary of each variable."""

import pandas as pd

from salmostat.core.names import is_among, nearest
from salmostat.core.problems import Problems
from salmostat.environment.topics import topic

SHARE_OF_LIMIT = {"half": 0.5, "limit": 1.0, "zero": 0.0}
# Past this share of results below detection, even the median is only a limit.
MOSTLY_UNDETECTED = 0.5
_NO_UNIT = (
    r"|-|none|n/?a|0\W*(?:or)?\W*1|1\W*0|y(?:es)?\W*no?|p\W*a|presen.*|binary|bool.*|flag|indicator|share|prop.*|frac.*"
)


def site_values(results: pd.DataFrame, below_detection: str) -> pd.DataFrame:
    """The mean of each site's results in a year, and the least and the most that the detection limits let it be.

    A result below detection is replaced by zero, half the limit or the limit, as `below_detection` says. `results`
    needs `site`, `year`, `variable`, `unit`, `value` and `value_qualifier`.
    """
    below = results["value_qualifier"] == "<"
    value = results["value"]
    filled = results.assign(
        value=value.mask(below, value * SHARE_OF_LIMIT[below_detection]),
        if_zero=value.mask(below, 0.0),
        if_limit=value,
        below=below,
        above=results["value_qualifier"] == ">",
    )
    values = filled.groupby(["variable", "year", "site"], as_index=False).agg(
        value=("value", "mean"),
        unit=("unit", "first"),
        results=("value", "size"),
        below_detection=("below", "sum"),
        above_range=("above", "sum"),
        value_if_zero=("if_zero", "mean"),
        value_if_limit=("if_limit", "mean"),
    )
    return values[["site", "year", "variable", *values.columns[3:]]]


def shares(results: pd.DataFrame) -> pd.DataFrame:
    """The variables that are shares, with their `whole`, 1 or 100, and whether they are `yes_or_no`.

    A share has no unit and lies between 0 and 1, or is a percentage between 0 and 100. It is a yes or a no if it has
    no unit and every result is exactly 0 or 1.
    """
    value, units = results["value"], results["unit"].drop_duplicates()
    bare = results["unit"].isin(units[units.str.lower().str.fullmatch(_NO_UNIT)])
    whole = bare.map({True: 1.0}).mask(results["unit"] == "%", 100.0).astype(float)
    tests = {"inside": (value >= 0) & (value <= whole), "yes_or_no": bare & value.isin([0, 1])}
    table = (
        pd.DataFrame(tests).groupby(results["variable"]).all().assign(whole=whole.groupby(results["variable"]).max())
    )
    return table.assign(whole=table["whole"].where(table["inside"])).drop(columns="inside")


def locate(values: pd.DataFrame, results: pd.DataFrame, sites: pd.DataFrame | None) -> pd.DataFrame:
    """Add x and y: those of the project's sites, or else those given with the results."""
    known = [table[["site", "x", "y"]] for table in (sites, results) if table is not None]
    places = pd.concat(known).dropna().drop_duplicates("site")
    return values.merge(places, on="site", how="left")


def summarise_variables(values: pd.DataFrame, habitat: list[str] | None, problems: Problems) -> pd.DataFrame:
    """A row for each variable, with unweighted statistics of its `site_values` over all years."""
    summary = values.groupby("variable", as_index=False).agg(
        unit=("unit", "first"),
        sites=("site", "nunique"),
        results=("results", "sum"),
        below_detection=("below_detection", "sum"),
        above_range=("above_range", "sum"),
        minimum=("value", "min"),
        median=("value", "median"),
        maximum=("value", "max"),
        mean=("value", "mean"),
        mean_if_zero=("value_if_zero", "mean"),
        mean_if_limit=("value_if_limit", "mean"),
    )
    topics = [topic(*pair, habitat) for pair in zip(summary["variable"], summary["unit"], strict=True)]
    summary.insert(1, "topic", pd.Series(topics, dtype="str"))
    undetected = summary.loc[mostly_undetected(summary), "variable"]
    if len(undetected):
        problems.add(
            "warning",
            f"Most results are below detection for {len(undetected)} of the {len(summary)} variables, such as "
            f"{undetected.iloc[0]}.",
            "Their means mostly reflect the detection limits. They are in the tables, marked in "
            "`measurement_variables`, but the report draws no conclusion from them.",
        )
    for row in summary[summary["above_range"] > 0].itertuples():
        problem = f"{row.variable} is above the method's range in {row.above_range} of its {row.results} results."
        problems.add("warning", problem, "They count as the stated limit, so its means are too low.")
    return summary


def mostly_undetected(summary: pd.DataFrame) -> pd.Series:
    """Which variables were below detection too often to summarise."""
    return summary["below_detection"] > MOSTLY_UNDETECTED * summary["results"]


def report_unknown(names: list[str], key: str, variables: list[str], problems: Problems) -> None:
    """Point out the names under a config key that match no variable."""
    for name in names:
        if variables and not is_among(name, variables):
            problem = f"`measurements.{key}` names '{name}', which is not among the variables measured."
            problems.add("warning", problem, f"It was ignored. {nearest(name, variables)}", "config/config.yaml")
