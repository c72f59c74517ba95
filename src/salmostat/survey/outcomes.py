"""What became of the sites that were drawn, and how much of each stratum's frame is river that can be fished."""

import numpy as np
import pandas as pd

from salmostat.survey.shares import share_limits

SAMPLED, NON_TARGET, MISSED, UNTRIED = "sampled", "non-target", "missed", "untried"
RESERVE = r"reserve|spare|back.?up|over.?sample|unused|not.?(?:needed|used|required)"
_NOT_YET = r"planned|not.?evaluated|not.?eval"
_STRATUM = ["year", "stratum"]
_COUNTS = ["drawn", "reserves", "sampled", "missed", "non_target", "replaced"]


def _reserves(design: pd.DataFrame) -> pd.Series:
    """Which sites are known to be reserves, by their `role` or because they still have that status."""
    role = design.reindex(columns=["role"])["role"].astype("str").str.lower()
    return role.str.fullmatch(RESERVE) | design["status"].str.fullmatch(RESERVE)


def outcomes(design: pd.DataFrame) -> pd.Series:
    """Each site's outcome. A missed site is one that could not be fished, though there is river there.

    The reserves that follow the last one needed were never tried, even if they are marked `not sampled`.
    """
    status, reserve = design["status"], _reserves(design)
    strata = [design[name] for name in _STRATUM]
    full = (status == SAMPLED).groupby(strata).transform("sum") >= (~reserve).groupby(strata).transform("sum")
    visited = (reserve & status.isin([SAMPLED, NON_TARGET])).astype(int)
    surplus = reserve & full & (visited.groupby(strata).cumsum() == visited.groupby(strata).transform("sum"))
    cases = [status == SAMPLED, status == NON_TARGET, status.str.fullmatch(f"{RESERVE}|{_NOT_YET}") | surplus]
    return pd.Series(np.select(cases, [SAMPLED, NON_TARGET, UNTRIED], MISSED), design.index, dtype="str")


def target_shares(design: pd.DataFrame) -> pd.DataFrame:
    """By year and stratum, the estimated share of the frame that is target river, as a ratio (Cochran 1977).

    It is the weighted share of the sites tried that were not non-target. `design` needs year, stratum, weight and
    status. The result has the `mean`, its `unbiased` variance as for an independent sample, `n` and the total `weight`.
    """
    outcome = outcomes(design)
    tried = design[outcome != UNTRIED]
    weight, target = tried["weight"].astype(float), outcome[outcome != UNTRIED] != NON_TARGET
    strata = [tried[name] for name in _STRATUM]
    share = (weight * target).groupby(strata).transform("sum") / weight.groupby(strata).transform("sum")
    parts = pd.DataFrame({"mean": share, "weight": weight, "squares": (weight * (target - share)) ** 2})
    table = parts.groupby(strata).agg(
        mean=("mean", "first"), n=("mean", "size"), weight=("weight", "sum"), squares=("squares", "sum")
    )
    variance = table.pop("squares") / table["weight"] ** 2 * table["n"] / (table["n"] - 1).clip(lower=1)
    return table.assign(unbiased=variance)


def target_of(rows: pd.DataFrame, design: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """For rows with a year and a stratum, the target's share of the frame, and its squared coefficient of variation."""
    if not (design["status"] == NON_TARGET).any():
        return np.ones(len(rows)), np.zeros(len(rows))
    found = rows[_STRATUM].merge(target_shares(design).reset_index(), how="left", on=_STRATUM)
    relative = found["unbiased"] / found["mean"].where(found["mean"] > 0) ** 2
    return found["mean"].fillna(1).to_numpy(dtype=float), relative.fillna(0).to_numpy(dtype=float)


def frame_of_draw(rows: pd.DataFrame, design: pd.DataFrame) -> np.ndarray:
    """For rows with a year and a stratum, the frame's length as the total weight of the sites first drawn.

    It is NaN unless reserves have replaced non-target sites. Adding the weights of those reserves would count river
    that does not exist.
    """
    if not (design["status"] == NON_TARGET).any():
        return np.full(len(rows), np.nan)
    reserve = _reserves(design)
    parts = design[_STRATUM].assign(
        km=design["weight"].astype(float).mask(reserve),
        dry=design["status"] == NON_TARGET,
        replaced=reserve & design["status"].isin([SAMPLED, NON_TARGET]),
    )
    sums = parts.groupby(_STRATUM).sum()
    sums = sums[(sums > 0).all(axis="columns")].reset_index()
    return rows[_STRATUM].merge(sums, how="left", on=_STRATUM)["km"].to_numpy(dtype=float)


def design_outcomes(design: pd.DataFrame, strata: pd.DataFrame | None) -> pd.DataFrame:
    """The `design_outcomes` table, for the years in which any site was tried.

    It counts the sites by outcome, and estimates the length of target river by `target_shares`. `design` needs year,
    stratum, weight and status, and may have role. `strata` needs year, stratum and frame_km.
    """
    outcome, reserve = outcomes(design), _reserves(design)
    counts = design[_STRATUM].assign(
        drawn=~reserve,
        reserves=reserve & (outcome != UNTRIED),
        sampled=outcome == SAMPLED,
        missed=(outcome == MISSED) | ((outcome == UNTRIED) & ~reserve),
        non_target=outcome == NON_TARGET,
        replaced=reserve & (outcome == SAMPLED),
        has_role=design.reindex(columns=["role"])["role"].notna(),
    )
    counts = counts[design["year"].isin(design.loc[outcome != UNTRIED, "year"])].groupby(_STRATUM).sum()
    counts.loc[counts.pop("has_role") == 0, ["reserves", "replaced"]] = np.nan
    table = counts.join(target_shares(design)).reset_index()
    stated = np.nan if strata is None else table[_STRATUM].merge(strata, how="left", on=_STRATUM)["frame_km"]
    drawn = pd.Series(frame_of_draw(table, design)).fillna(table["weight"].astype(float))
    table["frame_km"] = pd.Series(stated, table.index, dtype=float).fillna(drawn)
    # Where no site was tried, nothing suggests that any of the frame is not river.
    table = table.fillna({"mean": 1.0, "unbiased": 0.0, "n": 0})
    table = table.assign(
        target_km=table["frame_km"] * table["mean"], variance=table["frame_km"] ** 2 * table["unbiased"]
    )

    summed = table[["year", *_COUNTS, "n", "frame_km", "target_km", "variance"]].astype({"n": float})
    whole = summed.groupby("year").sum(skipna=False).reset_index().assign(scale="national", name="all")
    table = pd.concat([whole, summed.assign(scale="stratum", name=table["stratum"])], ignore_index=True)
    frame = table["frame_km"]
    lower, upper = share_limits(table.assign(mean=table["target_km"] / frame, unbiased=table["variance"] / frame**2))
    table = table.assign(se=np.sqrt(table["variance"]), lower=lower * frame, upper=upper * frame)
    table.loc[table["n"] == 0, ["target_km", "se", "lower", "upper"]] = np.nan
    columns = ["year", "scale", "name", *_COUNTS, "frame_km", "target_km", "se", "lower", "upper"]
    kinds = dict.fromkeys(["year", *_COUNTS], "Int64") | {"scale": "str", "name": "str"}
    return table[columns].astype(kinds).sort_values(columns[:3], ignore_index=True)
