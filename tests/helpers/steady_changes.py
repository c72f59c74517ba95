"""The `changes` that go with made-up estimates, for surveys that all fished the same rivers."""


def changes_of(estimates):
    series = ["frame", "species", "lifestage", "scale", "name"]
    rows = estimates.sort_values("year")
    before = rows.groupby(series)[["year", "n", "mean"]].shift()
    changes = rows[series].assign(from_year=before["year"], to_year=rows["year"], from_n=before["n"], to_n=rows["n"])
    changes = changes.assign(change=rows["mean"] - before["mean"], sites_differ=False)
    changes["change_percent"] = 100 * changes["change"] / before["mean"].where(before["mean"] > 0)
    return changes.dropna(subset="from_year").astype({"from_year": int})
