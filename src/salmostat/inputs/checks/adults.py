"""Consistency checks of the adult inputs. A failed check leaves out only the river or year concerned."""

import pandas as pd

from salmostat.adults.labels import ALL, TOTALS, lower_labels
from salmostat.core.problems import Problems
from salmostat.schema.config.model import Config


def _without_totals(
    table: pd.DataFrame, total: pd.Series, within: list[str], column: str, problems: Problems
) -> pd.DataFrame:
    """Leave out the `total` rows of groups that have other rows too, which would count their fish twice."""
    twice = total & ~total.groupby([table[key] for key in within], dropna=False).transform("all").astype(bool)
    problems.add_rows("warning", table[twice], "This row is a total of other rows.", "It was left out.", column)
    return table[~twice].copy()


def _warn_of_fractions(table: pd.DataFrame, column: str, problems: Problems) -> None:
    shares = table.loc[table[column] > 0, column]
    if (shares < 1).any() and (shares <= 1).all():
        text = "No value is above 1, so these look like fractions."
        action = "They were read as percentages: 0.8 is 0.8%."
        problems.add_rows("warning", table.loc[shares.index[:1]], text, action, column)


def check_runs(table: pd.DataFrame, config: Config, problems: Problems) -> pd.DataFrame:
    table = _without_totals(table, lower_labels(table["size"]) == ALL, ["river", "branch", "year"], "size", problems)
    over = table["spawners"] > table["returns"]
    text = "There are more spawners than fish that returned."
    problems.add_rows("warning", table[over], text, "The spawners were taken as not known.", "spawners")
    table.loc[over, "spawners"] = None

    limits = table[["p05", "p95"]].notna()
    ordered = (table["p05"] <= table["returns"]) & (table["returns"] <= table["p95"])
    wrong = limits.any(axis=1) & ~(ordered & ((table["p05"] > 0) | (table["p95"] == 0)))
    text = "The limits must come as a pair, one on each side of the returns, and above 0."
    problems.add_rows("warning", table[wrong], text, "The returns were used without limits.", "p05")
    table.loc[wrong, ["p05", "p95"]] = None
    return table


def check_exploitation(table: pd.DataFrame, config: Config, problems: Problems) -> pd.DataFrame:
    """Check the exploitation rates.

    One that looks like a fraction is not used, since too low a rate inflates the returns.
    """
    fractions = (table["percent"] > 0) & (table.groupby("river")["percent"].transform("max") <= 1)
    problems.add_rows(
        "warning",
        table[fractions].drop_duplicates("river"),
        "None of this river's rates is above 1, so they look like fractions.",
        "They were not used. Write 15 for 15%, or add `multiply: {percent: 100, p05: 100, p95: 100}` to the input.",
        "percent",
    )
    usual = table["percent"].where(table["percent"] > 1).groupby(table["river"]).transform("median")
    stray = (table["percent"] > 0) & (table["percent"] <= 1) & (20 * table["percent"] < usual)
    text = "This rate is far below the river's others, so it looks like a fraction."
    problems.add_rows("warning", table[stray], text, "It was not used. Write 15 for 15%.", "percent")
    table.loc[fractions | stray, "percent"] = 0
    fished = table["percent"] > 0
    return _without_faulty_limits(table, table["percent"], "rate", problems, fished)


def _without_faulty_limits(
    table: pd.DataFrame, middle: pd.Series, what: str, problems: Problems, among: pd.Series | bool = True
) -> pd.DataFrame:
    ordered = (table["p05"] > 0) & (table["p05"] <= middle) & (middle <= table["p95"])
    wrong = table[["p05", "p95"]].notna().any(axis=1) & ~ordered & among
    text = f"The limits must come as a pair, one on each side of the {what}, and above 0."
    problems.add_rows("warning", table[wrong], text, "It was used without limits.", "p05")
    table.loc[wrong, ["p05", "p95"]] = None
    return table


def check_biology(table: pd.DataFrame, config: Config, problems: Problems) -> pd.DataFrame:
    _warn_of_fractions(table, "female_percent", problems)
    return table


def check_removals(table: pd.DataFrame, config: Config, problems: Problems) -> pd.DataFrame:
    # A branch or season of `all` may be an extra removal of unknown place or time, so it is not treated as a total.
    for column in ("fishery", "size", "branch", "season"):
        words = TOTALS if column in ("branch", "season") else (ALL, *TOTALS)
        within = ["river", "year"] if column == "fishery" else ["river", "year", "fishery"]
        table = _without_totals(table, table[column].str.lower().isin(words), within, column, problems)
    return table


def check_areas(table: pd.DataFrame, config: Config, problems: Problems) -> pd.DataFrame:
    """Leave out a row that is the total of the others, which would count their habitat twice."""
    table = _without_faulty_limits(table, table["eggs_required"], "value in `eggs_required`", problems)
    unnamed, whole = (lower_labels(table[column]) == ALL for column in ("sub_area", "branch"))
    in_branch = table.groupby(["river", "branch"], dropna=False)["area"].transform("size")
    in_river = table.groupby("river")["area"].transform("size")
    total = unnamed & (in_branch.where(~whole, in_river) > 1)
    problems.add_rows(
        "warning",
        table[total],
        "This row names no sub-area, and other rows give parts of the same branch or river.",
        "It was taken for their total and left out. If it is further habitat, give it a `sub_area`.",
        "sub_area",
    )
    return table.assign(sub_area=table["sub_area"].mask(unnamed))[~total]


def check_fence_counts(table: pd.DataFrame, config: Config, problems: Problems) -> pd.DataFrame:
    dated = table["date"].notna()
    total = ~dated & dated.groupby([table[key] for key in ("river", "fence", "year", "size")]).transform("any")
    problems.add_rows(
        "warning",
        table[total],
        "This count has no date, but others of its fence, year and size do.",
        "It was taken for their total and left out.",
        "date",
    )
    table = table[~total & table["year"].notna()]
    blank = table[table["date"].isna() & table["count"].isna()]
    problems.add_rows("warning", blank, "The count is blank.", "The season has no total.", "count")

    days = table.dropna(subset="date").sort_values("date", kind="stable")
    season = ["river", "fence", "year", "size"]
    steps = days.groupby(season)["count"].diff().groupby([days[key] for key in season])
    rising = (steps.transform("min") >= 0) & (steps.transform("count") >= 10) & (steps.transform("sum") >= 20)
    problems.add_rows(
        "warning",
        days[rising].drop_duplicates(season),
        "This season's counts never fall, so they look like a running total.",
        "They were still added up. If they are a running total, give each day's own count.",
        "count",
    )
    return table


def check_smolts(table: pd.DataFrame, config: Config, problems: Problems) -> pd.DataFrame:
    keys = ["river", "branch", "year"]
    table = _without_totals(table, lower_labels(table["season"]) == ALL, keys, "season", problems)
    years = table.groupby(keys, dropna=False).ngroup()
    tagged, recaptured = table["tagged"].fillna(0), table["recaptured"].fillna(0)
    marked = tagged.groupby(years).transform("sum") > 0
    failed: set[int] = set()
    for wrong, text in (
        (recaptured > tagged, "More tags were recaptured than released."),
        (recaptured > table["count"], "More tags were recaptured than smolts were caught."),
        (
            marked & (recaptured.groupby(years).transform("sum") == 0) & ~years.duplicated(),
            "No tag was recaptured, so the trap's efficiency is not known.",
        ),
    ):
        rows = table[wrong & ~years.isin(failed)]
        problems.add_rows("warning", rows, text, "The year has no smolt run.", "recaptured")
        failed |= set(years[wrong])
    table, marked = table[~years.isin(failed)], marked[~years.isin(failed)]
    problems.add_rows(
        "warning",
        table[~marked & marked.groupby([table["river"], table["branch"]], dropna=False).transform("any").astype(bool)],
        "This year has no tags, though others have.",
        "It was taken as a complete count. If it is only a trap's catch, remove the row.",
        "tagged",
    )
    return table


def check_harvest_plan(table: pd.DataFrame, config: Config, problems: Problems) -> pd.DataFrame:
    for column in ("angling_percent", "release_mortality"):
        _warn_of_fractions(table, column, problems)
    sizes = table.groupby(["river", "branch", "size"], dropna=False)
    whole_run = lower_labels(table["season"]) == ALL
    rows, shares = sizes["size"].transform("size"), sizes["run_percent"].transform("count")
    unbalanced = (shares < rows) | ((sizes["run_percent"].transform("sum") - 100).abs() > 1)
    faults = (
        (whole_run & (rows > 1), "season", "This size group has rows for seasons and for the whole run."),
        (sizes["angling_percent"].transform("sum") > 100, "angling_percent", "Anglers would catch over 100%."),
        ((shares > 0) & unbalanced, "run_percent", "The seasons' parts of the run do not add up to 100%."),
    )
    failed = set()
    for wrong, column, text in faults:
        problems.add_rows("warning", table[wrong], text, "The river's plan was left out.", column)
        failed |= set(table.loc[wrong, "river"])
    return table[~table["river"].isin(failed)]
