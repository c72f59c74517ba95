"""The condition and trend of protected sites (Special Areas of Conservation), by the rules of NEPS."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from salmostat.core import wording
from salmostat.core.problems import Problems
from salmostat.models.bases import as_levels
from salmostat.status.comparable import comparable, later_years, like_with_like
from salmostat.survey.areas import MIN_SITES

NOT_ASSESSED = "Not assessed"
NO_CHANGE = "No Change"
FITTED = "The benchmark was fitted to these same catches, so it cannot say whether the stock is in good condition."
_COLUMNS = ["name", "condition", "fry_trend", "parr_trend", "overall_trend", "reason"]


def condition(grades: Sequence[float], salmon_found: bool) -> str:
    """A protected site's condition, from the overall grade of each survey (Malcolm et al. 2023).

    Any grade 3 makes it Unfavourable, even where another survey has no grade.
    """
    if not salmon_found:
        return "Destroyed"
    if 3 in grades:
        return "Unfavourable"
    return NOT_ASSESSED if np.isnan(grades).any() else "Favourable"


def trend(means: Sequence[float]) -> str | None:
    """Whether a life stage's means, in order of survey, all fell or all rose (Malcolm et al. 2023)."""
    steps = np.diff(means)
    if not len(steps) or np.isnan(steps).any():
        return None
    return "Declining" if (steps < 0).all() else "Recovering" if (steps > 0).all() else NO_CHANGE


def overall_trend(fry: str | None, parr: str | None) -> str | None:
    """The trend of either life stage, unless the two conflict (Malcolm et al. 2023)."""
    if fry is None or parr is None:
        return None
    moves = {fry, parr} - {NO_CHANGE}
    return moves.pop() if len(moves) == 1 else NO_CHANGE


def sac_surveys(
    estimates: pd.DataFrame,
    grades: pd.DataFrame,
    changes: pd.DataFrame,
    species: str,
    years: list[int] | None,
    problems: Problems,
) -> pd.DataFrame:
    """The evidence for the assessment: a row for each protected site and survey, even one that did not sample it."""
    rows = comparable(estimates, species)
    surveyed = sorted(int(year) for year in rows["year"].unique())
    names = sorted(estimates.loc[estimates["scale"] == "sac", "name"].unique())
    if names and not surveyed:
        action = "No protected site was assessed. Set `sac_condition.species` if they are protected for another."
        problems.add("warning", f"There are no estimates for {species}.", action)
    for year in sorted(set(years or ()) - set(surveyed)) if names else ():
        problem = f"`sac_condition.years` names {year}, which has no survey of {species}."
        problems.add("warning", problem, "It was ignored.", "config/config.yaml")
    chosen = [year for year in surveyed if years is None or year in years]
    index = pd.MultiIndex.from_product([pd.Index(names, dtype="str"), pd.Index(chosen, dtype="int64")])
    index = index.set_names(["name", "year"])
    frame, basis = rows[["frame", "basis"]].iloc[0] if len(rows) else ("", "")

    def aligned(table: pd.DataFrame) -> pd.DataFrame:
        wanted = (table["scale"] == "sac") & (table["species"] == species) & (table["frame"] == frame)
        return table[wanted].set_index(["name", "year"]).reindex(index)

    rows = rows.assign(level=like_with_like(rows[rows["scale"] == "sac"], changes))
    fry, parr = (aligned(rows[rows["lifestage"] == stage]) for stage in ("fry", "parr"))
    graded = aligned(grades)
    # Any frame and any life stage: one fish in a river outside the common frame shows that the stock is not gone.
    present = estimates[(estimates["scale"] == "sac") & (estimates["species"] == species) & (estimates["mean"] > 0)]
    surveys = pd.DataFrame(
        {
            "frame": pd.Series(frame, index=index, dtype="str"),
            "basis": pd.Series(basis, index=index, dtype="str"),
            "n": np.minimum(fry["n"].fillna(0), parr["n"].fillna(0)).astype("int64"),
            "found": index.isin(list(zip(present["name"], present["year"], strict=True))),
            "overall": graded["overall"].astype("Int64"),
            "overall_close": graded["overall_close"].eq(True),
            "benchmark_source": graded["benchmark_source"].astype("str").fillna(fry["benchmark_source"].astype("str")),
            **{
                f"{stage}_{column}": table[column].astype(float)
                for stage, table in (("fry", fry), ("parr", parr))
                for column in ("mean", "lower", "upper", "benchmark", "level")
            },
            "frame_share": np.fmin(fry["frame_share"], parr["frame_share"]).astype(float),
        }
    )
    return surveys.reset_index()


def ungraded_years(
    samples: pd.DataFrame, sites: pd.DataFrame, surveys: pd.DataFrame, species: str, years: list[int] | None
) -> dict[str, list[int]]:
    """For each protected site, the years after the last survey in which it was fished but could not be graded.

    These are years in which five of its sites were fished, but no catch could be given a density. `samples` is
    `site_densities`, and `sites` has the column `sac`.
    """
    if surveys.empty or "sac" not in sites:
        return {}
    later = [year for year in later_years(samples, species, surveys["year"].max()) if years is None or year in years]
    rows = samples[samples["year"].isin(later) & (samples["species"] == species)]
    rows = rows.assign(sac=rows["site"].map(as_levels(sites.set_index("site")["sac"])))
    found: dict[str, list[int]] = {}
    for (name, year), own in rows.groupby(["sac", "year"]):
        if own["site"].nunique() >= MIN_SITES and not (own["density"] > 0).any():
            found.setdefault(name, []).append(int(year))
    return found


def sac_condition(surveys: pd.DataFrame, species: str, ungraded: dict[str, list[int]] | None = None) -> pd.DataFrame:
    """One row for each protected site, with the reason for its condition. `ungraded` is from `ungraded_years`.

    The rules are those proposed by Malcolm et al. (2023). `surveys` comes from `sac_surveys`.
    """
    later = ungraded or {}
    rows = [(name, *_assess(site, species, later.get(str(name), []))) for name, site in surveys.groupby("name")]
    return pd.DataFrame(rows, columns=_COLUMNS, dtype="str")


def _assess(site: pd.DataFrame, species: str, ungraded: list[int]) -> tuple[str | None, ...]:
    def when(which: pd.Series) -> str:
        years = [str(year) for year in site.loc[which, "year"]]
        if len(years) > 4:
            return f"{len(years)} of the {len(site)} surveys"
        return wording.listed(years)

    if site["fry_mean"].isna().all() or site["parr_mean"].isna().all():
        return NOT_ASSESSED, None, None, None, "No survey gives densities of both fry and parr."
    if (few := site["n"] < MIN_SITES).any():
        return NOT_ASSESSED, None, None, None, f"Fewer than five sites in {when(few)}."
    fry, parr = trend(site["fry_level"].tolist()), trend(site["parr_level"].tolist())
    if (site["benchmark_source"] == "fitted").any():
        return NOT_ASSESSED, fry, parr, overall_trend(fry, parr), FITTED
    grades = site["overall"].astype(float)
    state = condition(grades.tolist(), site["found"].any())
    if state == "Destroyed":
        reason = f"No {species} found in any survey."
    elif state == "Unfavourable":
        reason = f"Grade 3 in {when(grades == 3)}."
        if not site["found"].all():
            reason += f" No {species} found in {when(~site['found'])}."
    elif state == NOT_ASSESSED:
        reason = f"No grade in {when(grades.isna())}, for want of a benchmark."
    elif ungraded:
        state, reason = NOT_ASSESSED, f"Fished in {wording.years(ungraded)}, but with no grade for want of densities."
    else:
        reason = "Grade 1 or 2 in every survey."
    if (partial := site["frame_share"] < 1).any():
        reason += f" Only part of its rivers was surveyed in {when(partial)}."
    return state, fry, parr, overall_trend(fry, parr), reason
