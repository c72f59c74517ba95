"""Returns of adults from the tagging data of each river and year."""

import numpy as np
import pandas as pd

from salmostat.adults.draws import generator, ratio, spread
from salmostat.adults.labels import ALL, UNSIZED, in_season_order, lower_labels, place
from salmostat.adults.mark_recapture import Experiment, Stratum, estimate, poolings, resample
from salmostat.adults.runs import Cell, Fish
from salmostat.core.problems import Problems
from salmostat.schema.config.adults import Adults, Estimator

ESTIMATORS: tuple[Estimator, ...] = ("schaefer", "darroch", "petersen")
FEW_RECAPTURES = 10
_MIN_SIZED = 20  # fish that a stratum needs for size shares of its own

ESTIMATOR_COLUMNS = [
    *("river", "year", "name", "estimator", "chosen", "strata", "without_tag_loss", "median", "p05", "p95"),
    "repooled_percent",
]
EFFICIENCY_COLUMNS = ["river", "year", "name", "season", "catch", "recaptured", "efficiency_percent", "p05", "p95"]


def tally_records(records: pd.DataFrame) -> pd.DataFrame:
    """Checked `tag_records` in the form of the checked `tag_matrix`."""
    tag = ["river", "year", "tag"]
    releases = records.loc[records["event"] == "tagged", [*tag, "branch", "season"]]
    origins = releases.rename(columns={"branch": "from_branch", "season": "from_season"})
    recaptures = records[records["event"] == "caught"].dropna(subset="tag").merge(origins, on=tag)
    return pd.concat([records, recaptures.assign(event="recaptured")], ignore_index=True)


def within_reach(where: str, tally: pd.DataFrame, branches: set[str], problems: Problems) -> pd.DataFrame | None:
    """The part of a tally that can give an estimate. Tags that swim to a branch with no trap would inflate the rest."""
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
    seasons = in_season_order(tally["season"], settings)

    def by_stratum(event: str) -> pd.Series:
        counts = tally[tally["event"] == event].groupby(["branch", "season"])["count"].sum()
        counts = counts[counts > 0]
        return counts.loc[sorted(counts.index, key=lambda stratum: (stratum[0], seasons.index(stratum[1])))]

    tagged, catch = by_stratum("tagged"), by_stratum("caught")
    release, recovery = list(tagged.index), list(catch.index)
    found = tally[tally["event"] == "recaptured"]
    origins = [found["from_branch"], lower_labels(found["from_season"]), found["branch"], found["season"]]
    recaptures = np.zeros((len(release), len(recovery)))
    for key, count in found.groupby(origins)["count"].sum().items():
        recaptures[release.index(key[:2]), recovery.index(key[2:])] = count
    return Experiment(release, recovery, tagged.to_numpy(float), catch.to_numpy(float), recaptures)


def estimate_returns(
    river: str, year: int, tags: Experiment, names: tuple[str, ...], settings: Adults, seed: int
) -> tuple[np.ndarray, list[tuple], list[tuple]]:
    """Draws of the fish in each recovery stratum, and the rows that compare the estimators and the traps."""
    loss = settings.tag_loss[0] / 100, settings.tag_loss[1] / 100
    within = {name: np.array([name in (ALL, branch) for branch, _ in tags.recovery]) for name in names}
    estimators = []
    for estimator in ESTIMATORS:
        # The same stream for each, so that they are compared on the same resamples.
        draws, repooled = resample(tags, estimator, loss, settings.resamples, generator(seed, river, year, "tags"))
        about = (estimator, estimator == settings.estimator, len(poolings(tags, estimator)[0].recovery))
        point = estimate(tags, estimator)
        for name, strata in within.items():
            summary = (point[strata].sum(), *spread(draws[strata].sum(axis=0)), 100 * repooled)
            estimators.append((river, year, name, *about, *summary))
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


def check_experiment(where: str, tags: Experiment, row: pd.DataFrame, settings: Adults, problems: Problems) -> bool:
    """Report weak data and pooling at `row`, and say whether there can be an estimate."""
    recaptured = int(tags.recaptures.sum())
    if not recaptured:
        problems.add_rows("warning", row, f"No tag was recaptured in {where}.", "Its returns were not estimated.")
        return False
    if recaptured < FEW_RECAPTURES:
        text = f"Only {recaptured} of the tags were recaptured in {where}."
        problems.add_rows("warning", row, text, "Returns were estimated, but are rough and tend to be too high.")
    empty = not (tags.recaptures.sum(axis=0).all() and tags.recaptures.sum(axis=1).all())
    for estimator in ESTIMATORS[:2]:
        pooling = poolings(tags, estimator)[0]
        joined = [
            f"{side} {' + '.join(_label(strata[at]) for at in group)}"
            for side, strata, groups in (
                ("tags from", tags.release, pooling.release),
                ("catches in", tags.recovery, pooling.recovery),
            )
            for group in groups
            if len(group) > 1
        ]
        if joined:
            cause = "the matrix is not square, is nearly singular, or gives a trap an impossible efficiency"
            problems.add_rows(
                "warning" if estimator == settings.estimator else "note",
                row,
                f"In {where}, {'a stratum has no recaptures' if empty else cause}.",
                f"The {estimator.title()} estimate pools {'; '.join(joined)}.",
            )
    return True


def _label(stratum: Stratum) -> str:
    return " ".join(part for part in stratum if part != ALL) or "the river"


def split_sizes(
    river: str, year: int, strata: dict[Stratum, np.ndarray], samples: pd.DataFrame, seed: int, problems: Problems
) -> Fish:
    """Share out each stratum's fish as in its own trap samples, or else its branch's, or else the river's."""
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
        if level != (branch, season) and (by_season or level[0] != branch):
            problems.add(
                "note" if level[0] == branch else "warning",
                f"Under {_MIN_SIZED} fish were sampled for size in {place(river, _label((branch, season)), year)}.",
                f"The size shares of {_label(level)} were used.",
            )
        # A Dirichlet draw, from a stream named after the sample, so that strata which share a sample share its error.
        weights = generator(seed, river, year, level).gamma(
            counts.to_numpy(float)[:, None], size=(len(sizes), len(draws))
        )
        shares = ratio(weights, weights.sum(axis=0))
        fish |= {Cell(branch, season, size): draws * share for size, share in zip(sizes, shares, strict=True)}
    return fish
