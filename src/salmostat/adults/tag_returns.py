"""Returns of adults from the tagging data of each river and year."""

import numpy as np
import pandas as pd

from salmostat.adults.draws import generator, ratio, spread
from salmostat.adults.labels import ALL, UNSIZED, lower_labels, place, season_times
from salmostat.adults.mark_recapture import Experiment, Stratum, estimate, poolings, resample
from salmostat.adults.runs import Cell, Fish
from salmostat.adults.tag_checks import assumptions, stratum_label, weak_strata
from salmostat.core.problems import Problems
from salmostat.schema.config.adults import Adults, Estimator

ESTIMATORS: tuple[Estimator, ...] = ("schaefer", "darroch", "petersen")
_MIN_SIZED = 20  # fish that a stratum needs for size shares of its own

ESTIMATOR_COLUMNS = [
    *("river", "year", "name", "estimator", "chosen", "strata", "without_tag_loss", "median", "p05", "p95"),
    *("repooled_percent", "weak_strata", "mixing_p", "proportions_p", "may_be_biased"),
]
EFFICIENCY_COLUMNS = ["river", "year", "name", "season", "catch", "recaptured", "efficiency_percent", "p05", "p95"]


def tally_records(records: pd.DataFrame) -> pd.DataFrame:
    """Checked `tag_records` in the form of the checked `tag_matrix`."""
    tag = ["river", "year", "tag"]
    releases = records.loc[records["event"] == "tagged", [*tag, "branch", "season"]]
    origins = releases.rename(columns={"branch": "from_branch", "season": "from_season"})
    recaptures = records[records["event"] == "caught"].dropna(subset="tag").merge(origins, on=tag)
    return pd.concat([records, recaptures.assign(event="recaptured")], ignore_index=True)


def all_sizes(matrix: pd.DataFrame) -> pd.DataFrame:
    """The rows of a checked `tag_matrix` for the run as a whole: those with no size, or else all the sizes together."""
    unsized = matrix["size"] == UNSIZED
    return matrix[unsized | ~unsized.groupby([matrix["river"], matrix["year"]]).transform("any").astype(bool)]


def within_reach(where: str, tally: pd.DataFrame, branches: set[str], problems: Problems) -> pd.DataFrame | None:
    """The part of a tally that can give an estimate. Tags that go to a branch with no trap would inflate the others."""
    caught = tally[(tally["event"] == "caught") & (tally["count"] > 0)]
    for column, groups in (("branch", [caught]), ("season", [rows for _, rows in caught.groupby("branch")])):
        for rows in groups:
            if 0 < (blank := rows[column] == ALL).sum() < len(rows):
                text = f"This catch in {where} names no {column} but others do, so fish may be counted twice."
                action = f"Its returns were not estimated. Name the {column}, or remove the row if it is a total."
                problems.add_rows("warning", rows[blank].head(1), text, action, column)
                return None
    trapped = set(caught["branch"])
    missed = branches - trapped
    if trapped <= {ALL} or not missed:
        return tally
    text = f"No trap's catch covers {' or '.join(sorted(missed))} in {where}."
    usable = tally[~tally["branch"].isin(missed) & ~tally["from_branch"].isin(missed)]
    if set(usable["branch"]) <= trapped:
        action = "The other branches were assessed from their own tags, but not the river."
        problems.add_rows("warning", tally.head(1), text, action)
        return usable
    action = (
        "Its returns were not estimated, as tags put on below the branches measure the whole river's run. To estimate "
        "that, leave every branch blank."
    )
    problems.add_rows("warning", tally.head(1), text, action)
    return None


def experiment(tally: pd.DataFrame, settings: Adults) -> Experiment:
    """The matrices of one river and year."""
    # The order of the dates, or of the file, stands in where the seasons' names give none.
    listed = tally.sort_values("date" if "date" in tally else ["source_file", "source_line"])
    seasons = season_times(listed["season"], settings)

    def by_stratum(event: str) -> pd.Series:
        counts = tally[tally["event"] == event].groupby(["branch", "season"])["count"].sum()
        counts = counts[counts > 0]
        return counts.loc[sorted(counts.index, key=lambda stratum: (stratum[0], seasons[stratum[1]]))]

    tagged, catch = by_stratum("tagged"), by_stratum("caught")
    release, recovery = list(tagged.index), list(catch.index)
    found = tally[tally["event"] == "recaptured"]
    origins = [found["from_branch"], lower_labels(found["from_season"]), found["branch"], found["season"]]
    recaptures = np.zeros((len(release), len(recovery)))
    for key, count in found.groupby(origins)["count"].sum().items():
        recaptures[release.index(key[:2]), recovery.index(key[2:])] = count
    return Experiment(release, recovery, tagged.to_numpy(float), catch.to_numpy(float), recaptures, seasons)


def estimate_returns(
    river: str, year: int, tags: Experiment, names: tuple[str, ...], settings: Adults, seed: int
) -> tuple[np.ndarray, list[tuple], list[tuple]]:
    """Draws of the fish in each recovery stratum, and the rows that compare the estimators and the traps.

    The method is that of Chaput et al. (1999). The draws are recovery strata × resamples.
    """
    loss = settings.tag_loss[0] / 100, settings.tag_loss[1] / 100
    within = {name: np.array([name in (ALL, branch) for branch, _ in tags.recovery]) for name in names}
    estimators = []
    for estimator in ESTIMATORS:
        # The same stream for each, so that they are compared on the same resamples.
        draws, repooled = resample(tags, estimator, loss, settings.resamples, generator(seed, river, year, "tags"))
        about = (estimator, estimator == settings.estimator, len(poolings(tags, estimator)[0].recovery))
        point = estimate(tags, estimator)
        doubts = (", ".join(weak_strata(tags, estimator)) or None, *assumptions(tags, estimator))
        for name, strata in within.items():
            summary = (point[strata].sum(), *spread(draws[strata].sum(axis=0)), 100 * repooled)
            estimators.append((river, year, name, *about, *summary, *doubts))
        if estimator == settings.estimator:
            chosen = draws
    traps = {stratum: np.arange(len(tags.recovery)) == at for at, stratum in enumerate(tags.recovery)}
    efficiencies = []
    for stratum, strata in (traps | {(name, ALL): strata for name, strata in within.items()}).items():
        catch, recaptured = int(tags.catch[strata].sum()), int(tags.recaptures[:, strata].sum())
        efficiencies.append(
            (river, year, *stratum, catch, recaptured, *spread(100 * catch / chosen[strata].sum(axis=0)))
        )
    return chosen, estimators, efficiencies


def split_sizes(
    river: str, year: int, strata: dict[Stratum, np.ndarray], samples: pd.DataFrame, seed: int, problems: Problems
) -> Fish:
    """Share out each stratum's fish as in its own trap samples, or else its branch's, or else the river's.

    This follows Chaput et al. (1999). `strata` holds each stratum's draws, and `samples` needs `branch`, `season`,
    `size` and `count`.
    """
    samples = samples[(samples["size"] != UNSIZED) & (samples["count"] > 0)]
    if samples.empty:
        problems.add(
            "warning",
            f"No fish were sampled for size in {place(river, year=year)}.",
            "Its returns were not split by size. Add rows to `adult_samples`.",
        )
        return {Cell(*stratum, UNSIZED): draws for stratum, draws in strata.items()}
    sizes = sorted(set(samples["size"]))
    fish: Fish = {}
    for (branch, season), draws in strata.items():
        for level in ((branch, season), (branch, ALL), (ALL, season), (ALL, ALL)):
            chosen = [
                samples[column].eq(want) | (want == ALL)
                for column, want in zip(("branch", "season"), level, strict=True)
            ]
            counts = samples[chosen[0] & chosen[1]].groupby("size")["count"].sum().reindex(sizes, fill_value=0)
            if counts.sum() >= _MIN_SIZED:
                break
        by_season = (samples["season"] != ALL).any()
        stratum = place(river, stratum_label((branch, season)), year)
        if level != (branch, season) and (by_season or level[0] != branch):
            problems.add(
                "note" if level[0] == branch else "warning",
                f"Under {_MIN_SIZED} fish were sampled for size in {stratum}.",
                f"The size shares of {stratum_label(level)} were used.",
            )
        # A Dirichlet draw, from a stream named after the sample, so that strata which share a sample share its error.
        weights = generator(seed, river, year, level).gamma(
            counts.to_numpy(float)[:, None], size=(len(sizes), len(draws))
        )
        shares = ratio(weights, weights.sum(axis=0))
        fish |= {Cell(branch, season, size): draws * share for size, share in zip(sizes, shares, strict=True)}
    return fish
