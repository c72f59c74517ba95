"""Checks of the sites and the design, alone and against the catches."""

from difflib import get_close_matches

import numpy as np
import pandas as pd

from salmostat.core.names import listing, quote
from salmostat.core.problems import Problems
from salmostat.inputs.table.outliers import report_outliers
from salmostat.inputs.table.rows import PLACE, first_of_group, group_numbers, other_lines
from salmostat.schema.config.model import Config
from salmostat.schema.inputs.juveniles import SITE_COLUMNS
from salmostat.survey.outcomes import NON_TARGET, RESERVE, SAMPLED

MOVED_M = 200  # more than a reach's length, a move to wadeable water and a six-figure grid reference can explain
_NOT_TARGET = r"(?:non?|not|off)[\W_]*(?:a |in )?target(?:\W.*)?|nt"
_NO_RIVER = r"(?<!not )\b(?:dry|dried|no (?:water|river|stream|channel|flow)|not a (?:river|stream)|culverted|tidal)\b"
_DEFINING = {"x", "y", *(column.name for column in SITE_COLUMNS)}


def check_sites(table: pd.DataFrame, config: Config, problems: Problems) -> pd.DataFrame:
    """One row a site. A site may be listed again, as in a table of visits, if the rows agree."""
    sites = table.groupby("site", sort=False).first()
    again = table["site"].duplicated()
    clashing = pd.Series(False, index=table.index)
    for name in [name for name in sites if name not in PLACE] if again.any() else ():
        differ = (table[name].notna() & (table[name] != table["site"].map(sites[name]))).fillna(False)
        if name in _DEFINING or name.startswith("benchmark_"):
            first = table.dropna(subset=name).drop_duplicates("site").set_index("site").loc[table["site"][differ]]
            places = zip(first.index, other_lines(table[differ], first), strict=True)
            found = [f"Site {quote(site)} is also on {place}, with another {name}." for site, place in places]
            problems.add_rows("error", table[differ], found, "Make them agree, or give each site its own name.", name)
            clashing |= differ
        elif differ.any():
            sites.loc[table["site"][differ].unique(), name] = None
            problem = "This column differs between rows of one site."
            problems.add_rows("note", table[differ].head(1), problem, "It was taken as missing at such sites.", name)
    problems.add_rows("note", table[again & ~clashing], "The site is listed again.", "Its rows were merged.", "site")
    sites = sites.drop(table["site"][clashing].unique()).reset_index()[table.columns]
    placed = sites.dropna(subset="x")
    first = placed.iloc[first_of_group(group_numbers(placed, ["x", "y"]))]
    shared = first["site"].to_numpy() != placed["site"].to_numpy()
    found = [f"The site has the same coordinates as {quote(site)}." for site in first["site"][shared]]
    problems.add_rows("warning", placed[shared], found, "They were kept as two sites.", "site")
    report_outliers(sites[["x", "y", *PLACE]], problems)
    return sites


def check_design(table: pd.DataFrame, config: Config, problems: Problems) -> pd.DataFrame:
    """Write the status in lower case, and make sure that no sampled site is lost to a spelling."""
    status = table["status"].str.lower()
    status = status.mask(status.str.fullmatch(_NOT_TARGET), NON_TARGET)
    status = status.mask(status.isna().groupby(table["source_file"]).transform("all").astype(bool), SAMPLED)
    problems.add_rows(
        "warning", table[status.isna()], "The status is blank.", "The site counts as not sampled.", "status"
    )
    table = table.assign(status=status.fillna("not sampled"))
    others = sorted(set(table["status"]) - {SAMPLED})
    remedy = "Translate yours under `values`, as in `values: {status: {fished: sampled}}`."
    if others and not (table["status"] == SAMPLED).any():
        problem = f"No site has the status '{SAMPLED}'; the statuses are {listing(others)}."
        problems.add_rows("warning", table.head(1), problem, f"No site counts as sampled. {remedy}", "status")
    for word in others:
        near = get_close_matches(word, [SAMPLED], cutoff=0.7) or word in ("yes", "y", "fished", "surveyed", "done")
        if near and not word.startswith(("no", "un")):
            problem = f"The status {quote(word)} is not '{SAMPLED}'."
            problems.add_rows(
                "warning",
                table[table["status"] == word],
                problem,
                f"The site does not count as sampled. {remedy}",
                "status",
            )
    unsure = [word for word in others if word != NON_TARGET and get_close_matches(word, [NON_TARGET], cutoff=0.8)]
    rows = table[table["status"].isin(unsure) | table["status"].str.contains(_NO_RIVER)].drop_duplicates("status")
    found = [f"Sites with the status {quote(word)} count as missed, not as '{NON_TARGET}'." for word in rows["status"]]
    action = f"If there is no river there to fish, say so with `values: {{status: {{dry: {NON_TARGET}}}}}` or the like."
    problems.add_rows("warning", rows, found, action, "status")
    return _with_weights(table, problems)


def _with_weights(table: pd.DataFrame, problems: Problems) -> pd.DataFrame:
    """Check and fill in the weights.

    Sites that were tried but not sampled need one too, to estimate the stratum's target length.
    """
    blank, sampled = table["weight"].isna(), table["status"] == SAMPLED
    problem = "The site was sampled, but its weight is blank."
    problems.add_rows("error", table[blank & sampled], problem, "Fill it in.", "weight")
    usual = table.groupby(["year", "stratum"])["weight"].transform("mean")
    usual = usual.fillna(table.groupby("year")["weight"].transform("mean"))
    filled = blank & ~sampled & ~table["status"].str.fullmatch(RESERVE) & usual.notna()
    problem = "The site was not sampled, and has no weight."
    problems.add_rows(
        "note", table[filled], problem, "It was given the mean weight of its stratum, or else of its year.", "weight"
    )
    problems.add_rows("note", table[blank & ~sampled & ~filled], problem, "The row was left out.", "weight")
    return table.assign(weight=table["weight"].mask(filled, usual))[~blank | filled]


def compare_tables(tables: dict[str, pd.DataFrame], config: Config, problems: Problems) -> None:
    """Report sites, visits and strata that one table has and another lacks."""
    given = {name: table for name, table in tables.items() if len(table)}
    visits = given["catches"].drop_duplicates("visit") if "catches" in given else None
    design = given.get("design")
    if "sites" in given:
        sampled = None if design is None else design[design["status"] == SAMPLED]
        for table in (visits, sampled):
            if table is not None:
                _unknown_sites(table, given["sites"], problems)
        for table in (visits, given.get("measurements")):
            if table is not None and "x" in table:
                _moved_sites(table, given["sites"], design, problems)
    if design is not None and visits is not None:
        _design_against_catches(design, visits, problems)
    if design is not None and "strata" in given:
        lacking = design[~_among(design, given["strata"], ["year", "stratum"])].drop_duplicates(["year", "stratum"])
        found = [f"Stratum {quote(row.stratum)} has no row for {row.year} in strata." for row in lacking.itertuples()]
        problems.add_rows("warning", lacking, found, "Add one, so that its weights can be adjusted.", "stratum")


def _among(table: pd.DataFrame, other: pd.DataFrame, keys: list[str]) -> pd.Series:
    found = table[keys].merge(other[keys].dropna().drop_duplicates(), how="left", indicator=True)["_merge"]
    return (found == "both").set_axis(table.index)


def _unknown_sites(table: pd.DataFrame, sites: pd.DataFrame, problems: Problems) -> None:
    unknown = table[~_among(table, sites, ["site"])]
    if unknown.empty:
        return
    # A spreadsheet drops the zeros of 007. Other near matches are slow to find, so only ten sites are tried.
    names = sites["site"].tolist()
    unpadded = {name.lstrip("0"): name for name in names}
    hints = {}
    for position, site in enumerate(unknown["site"].unique()):
        close = unpadded.get(site.lstrip("0")) or (
            position < 10 and next(iter(get_close_matches(site, names, 1, 0.8)), "")
        )
        hints[site] = f" The nearest name there is {quote(close)}." if close else ""
    found = [f"Site {quote(site)} is not in sites.{hints[site]}" for site in unknown["site"]]
    problems.add_rows(
        "warning", unknown, found, "It is left out of any analysis that needs the table of sites.", "site"
    )


def _moved_sites(visits: pd.DataFrame, sites: pd.DataFrame, design: pd.DataFrame | None, problems: Problems) -> None:
    """Report each site and year whose own coordinates are far from those in `sites`."""
    visits = visits.dropna(subset=["x", "y"]).drop_duplicates(["site", "year", "x", "y"])
    listed = sites.set_index("site")[["x", "y"]].reindex(visits["site"]).to_numpy(dtype=float)
    visits = visits.assign(metres=np.hypot(*(visits[["x", "y"]].to_numpy(dtype=float) - listed).T))
    far = visits[visits["metres"] > MOVED_M].drop_duplicates(["site", "year"])
    drawn = pd.Series(False, far.index) if design is None else _among(far, design, ["year", "site"])
    kept = "Its place in `sites` was used."
    for rows, place, action in (
        (
            far[drawn],
            "where it was drawn",
            f"{kept} If the team did move, this is no longer the random site that its weight belongs to: mark it "
            "`not sampled`, and give the new place a name of its own.",
        ),
        (far[~drawn], "its place in `sites`", f"{kept} Check both, or give the new place a name of its own."),
    ):
        found = [f"Site {quote(row.site)} was sampled {row.metres:,.0f} m from {place}." for row in rows.itertuples()]
        problems.add_rows("warning", rows, found, action, "x")


def _design_against_catches(design: pd.DataFrame, visits: pd.DataFrame, problems: Problems) -> None:
    keys = ["year", "site"]
    fished, sampled = _among(design, visits, keys), design["status"] == SAMPLED
    for rows, problem, action in (
        (
            sampled & ~fished,
            "is marked sampled in {}, but has no catches",
            "It counts as not sampled, and is not a zero.",
        ),
        (
            ~sampled & fished,
            "has catches in {}, but is not marked sampled",
            "It is left out of the survey's estimates.",
        ),
    ):
        found = [f"Site {quote(row.site)} {problem.format(row.year)}." for row in design[rows].itertuples()]
        problems.add_rows("warning", design[rows], found, action, "site")
