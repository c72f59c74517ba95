"""The versions of the statistical methods. Add one whenever the same inputs and settings would give other results."""

from typing import Any

# What each version changed. Version 1 is the first release, whose manifest names no version.
CHANGES = {
    2: (
        "A visit that caught nothing has a density of 0, even with no area or capture probability.",
        "A visit whose fish were not aged is no longer a zero for fry and parr.",
        "A catch whose capture probability fails takes that of a simpler model.",
        "The default capture formula has only the terms that the fish can support.",
        "Site intervals allow for capture probability varying between visits.",
        "Length breaks respect the width of length classes, and each visit is estimated by its own method.",
        "Total limits, the chance of being above the benchmark and close grades come from a new model.",
        "A fitted benchmark comes from the best years alone, and no protected site is assessed against it.",
        "Forecasts follow drift, use calendar years, stay above zero and pool the methods that score best.",
        "Harvest advice is withheld with fewer than three recent years, and its grilse follow a falling run.",
        "Returns given with limits are used for the eggs too, in a year that also has tagging.",
        "Changes, protected sites' trends and rod catch compare only what the surveys both fished.",
        "Overlapping lines count once, coastline is left out, and rivers are carried across lakes with no centre line.",
        "A line's given order or catchment area carries on downstream, and a lake's name marks a line as a lake.",
        "Heights in feet are converted, and a CRS that distorts the rivers by over 1% is refused.",
        "A site goes to the line named in its `edge`, and is not doubtful if it lies within 1.5 m of a line.",
        "Non-target sites shrink their stratum, and the limits of a measured share stay between 0 and 1.",
        "Days that a fence did not count are filled in from other years, or the season has no total.",
        "Tag strata are pooled with their neighbours in time, and no run is less than the fish handled.",
        "Smolts recaptured at the trap that tagged them count once, and words such as 'no tag' are no fish's number.",
        "Sea ages from weight allow for three ages and for rounding.",
    ),
}
METHOD_VERSION = max(CHANGES)


def method_of(software: dict[str, Any]) -> int:
    """The version behind a run, from the `software` of its manifest."""
    return int(software.get("method", 1))


def changes_since(version: int) -> list[str]:
    return [change for later, changes in CHANGES.items() if later > version for change in changes]
