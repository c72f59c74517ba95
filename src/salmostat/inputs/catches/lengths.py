"""Assigning life stages by length, for catches with one row for each fish."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from salmostat.core.names import ALL_STAGES, SALMONIDS, quote, species_name
from salmostat.core.problems import Problems
from salmostat.core.wording import percent
from salmostat.inputs.catches.length_break import FEWEST, class_width, find_break
from salmostat.inputs.table.cells import NOT_FISHED
from salmostat.schema.config.model import Config

BIN_MM = 2
NO_BREAK = "no_break"  # in the `attrs` of `length_breaks`, the species for which none was found
_BREAKS = {"species": "str", "year": "Int64", "site": "str", "break_mm": "float64", "basis": "str"}
_BREAKS |= {"fry": "int64", "parr": "int64", "near_break": "int64", "class_mm": "float64", "agreement": "float64"}
_HISTOGRAM = {"species": "str", "year": "Int64", "length_mm": "float64", "lifestage": "str", "fish": "int64"}
_NEAR_MM = 3
_LONGEST_PARR_MM = 300  # of Atlantic salmon
_FEWEST_KNOWN = 10


def stage_fish(
    counts: pd.DataFrame | None, visits: pd.DataFrame, config: Config, problems: Problems
) -> tuple[pd.DataFrame, dict[str, pd.DataFrame]]:
    """The counts with a life stage for every fish, and the tables that show how it was chosen."""
    tables = {"length_breaks": _typed([], _BREAKS), "length_histogram": _typed([], _HISTOGRAM)}
    if counts is None or not counts["_per_fish"].any():
        return counts, tables
    counts = counts.join(visits[["site", "year"]], on="_visit")
    given = {species_name(name): value for name, value in config.length_breaks.items()}
    _leave_whole(counts, given.keys(), problems)
    measured = counts[counts["_per_fish"] & counts["fish_length"].notna() & (counts["count"] > 0)]
    breaks, unbroken = [], set()
    for (species, year), fish in measured.groupby(["species", "year"], dropna=False):
        unstaged = fish[fish["lifestage"].isna()]
        if unstaged.empty:
            continue
        cut, basis = _choose_break(fish, measured[measured["species"] == species], given.get(species), year)
        label = f"{species} in {year}" if pd.notna(year) else species
        if cut is None:
            problem = f"The lengths of {label} show no clear break between fry and parr."
            remedy = f"Set one in mm, as in `length_breaks: {{{species}: 70}}`, or give their life stage."
            problems.add_rows("error", unstaged.head(1), problem, remedy, "fish_length")
            unbroken.add(species)
            continue
        own = {} if basis == "given" else _site_breaks(fish, cut)
        cuts = unstaged["site"].map(own).astype("float64").fillna(cut)
        counts.loc[unstaged.index, "lifestage"] = np.where(unstaged["fish_length"] < cuts, "fry", "parr")
        width = class_width(fish["fish_length"].to_numpy(), fish["count"].to_numpy())
        agreement = _agreement(fish, fish["site"].map(own).astype("float64").fillna(cut))
        near = 0
        for site, part in unstaged.groupby(unstaged["site"].where(unstaged["site"].isin(own), "")):
            tally = _tally(part, own.get(site, cut), width)
            near += tally[2]
            breaks.append(
                (species, year, site or None, own.get(site, cut), "site" if site else basis, *tally, width, agreement)
            )
        if basis != "given":
            problem = f"The break between fry and parr for {label}, {cut:g} mm, was read from the length histogram. "
            problem += _quality(near / unstaged["count"].sum(), width, agreement)
            action = "Check it in the report's figure, and set `length_breaks` if it is wrong."
            problems.add("warning", problem, action, fish["source_file"].iloc[0], column="fish_length")
        if species == "salmon":
            problem = f"This salmon is over {_LONGEST_PARR_MM} mm long, and has no life stage or age."
            action = "It was counted as a parr. If it is an adult, say so in a `lifestage` column."
            problems.add_rows(
                "warning", unstaged[unstaged["fish_length"] > _LONGEST_PARR_MM], problem, action, "fish_length"
            )
    staged = counts.loc[measured.index].fillna({"lifestage": ALL_STAGES})
    bins = staged.assign(length_mm=staged["fish_length"] // BIN_MM * BIN_MM)
    histogram = bins.groupby(list(_HISTOGRAM)[:-1], dropna=False)["count"].sum().reset_index(name="fish")
    tables = {"length_breaks": _typed(breaks, _BREAKS), "length_histogram": histogram.astype(_HISTOGRAM)}
    tables["length_breaks"].attrs = {NO_BREAK: sorted(unbroken)} if unbroken else {}
    return _share_unmeasured(counts.drop(columns=["site", "year"]), problems), tables


def _leave_whole(counts: pd.DataFrame, given: Collection[str], problems: Problems) -> None:
    """Give species other than salmon, trout and charr the stage `all`, unless the user gives them stages or a length
    break.
    """
    divided = counts["species"].str.contains(SALMONIDS) | counts["species"].isin(
        [*given, *counts["species"][counts["lifestage"].notna()].unique()]
    )
    whole = counts["_per_fish"] & ~divided
    first = counts[whole].drop_duplicates("species")
    found = [f"{quote(name)} has no entry in `length_breaks`." for name in first["species"]]
    problems.add_rows("note", first, found, f"Its life stage was taken as '{ALL_STAGES}'.", "species")
    counts.loc[whole, "lifestage"] = ALL_STAGES


def _typed(rows: list[tuple], types: dict[str, str]) -> pd.DataFrame:
    return pd.DataFrame(rows, columns=list(types)).astype(types)


def _break_of(fish: pd.DataFrame) -> float | None:
    return find_break(fish["fish_length"].to_numpy(), fish["count"].to_numpy())


def _choose_break(
    fish: pd.DataFrame, all_years: pd.DataFrame, given: float | dict[int, float] | None, year: int
) -> tuple[float | None, str]:
    stated = given.get(year) if isinstance(given, dict) else given
    if stated is not None:
        return stated, "given"
    own, pooled = _break_of(fish), _break_of(all_years)
    # In a year with no fry, the first trough lies between two ages of parr.
    if own is not None and (pooled is None or own < 1.3 * pooled):
        return own, "year"
    return pooled, "all years"


def _site_breaks(fish: pd.DataFrame, general: float) -> dict[str, float]:
    """The breaks of sites that have a clear trough of their own near the general break.

    Fry grow faster in some streams than others.
    """
    found = {}
    for site, own in fish[fish.groupby("site")["count"].transform("sum") >= FEWEST].groupby("site"):
        cut, lengths = _break_of(own), own["fish_length"]
        if cut and abs(np.log(cut / general)) < np.log(1.3) and ((lengths < cut) != (lengths < general)).any():
            found[site] = cut
    return found


def _tally(fish: pd.DataFrame, cut: float, width: float) -> tuple[int, int, int]:
    """Count the fry, the parr, and the fish near the break: those within 3 mm, or in the smaller of the two classes
    beside it.
    """
    lengths, count, margin = fish["fish_length"], fish["count"], width if width > 2 * _NEAR_MM else _NEAR_MM
    sides = [count[lengths.between(low, low + margin, inclusive="left")].sum() for low in (cut - margin, cut)]
    return count[lengths < cut].sum(), count[lengths >= cut].sum(), min(sides) if width > 2 * _NEAR_MM else sum(sides)


def _agreement(fish: pd.DataFrame, cuts: pd.Series) -> float:
    """The share of the fish whose life stage is given that the break would have put in that stage."""
    known = fish[fish["lifestage"].isin(["fry", "parr"])]
    right = (known["fish_length"] < cuts[known.index]) == (known["lifestage"] == "fry")
    return known["count"][right].sum() / known["count"].sum() if known["count"].sum() >= _FEWEST_KNOWN else np.nan


def _quality(near: float, width: float, agreement: float) -> str:
    where = f"in the {width:g} mm class at the break" if width > 2 * _NEAR_MM else f"within {_NEAR_MM} mm of it"
    checked = "" if np.isnan(agreement) else f" It agrees with {percent(agreement, 1)} of the life stages given."
    return f"Of the fish that it divided, {percent(near, 1)} lie {where} and could be either.{checked}"


def _share_unmeasured(counts: pd.DataFrame, problems: Problems) -> pd.DataFrame:
    """Share fish with no stage between fry and parr, in the proportions of their visit.

    If it has no staged fish, neither count is known.
    """
    open_ = counts["_per_fish"] & counts["lifestage"].isna() & (counts["count"] > 0)
    if not open_.any():
        return counts
    keys = ["_visit", "species"]
    known = counts[counts["lifestage"].isin(["fry", "parr"])]
    totals = (
        known.assign(fry=known["count"].where(known["lifestage"] == "fry", 0)).groupby(keys)[["fry", "count"]].sum()
    )
    fish = counts[open_].join((totals["fry"] / totals["count"]).rename("share"), on=keys)
    lost = fish["share"].isna()
    problem = "The fish has no life stage, age or usable length."
    problems.add_rows(
        "warning",
        fish[~lost],
        problem,
        "Such fish were shared between fry and parr in the same proportions as the rest of the visit's catch.",
    )
    problems.add_rows("warning", fish[lost], problem, "Its species has no result at this visit.")
    # Rounding the running total keeps the shares right, though each row may be a single fish.
    running = fish.groupby(keys)["count"].cumsum()
    fry = np.floor(running * fish["share"] + 0.5) - np.floor((running - fish["count"]) * fish["share"] + 0.5)
    shared = [
        fish.assign(lifestage=stage, count=count) for stage, count in (("fry", fry), ("parr", fish["count"] - fry))
    ]
    unknown = [part[lost].drop_duplicates(keys).assign(count=float(NOT_FISHED), **{"pass": 1.0}) for part in shared]
    rest = counts[~open_]
    rest = rest[~pd.MultiIndex.from_frame(rest[keys]).isin(pd.MultiIndex.from_frame(fish.loc[lost, keys]))]
    return pd.concat([rest, *(part[~lost] for part in shared), *unknown], ignore_index=True).drop(columns="share")
