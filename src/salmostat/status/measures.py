"""Each site's catch in each year, in every measure that its fishing allows."""

import numpy as np
import pandas as pd

from salmostat.core import wording
from salmostat.core.problems import Problems

FISH = ["species", "lifestage"]
SERIES = ["measure", *FISH]
MIN_YEARS = 5  # that a trend needs

_NUMBERS = ["year", "count", "pass 1", "passes", "area", "length", "seconds", "p_cum", "abundance", "density"]
_WORDS = {"removal": "removal", "mark_recapture": "mark-recapture", "count": "count"}


def site_measures(
    samples: pd.DataFrame | None, densities: pd.DataFrame | None, timed: pd.DataFrame | None, problems: Problems
) -> pd.DataFrame:
    """A row for each measure, species, life stage, year and site.

    The inputs are `samples` with their `site_densities`, row for row, and `timed_densities`. `value` is the mean of
    that year's visits. `fish` and `exposure` are their totals: a visit's fish are its value times its exposure, which
    is area × p_cum, length × p_cum, minutes or p_cum. `value` is blank where it is only known to be above zero, as for
    a catch with no area. Such a visit is given its site's median exposure.
    """
    visits = _visits(samples, densities, timed)
    parts = {"density": _density(visits), "per_minute": _per_minute(visits)}
    whole = _whole_sites(visits)
    per_100 = whole["length"] / 100
    along = whole.assign(value=whole["value"] / per_100, exposure=whole["exposure"] * per_100)
    along = _without_stray_zeros(along.assign(value=along["value"].mask(whole["value"] == 0, 0)), "length")
    parts["per_100m"] = _one_method(along, parts, "100 m", problems)
    parts["per_site"] = _one_method(_without_stray_zeros(whole, "site"), parts, "site", problems)

    table = pd.concat([part.assign(measure=name) for name, part in parts.items()], ignore_index=True)
    for like in ([*SERIES, "site"], SERIES):  # a visit may lack its area or capture probability
        table["exposure"] = table["exposure"].fillna(table.groupby(like)["exposure"].transform("median"))
    table["exposure"] = table["exposure"].fillna(1.0)
    table["fish"] = (table["value"] * table["exposure"]).fillna(table["count"])
    totals = {"value": "mean", "fish": "sum", "exposure": "sum", "method": "first"}
    table = table.groupby([*SERIES, "year", "site"], as_index=False).agg(totals).astype({"year": int, "measure": "str"})
    # If a site's other visit caught fish but has no value, its empty visit must not make the site a zero.
    return table.assign(value=table["value"].mask((table["value"] == 0) & (table["fish"] > 0)))


def _visits(samples: pd.DataFrame | None, densities: pd.DataFrame | None, timed: pd.DataFrame | None) -> pd.DataFrame:
    parts = []
    if samples is not None and densities is not None:
        parts.append(samples.assign(**densities[["method", "p_cum", "abundance", "density"]]))
    if timed is not None:
        # A timed visit with no catch has a density of zero, whatever the calibration's intercept.
        none = (timed["count"] == 0) & timed["density"].notna()
        parts.append(timed.assign(method="timed", density=timed["density"].mask(none, 0.0)))
    kinds = dict.fromkeys(["site", *FISH, "method"], "str") | dict.fromkeys(_NUMBERS, "float64")
    table = pd.concat([part.reindex(columns=list(kinds)).astype(kinds) for part in parts], ignore_index=True)
    table = table.dropna(subset="year")
    marked = table["method"] == "mark_recapture"
    share = (table["count"] / table["abundance"]).where(marked & (table["abundance"] > 0)).clip(upper=1)
    return table.assign(
        p_cum=table["p_cum"].mask(marked, share.groupby([table[name] for name in FISH]).transform("median")),
        minutes=table["seconds"].where((table["method"] == "timed") & (table["seconds"] > 0)) / 60,
    )


def _density(visits: pd.DataFrame) -> pd.DataFrame:
    """The visits with a density. A timed visit is used only where the site has no other density that year.

    A timed visit's exposure is the area that would have held its catch.
    """
    timed = visits["method"] == "timed"
    expected = visits["density"] * visits["minutes"]
    totals = pd.DataFrame({"caught": visits["count"].where(expected.notna()), "expected": expected})
    totals = totals.groupby([visits[name] for name in FISH]).transform("sum")
    swept = visits["minutes"] * totals["caught"] / totals["expected"].where(totals["caught"] > 0)
    exposure = (visits["area"] * visits["p_cum"]).mask(timed, swept)
    rows = _without_stray_zeros(visits.assign(value=visits["density"], exposure=exposure), "area")
    timed = rows["method"] == "timed"
    better = (~timed & rows["value"].notna()).groupby([rows[name] for name in (*FISH, "year", "site")])
    return rows[~timed | ~better.transform("any")]


def _per_minute(visits: pd.DataFrame) -> pd.DataFrame:
    return visits.assign(value=visits["count"] / visits["minutes"], exposure=visits["minutes"]).dropna(subset="value")


def _whole_sites(visits: pd.DataFrame) -> pd.DataFrame:
    """The number of fish at each visit that was not timed.

    If most removal catches of a species and life stage have no capture probability, all of them are left uncorrected.
    Raw catches from different numbers of passes are not comparable, so if the number varies only the first pass counts.
    """
    rows = visits[visits["method"] != "timed"]
    removal, counted = rows["method"] == "removal", rows["method"] == "count"
    corrected = rows["p_cum"].notna().astype(float).where(removal & (rows["count"] > 0))
    share = corrected.groupby([rows[name] for name in FISH]).transform("mean").fillna(corrected.mean())
    raw = removal & (share < 0.5)
    label, catch = ("first_pass", "pass 1") if rows.loc[raw, "passes"].nunique() > 1 else ("uncorrected", "count")
    return rows.assign(
        fished_by=rows["method"],
        method=rows["method"].mask(raw, label),
        value=rows["abundance"].mask(counted, rows["count"]).mask(raw, rows[catch]),
        exposure=rows["p_cum"].mask(counted | raw, 1.0),
    )


def _without_stray_zeros(rows: pd.DataFrame, needed: str) -> pd.DataFrame:
    """The rows with a value, and the catches without one that a mean must allow for.

    An empty visit is a zero even with no exposure. It is dropped, however, where similar visits that caught fish have
    no value, because the year would then consist of zeros alone. One density above zero is enough to keep the zeros, as
    it is for `estimates`.
    """
    valued = rows["value"].notna().astype(float).where(rows["count"] > 0)
    share = pd.Series(np.nan, rows.index)
    for like in ([*FISH, "year"], ["year"], FISH, []):
        share = share.fillna(valued.groupby([rows[name] for name in ("method", *like)]).transform("mean"))
    usual = (share >= 0.5) | (share.isna() & rows[needed].notna())
    alike = [rows[name] for name in ("method", *FISH, "year")]
    if needed == "area":
        usual |= (rows["value"] > 0).groupby(alike).transform("any")
    kept = rows["value"].notna() & (rows["exposure"].notna() | (rows["value"] > 0) | usual)
    beside = usual | (kept & (rows["value"] == 0)).groupby(alike).transform("any")
    return rows[kept | ((valued == 0) & beside & kept.groupby(alike).transform("any"))]


def _one_method(rows: pd.DataFrame, others: dict[str, pd.DataFrame], unit: str, problems: Problems) -> pd.DataFrame:
    """Keep the rows of one fishing method, normally the commonest.

    A method is preferred if it has enough years for a trend and most of its visits appear in no other measure.
    """
    if rows["fished_by"].nunique() < 2:
        return rows
    alone = ~rows.index.isin(np.concatenate([other.index for other in others.values()]))
    ranks = {
        str(method): (own["year"].nunique() >= MIN_YEARS and own["alone"].mean() > 0.5, len(own))
        for method, own in rows.assign(alone=alone).groupby("fished_by")
    }
    chosen = max(ranks, key=ranks.__getitem__)
    rest = wording.listed(_WORDS[method] for method in ranks if method != chosen)
    problems.add(
        "note",
        f"Fish per {unit} cannot be averaged over different methods.",
        f"Its indices and trends use the {_WORDS[chosen]} visits, and leave out the {rest} ones.",
    )
    return rows[rows["fished_by"] == chosen]
