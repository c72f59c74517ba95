"""The capture formula of a project that gives none: as much of the NEPS model as its fish can support."""

import pandas as pd

from salmostat.core.formula import Formula, parse_formula
from salmostat.models.columns import FEW_VISITS, STAGE, habitat_terms, usable

# With this many fish, a level's logit has a standard error of about 0.25, well under the usual gap between fry and
# parr.
_FISH_FOR_A_LEVEL = 100
_FISH_FOR_A_VISIT = 10
_VISITS_FOR_A_TEAM = 10


def default_formula(samples: pd.DataFrame, fitted: pd.DataFrame) -> Formula:
    """The terms of the NEPS capture model that these removal samples can support. The thresholds are our own.

    Both tables come from `sample_table`. `fitted` holds the samples with fish and two or more passes.
    """
    visits, terms = _support(fitted), _stage_terms(fitted)
    # A third pass is needed to distinguish a drop in capture after the first pass from low capture on every pass.
    thrice = fitted[fitted["passes"] >= 3]
    if _support(thrice) >= FEW_VISITS:
        each = min(_support(thrice[thrice["lifestage"] == stage]) for stage in fitted["lifestage"].unique())
        terms.append("lifestage * pass" if "lifestage" in terms and each >= FEW_VISITS else "pass")
    # Visits with no team would be dropped from the fit. One team with multi-pass catches is enough, because the other
    # teams get the average effect.
    if samples["team"].nunique() > 1 and fitted["team"].notna().mean() >= 0.75 and visits >= _VISITS_FOR_A_TEAM:
        sizes = [_support(rows) for _, rows in fitted[["team", "visit", "count", "passes"]].groupby("team")]
        terms.append("team" if min(sizes) >= _VISITS_FOR_A_TEAM or len(sizes) == 1 else "re(team)")
    if usable("year", samples, fitted, 5) and visits >= FEW_VISITS:
        terms.append("year")
    return parse_formula(" + ".join(["1", *terms, *habitat_terms(samples, fitted, ("doy",), visits)]))


def stage_formula(fitted: pd.DataFrame) -> Formula:
    """The default formula's terms for species and life stage alone."""
    return parse_formula(" + ".join(["1", *_stage_terms(fitted)]))


def _stage_terms(fitted: pd.DataFrame) -> list[str]:
    terms = []
    for column in STAGE:
        enough = _fish(fitted).groupby(fitted[column]).sum() >= _FISH_FOR_A_LEVEL
        if enough.sum() >= 2:
            # A rare level has too few fish for a fixed effect, so the factor becomes a random effect.
            terms.append(column if enough.all() else f"re({column})")
    return terms


def _fish(rows: pd.DataFrame) -> pd.Series:
    """The catches, with a fish from a two-pass visit counted as half, since it gives about half the information."""
    return rows["count"] * (rows["passes"].clip(upper=3) - 1) / 2


def _support(rows: pd.DataFrame) -> int:
    """The number of visits, but no more than one for every ten fish."""
    return int(min(rows["visit"].nunique(), _fish(rows).sum() // _FISH_FOR_A_VISIT))
