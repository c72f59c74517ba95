"""Finding fish that are listed in two files. Rows of single fish are added up, so no other check would notice."""

import pandas as pd

from salmostat.core.problems import Problems
from salmostat.core.wording import count

_SAME_FISH = ["_visit", "species", "pass", "fish_length", "count"]
_MOSTLY = 0.8
_FEWEST = 5  # rows, for a match not to be chance


def report_repeated_fish(counts: pd.DataFrame, problems: Problems) -> None:
    """Warn where most of a file's fish, at the visits that it shares with an earlier file, are in that one too."""
    fish = counts[counts["_per_fish"] & (counts["count"] > 0)]
    if fish["_file"].nunique() < 2:
        return
    fish = fish[fish.groupby("_visit")["_file"].transform("nunique") > 1]
    # Number identical fish within each file, so that each can match only one fish in another file.
    fish = fish.assign(_nth=fish.groupby(["_file", *_SAME_FISH], dropna=False).cumcount())
    same = fish.groupby([*_SAME_FISH, "_nth"], dropna=False)
    fish = fish.assign(_first=same["_file"].transform("first"), _other=same["source_file"].transform("first"))
    for _, own in fish.groupby("_file"):
        repeated = own[own["_first"] != own["_file"]]
        if len(repeated) >= max(_FEWEST, _MOSTLY * len(own)):
            problem = (
                f"{count(repeated['count'].sum(), 'fish', 'fish')} in this file match those of "
                f"{repeated['_other'].mode()[0]} in visit, species, pass and any length."
            )
            action = "All were counted. If they are the same fish they count twice, so leave one of the files out."
            problems.add_rows("warning", repeated.head(1), problem, action)
