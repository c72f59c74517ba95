"""Each river's category, from five years' chances of meeting its conservation requirement."""

import numpy as np
import pandas as pd

from salmostat.adults.labels import ALL

COLUMNS = ["river", "year", "p_met", "years", "mean_p_met", "category", "percent", "basis", "removals_complete"]
YEARS = 5
LIMITS = (0.8, 0.6)  # the least mean chance of categories 1 and 2


def stock_status(conservation: pd.DataFrame, escapement: pd.DataFrame) -> pd.DataFrame:
    """The mean chance over a year and the four calendar years before, and its category.

    The limits are those of Scotland's conservation regulations, but the model is not theirs, so the category is never
    the official one. `conservation` needs river, year, name, sub_area, percent and p_met, with a year's spawners after
    its returns. `escapement` needs river, year, name, size, basis and removals_complete.
    """
    keys = ["river", "year"]
    whole = conservation[(conservation["name"] == ALL) & (conservation["sub_area"] == ALL)]
    totals = escapement[(escapement["name"] == ALL) & (escapement["size"] == ALL)]
    table = whole.drop_duplicates(keys, keep="last").merge(totals[[*keys, "basis", "removals_complete"]], on=keys)
    table = table.astype({"p_met": float})
    chances = table.set_index(keys)["p_met"]
    past = pd.DataFrame(
        {
            back: chances.reindex(pd.MultiIndex.from_arrays([table["river"], table["year"] - back])).to_numpy()
            for back in range(YEARS)
        }
    )
    mean = past.mean(axis=1).round(12)
    category = 1 + np.sum([mean < limit for limit in LIMITS], axis=0)
    table = table.assign(years=past.count(axis=1), mean_p_met=mean, category=category)
    table["category"] = table["category"].astype("Int64").mask(mean.isna())
    return table[COLUMNS]
