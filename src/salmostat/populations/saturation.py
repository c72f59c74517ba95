"""Percent habitat saturation: the share of the stream bed that the territories of its juveniles would cover."""

import numpy as np
import pandas as pd

from salmostat.core.problems import Problems

# Above this, density-dependent growth, mortality or emigration is more likely than not (Grant and Kramer 1990).
REFERENCE = 28.0

_STAGE = ["species", "lifestage"]
_LENGTHS = {
    **dict.fromkeys(["site", *_STAGE, "source_file"], "str"),
    **{"date": "datetime64[us]", "year": "int64", "length": "float", "count": "float", "source_line": "int64"},
}
_MOST_UNSIZED = 0.1  # a year is left out if more than this share of its visits with fish lack lengths
# Where a sample's lengths come from, best first.
_MATCHES = {"visit": ["site", "date"], "site": ["site", "year"], "year": ["year"]}


def territory(length_mm: pd.Series) -> pd.Series:
    """The territory of a fish in m², from its length (Grant and Kramer 1990)."""
    return 10 ** (2.61 * np.log10(length_mm / 10) - 2.83)


def habitat_saturation(densities: pd.DataFrame, lengths: pd.DataFrame, problems: Problems) -> pd.DataFrame:
    """Percent habitat saturation (Grant and Kramer 1990), for each visit and each species that has lengths.

    It is 100 × 1.19 × Σ density × territory over the life stages. `densities` comes from `all_densities`, and `lengths`
    from `all_lengths`.
    """
    fish = lengths.assign(count=lengths["count"].fillna(1)).query("count > 0")
    fish["covered"] = fish["count"] * territory(fish["length"])
    samples = densities[densities["species"].isin(fish["species"])].reset_index(drop=True)
    _warn_unmatched(fish, samples, problems)

    size, rank = pd.Series(np.nan, samples.index), pd.Series(0, samples.index)
    present = samples["density"] > 0
    for place, keys in enumerate(_MATCHES.values()):
        sums = fish.groupby([*keys, *_STAGE])[["covered", "count"]].sum()
        found = samples[[*keys, *_STAGE]].join(sums, on=[*keys, *_STAGE])
        rank[present & size.isna()] = place
        size = size.fillna(found["covered"] / found["count"])
    # A life stage that is absent needs no length. One that is present and has none leaves the whole sum unknown.
    part = (100 * 1.19 * samples["density"] * size).mask(samples["density"] == 0, 0)

    visits = samples.assign(saturation=part, rank=rank, present=present, unsized=present & size.isna())
    visits = visits.groupby(["visit", "species"], sort=False)
    table = visits[["site", "date", "year", "region", "basis"]].first().join(visits[["present", "unsized"]].any())
    table["saturation"] = visits["saturation"].sum(skipna=False)
    table["lengths_from"] = pd.array(list(_MATCHES), dtype="str").take(visits["rank"].max().to_numpy(dtype=int))
    table = table.reset_index()
    # Visits with no fish need no lengths. If a year lacks lengths they would be all that was left, so drop them too.
    years = table.groupby(["species", "year"])
    lacking = years["unsized"].transform("sum") > _MOST_UNSIZED * years["present"].transform("sum")
    unknown = lacking | table["saturation"].isna()
    if unknown.any():
        problems.add(
            "note",
            f"In {unknown.sum():,} of {len(table):,} cases, a life stage has no density, or no lengths from that year.",
            "Those visits have no habitat saturation for the species.",
        )
    table = table[~unknown].reset_index(drop=True)
    table["above_reference"] = table["saturation"] > REFERENCE
    return table[
        ["site", "date", "year", "region", "species", "basis", "saturation", "above_reference", "lengths_from"]
    ]


def all_lengths(lengths: pd.DataFrame | None, catches: pd.DataFrame | None) -> pd.DataFrame:
    """The `lengths` input, and the mean lengths that the catches carry for the samples that it lacks."""
    parts = [] if lengths is None else [lengths[list(_LENGTHS)]]
    if catches is not None and "fish_length" in catches:
        measured = catches.dropna(subset=["fish_length", "year"])
        if lengths is not None:
            sample = ["site", "date", "year", *_STAGE]
            measured = measured[~measured.set_index(sample).index.isin(lengths.set_index(sample).index)]
        parts.append(measured.assign(length=measured["fish_length"])[list(_LENGTHS)])
    return pd.concat(parts or [pd.DataFrame(columns=list(_LENGTHS))], ignore_index=True).astype(_LENGTHS)


def _warn_unmatched(fish: pd.DataFrame, samples: pd.DataFrame, problems: Problems) -> None:
    keys = ["year", *_STAGE]
    strays = fish[~fish.set_index(keys).index.isin(samples.set_index(keys).index)].drop_duplicates(keys)
    problems.add_rows(
        "warning",
        strays,
        [f"There is no density of {species} {stage} in {year}." for year, species, stage in strays[keys].to_numpy()],
        "This length, and any others like it, was not used for habitat saturation.",
    )
