"""The size of the fish in each sample: mean length, mean weight and condition, from which biomass follows."""

import numpy as np
import pandas as pd

from salmostat.core.problems import Problems
from salmostat.models.least_squares import least_squares, with_intercept

_SAMPLE = ["visit", "species", "lifestage"]
_FEWEST = 10  # fish both weighed and measured, for a length-weight line
_LEAST_SPREAD = 1.3  # the longest of them over the shortest
_FURTHEST = 1.5  # the line is not used further than this factor beyond their lengths
_POSSIBLE = (0.05, 5)  # Fulton's condition factor, from the thinnest eel to the deepest bream
_ODD = 3  # a condition factor this many times more or less than the species' median is a slip


def fish_sizes(fish: pd.DataFrame, samples: pd.DataFrame, problems: Problems) -> pd.DataFrame:
    """A row for each of the `samples` in which fish were measured or weighed, under that sample's index.

    `fish` has `visit`, `species`, `lifestage`, `count`, `fish_length` (mm) and `fish_weight` (g); either may be blank.
    Condition is Fulton's K = 100,000 × weight / length³. A sample with no weighed fish takes its mean weight from its
    lengths, through the species' own line of log weight on log length.
    """
    fish = fish[fish["count"] > 0].astype({"count": float})
    fish = fish.assign(condition=1e5 * fish["fish_weight"] / fish["fish_length"] ** 3)
    fish.loc[_misweighed(fish, problems), ["fish_weight", "condition"]] = np.nan
    lines = [_weights_from_lengths(own) for _, own in fish.groupby("species")]
    fish["predicted"] = pd.concat([fish["condition"][:0], *lines])
    values = fish[["fish_length", "fish_weight", "condition", "predicted"]]
    keys = [fish[name] for name in _SAMPLE]
    counts = values.notna().mul(fish["count"], axis=0).groupby(keys).sum()
    means = values.mul(fish["count"], axis=0).groupby(keys).sum() / counts
    # Fish outside the line's range are the largest or the smallest, so a mean of the rest would be biased.
    predicted = means["predicted"].where(counts["predicted"] == counts["fish_length"])
    source = np.select([means["fish_weight"].notna(), predicted.notna()], ["weights", "lengths"], "")
    sizes = pd.DataFrame(
        {
            "measured": counts["fish_length"].astype(int),
            "mean_length": means["fish_length"],
            "weighed": counts["fish_weight"].astype(int),
            "mean_weight": means["fish_weight"].fillna(predicted),
            "weight_from": pd.Series(source, means.index, dtype="str").where(source != ""),
            "condition": means["condition"],
        }
    )
    return samples[["site", "date", "year", *_SAMPLE]].join(sizes, on=_SAMPLE, how="inner").sort_index()


def biomass(density: pd.Series, sizes: pd.DataFrame) -> pd.Series:
    """Density times mean weight, in grams per m². An empty sample has zero, if any fish of the project has a weight."""
    grams = density * sizes["mean_weight"].reindex(density.index)
    return grams.mask(density == 0, 0.0) if sizes["mean_weight"].notna().any() else grams


def _misweighed(fish: pd.DataFrame, problems: Problems) -> pd.Series:
    """Which weights are implausible for their lengths. If most of a species' are, a unit is wrong, so all are."""
    usual = fish.groupby("species")["condition"].transform("median")
    wrong_unit = usual.notna() & ~usual.between(*_POSSIBLE)
    for species, factor in usual[wrong_unit].groupby(fish["species"]).first().items():
        problem = f"The weights of {species} do not fit their lengths: the usual condition is {factor:.2g}, not 1."
        action = "No weight of theirs was used. Give lengths in mm and the weight of one fish in g, or set `multiply`."
        problems.add("warning", problem, action, column="fish_weight")
    odd = ~wrong_unit & fish["condition"].notna() & ~(fish["condition"] / usual).between(1 / _ODD, _ODD)
    for species, own in fish[odd].groupby("species"):
        first = own.iloc[0]
        problem = (
            f"The weights of {own['count'].sum():,.0f} {species} do not fit their lengths, "
            f"such as {first['fish_weight']:g} g at {first['fish_length']:g} mm in the visit {first['visit']}."
        )
        problems.add(
            "warning", problem, "Those weights were not used; the fish were still counted.", column="fish_weight"
        )
    return wrong_unit | odd


def _weights_from_lengths(fish: pd.DataFrame) -> pd.Series:
    """The weight expected of each fish of one species; blank with no line, or far beyond the lengths that made it."""
    both = fish[fish["condition"] > 0]
    shortest, longest = both["fish_length"].min(), both["fish_length"].max()
    if len(both) < _FEWEST or longest < _LEAST_SPREAD * shortest:
        return fish["condition"] * np.nan
    logs = np.log(both[["fish_length", "fish_weight"]].to_numpy(float))
    line = least_squares(with_intercept(logs[:, 0]), logs[:, 1])
    lengths = fish["fish_length"].where(fish["fish_length"].between(shortest / _FURTHEST, longest * _FURTHEST))
    # The line gives the median weight. The smearing estimate (Duan 1983) turns that into the mean.
    return np.exp(line.coefficients[0]) * lengths ** line.coefficients[1] * np.exp(line.residuals).mean()
