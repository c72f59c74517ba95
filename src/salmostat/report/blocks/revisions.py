"""Words for a comparison with a release, shared by the report and by `salmostat diff`."""

from collections.abc import Iterator

import pandas as pd

from salmostat.core import wording

KINDS = {
    "file": "Input files",
    "input": "Inputs, as read",
    "setting": "Settings",
    "software": "Software",
    "table": "Result tables",
}
CAUSES = {
    "from_data": "corrected data",
    "from_capture_model": "the refitted capture model",
    "from_weights": "changed weights",
    "from_method": "a change of method",
}


def area_name(row: pd.Series) -> str:
    name = "All sites" if row["scale"] == "national" else f"{row['name']} ({row['scale']})"
    return f"{name}, common frame" if row["frame"] == "common" else name


def leading_estimates(estimates: pd.DataFrame) -> pd.DataFrame:
    """The revised estimates: national ones first, then those that moved furthest."""
    rows = estimates[estimates["status"] == "revised"]
    rows = rows.assign(local=rows["scale"] != "national", common=rows["frame"] == "common", still=-rows["change"].abs())
    return rows.sort_values(["local", "common", "still"], kind="stable")


def shown_parts(estimates: pd.DataFrame) -> list[str]:
    """The method's part is nothing unless the software has changed, and then it must not be missed."""
    return [part for part in CAUSES if part != "from_method" or estimates[part].fillna(0).any()]


def findings(tables: dict[str, pd.DataFrame]) -> Iterator[str]:
    """The main points, the first of them fit to stand alone."""
    summary, estimates, grades = tables["summary"], tables["estimates"], tables["grades"]
    since = f"the release '{summary['name'].iloc[0]}'"
    tables_changed = summary.loc[summary["kind"] == "table", "name"]
    shared = estimates[estimates["status"].isin(["revised", "unchanged"])]
    revised = shared[shared["status"] == "revised"]
    if len(summary) == 1:
        yield f"Nothing has changed since {since}."
    elif shared.empty:
        yield f"Since {since}, {wording.count(len(tables_changed), 'result table')} changed."
    elif revised.empty:
        yield f"No estimate of juvenile density has been revised since {since}, and no grade has changed."
    else:
        regraded = wording.count(len(grades), "grade") if len(grades) else "no grade"
        share = "all" if len(revised) == len(shared) > 1 else f"{wording.number(len(revised))} of"
        yield (
            f"Since {since}, {share} its {wording.count(len(shared), 'estimate')} of "
            f"juvenile density {'was' if len(revised) == 1 else 'were'} revised, and {regraded} changed."
        )
        yield from _movement(revised)
    for status, what in (("added", "new"), ("removed", "no longer made")):
        if len(rows := estimates[estimates["status"] == status]):
            verb = "is" if len(rows) == 1 else "are"
            yield f"{wording.count(len(rows), 'estimate')}, for {wording.years(rows['year'])}, {verb} {what}."


def _movement(revised: pd.DataFrame) -> Iterator[str]:
    sizes = revised[list(CAUSES)].abs().sum().sort_values(ascending=False, kind="stable")
    if sizes.sum() > 0:
        shares = [f"{wording.percent(size / sizes.sum())} from {CAUSES[part]}" for part, size in sizes.items() if size]
        yield f"Of all the movement in their means, {wording.listed(shares).replace(' from', ' came from', 1)}."
    if revised["change_percent"].abs().max() > 0:
        row = revised.loc[revised["change_percent"].abs().idxmax()]
        yield (
            f"The largest revision is {wording.signed(row['change_percent'])}%, to {row['species']} {row['lifestage']} "
            f"in {row['year']}: {area_name(row)}."
        )
    if moved := int(benchmark_moved(revised).sum()):
        yield f"The benchmark changed for {wording.count(moved, 'estimate')}."


def benchmark_moved(estimates: pd.DataFrame) -> pd.Series:
    return (estimates["benchmark_change"] != 0) & estimates[["old_benchmark", "new_benchmark"]].notna().any(axis=1)
