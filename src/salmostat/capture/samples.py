"""One table of sites and one of samples, joined from the inputs that describe them."""

import numpy as np
import pandas as pd

from salmostat.models.bases import as_levels

SAMPLE_KEYS = ["visit", "species", "lifestage"]
PLACE = ["source_file", "source_line"]
# These columns describe a visit or a catch, so they are never copied between the sites and the catches.
_OF_VISITS = [*SAMPLE_KEYS, "date", "year", "doy", "pass", "passes", "count", "area"]
_OF_VISITS += ["method", "seconds", "recaptured", "follows", "fish_length", "fish_weight"]
_NOT_REMOVAL = ["timed", "mark_recapture", "count"]
_FIXED = {"site", "x", "y", "order", "altitude", "gradient", "uca", "distance_to_sea"}
_FIXED |= {"hydrometric_area", "region", "catchment", "sac"}
NO_CORRECTION = (
    "The counts are given as they are, and those with fish have no density. To correct them for the fish missed, add "
    "visits with two or more passes, name a saved model as `inputs.capture_model`, or state a probability that was "
    "measured for this kind of fishing as `capture.probability`."
)


def is_fixed(column: str) -> bool:
    """Whether a column describes the site itself, and so cannot change between visits."""
    return column in _FIXED or column.startswith("benchmark_")


def site_table(sites: pd.DataFrame | None, catches: pd.DataFrame | None, derived: pd.DataFrame | None) -> pd.DataFrame:
    """A row for every site. A value comes from the sites file, else the site's first visit, else the GIS layers."""
    table = pd.DataFrame(index=pd.Index([], name="site", dtype="str"))
    for source in (sites, catches, derived):
        if source is not None:
            columns = source.drop(columns=[*_OF_VISITS, "geometry"], errors="ignore")
            table = _filled(table, columns.groupby("site").first())
    return table.reindex(columns=table.columns.union(["x", "y", *PLACE], sort=False)).sort_index().reset_index()


def sample_table(catches: pd.DataFrame, sites: pd.DataFrame, listed: pd.DataFrame | None = None) -> pd.DataFrame:
    """A row for each visit, species and life stage, with its catch on each pass and the columns of its site.

    `listed` is the sites file. Its values override the catches' for fixed site attributes, and fill other blanks.
    """
    sample = catches.groupby(SAMPLE_KEYS, sort=False).ngroup().to_numpy()
    first_rows = np.unique(sample, return_index=True)[1]
    table = catches.iloc[first_rows].drop(columns=["pass", "count"]).reset_index(drop=True)
    passes = catches["pass"].to_numpy(dtype=int)
    counts = np.full((len(table), passes.max(initial=1)), np.nan)
    counts[sample, passes - 1] = catches["count"].to_numpy(dtype=float)
    if "recaptured" in catches:  # it is recorded on the second pass
        table["recaptured"] = catches["recaptured"].groupby(sample).last()
    if listed is not None:
        own = _at_sites(listed.drop(columns=[*_OF_VISITS, *PLACE], errors="ignore"), table)
        table = _filled(_filled(own[[name for name in own if is_fixed(name)]], table), own)
    # Other columns of the catches may change between visits, so another visit's value cannot stand in for a blank.
    varying = [name for name in table if name in sites and not is_fixed(name) and table[name].notna().any()]
    table = _filled(table, _at_sites(sites.drop(columns=varying), table))
    if "team" in table:  # codes such as 1 and 2 are read as numbers, which a formula would fit as a slope
        table["team"] = as_levels(table["team"])
    table["doy"] = table["date"].dt.day_of_year.astype("Int64")
    table["count"] = np.nansum(counts, axis=1).astype(int)
    table["passes"] = (~np.isnan(counts)).sum(axis=1)
    table[[f"pass {number + 1}" for number in range(counts.shape[1])]] = counts
    return table


def counts_of(samples: pd.DataFrame) -> np.ndarray:
    """The catch on each pass, with NaN for those not fished."""
    return samples.filter(regex=r"^pass \d+$").to_numpy(dtype=float)


def methods_of(table: pd.DataFrame) -> pd.Series:
    """How each row was fished. The stored samples of early releases do not say, and all of those were removals."""
    given = table.get("method", pd.Series(index=table.index)).astype("str")
    return given.where(given.isin(_NOT_REMOVAL), "removal")


def removals(table: pd.DataFrame) -> pd.DataFrame:
    """The rows of removal visits, which alone inform a capture model and are corrected by it."""
    return table[methods_of(table) == "removal"]


def informative(samples: pd.DataFrame) -> pd.Series:
    """The removal samples that say anything about capture probability."""
    return (samples["passes"] >= 2) & (samples["count"] > 0)


def timed_before(rows: pd.DataFrame, catches: pd.DataFrame) -> np.ndarray:
    """For each row's sample, the fish that a timed sweep took just before its passes. `catches` may be the samples."""
    if "follows" not in catches or catches["follows"].isna().all():
        return np.zeros(len(rows))
    sweep = rows["visit"].map(catches.groupby("visit")["follows"].first())
    taken = catches.groupby(SAMPLE_KEYS)["count"].sum().astype(float)
    return taken.reindex(pd.MultiIndex.from_arrays([sweep, rows["species"], rows["lifestage"]])).fillna(0).to_numpy()


def numbers_of(samples: pd.DataFrame, column: str) -> np.ndarray:
    """A column as floats, with NaN for blanks. It is all NaN if the samples, from an earlier release, lack it."""
    values = pd.to_numeric(samples.get(column, pd.Series(np.nan, samples.index)), errors="coerce")
    return values.to_numpy(dtype=float, na_value=np.nan)


def _at_sites(sites: pd.DataFrame, table: pd.DataFrame) -> pd.DataFrame:
    return sites.set_index("site").reindex(table["site"]).reset_index(drop=True)


def _filled(table: pd.DataFrame, other: pd.DataFrame) -> pd.DataFrame:
    """The table, with its blanks and the columns it lacks taken from another."""
    rows = table.index.union(other.index)
    columns = dict(table.reindex(rows).items())
    for name, values in other.reindex(rows).items():
        if name not in columns or columns[name].isna().all():
            columns[name] = values
        elif columns[name].isna().any() and values.notna().any():
            both_numbers = all(map(pd.api.types.is_numeric_dtype, (columns[name], values)))
            kind = columns[name].dtype if columns[name].dtype == values.dtype else float if both_numbers else "str"
            columns[name] = columns[name].astype(kind).fillna(values.astype(kind))
    return pd.DataFrame(columns, index=rows)
