"""Smolt runs, and their survival to return as adults."""

import numpy as np
import pandas as pd

from salmostat.adults.draws import generator, spread
from salmostat.adults.labels import ALL, in_size_order, place, season_numbers, season_times
from salmostat.adults.mark_recapture import Experiment, estimate, resample
from salmostat.adults.tag_checks import FEW_RECAPTURES, report_pooling, report_weak_strata
from salmostat.core import wording
from salmostat.core.problems import Problems
from salmostat.schema.config.adults import Adults

_KEYS = ["river", "name", "year"]
RUN_COLUMNS = [*_KEYS, "basis", "smolts", "p05", "p95", "efficiency_percent"]
SURVIVAL_COLUMNS = [*_KEYS, "size", "returns", "survival_percent", "p05", "p95"]
_MATTERS = 0.1  # recaptures as a share of the catch, from which counting them twice deserves a warning


def smolt_runs(smolts: pd.DataFrame, settings: Adults, seed: int, problems: Problems) -> pd.DataFrame:
    """Each run as counted, or as the sum of each period's Petersen estimate, resampled as in Chaput et al. (1999).

    No tags are taken to be lost, since smolts are recaptured within days. `smolts` needs river, branch, year, season,
    count, tagged, recaptured and same_trap.
    """
    smolts = smolts.fillna({"tagged": 0, "recaptured": 0})
    smolts = smolts.astype(dict.fromkeys(["count", "tagged", "recaptured"], float))
    smolts = smolts.assign(same_trap=_from_same_trap(smolts, problems))
    rows = []
    for (river, name, year), periods in smolts.groupby(["river", "branch", "year"]):
        key, where = (river, name, int(year)), place(river, name, year)
        _report_missing_periods(where, periods, problems)
        if not periods["tagged"].any():
            rows.append((*key, "count", periods["count"].sum(), np.nan, np.nan, np.nan))
            continue
        tags = _experiment(periods, settings)
        if (tags.recaptures.sum(axis=0) > tags.catch).any() or tags.recaptures.sum() < periods["recaptured"].sum():
            text = f"In {where}, a period has more recaptures than smolts caught for the first time."
            action = "The year has no smolt run. Check `same_trap`, or join that period to the one before."
            problems.add_rows("warning", periods.head(1), text, action, "recaptured")
            continue
        if tags.recaptures.sum() < FEW_RECAPTURES:
            text = f"Under {FEW_RECAPTURES} tags were recaptured."
            problems.add_rows("warning", periods.head(1), text, "The run is rough, and tends to be too high.")
        report_pooling(where, tags, "schaefer", "warning", periods.head(1), problems, "smolt")
        report_weak_strata(where, tags, "schaefer", periods.head(1), problems)
        rng = generator(seed, *key, "smolts")
        draws = resample(tags, "schaefer", (0, 0), settings.resamples, rng)[0].sum(axis=0)
        run, caught = estimate(tags, "schaefer").sum(), tags.catch.sum()
        if periods["same_trap"].any():
            # The first-time catch is then no part of the efficiency trial, and adds its own binomial error.
            draws = (draws * rng.lognormal(0, np.sqrt(max(1 - caught / run, 0) / caught), len(draws))).clip(caught)
        rows.append((*key, "tags", run, *spread(draws)[1:], 100 * caught / run))
    return pd.DataFrame(rows, columns=RUN_COLUMNS)


def _from_same_trap(smolts: pd.DataFrame, problems: Problems) -> pd.Series:
    """Whether each row's tagged smolts came from the trap's own catch, as stated or as the numbers show."""
    years = smolts.groupby(["river", "branch", "year"])
    stated = years["same_trap"].transform("first")
    count, tagged, recaptured = (years[name].transform("sum") for name in ("count", "tagged", "recaptured"))
    unstated = stated.isna() & (tagged > 0)
    evident = unstated & (count - recaptured == tagged)
    problems.add_rows(
        "warning",
        smolts[evident].drop_duplicates(["river", "branch", "year"]),
        "The untagged catch equals the smolts tagged, so they seem to have come from this same trap.",
        "Recaptures were taken out of the count, so as not to count them twice. Set `same_trap` to yes or no.",
        "same_trap",
    )
    possible = smolts.assign(twice=recaptured / count)[unstated & (count - recaptured > 0.9 * tagged) & ~evident]
    for _, rows in possible.groupby(["river", "branch"]):
        problems.add_rows(
            "warning" if rows["twice"].max() >= _MATTERS else "note",
            rows.head(1),
            "Nothing says where the tagged smolts came from.",
            "They were taken to be from another trap upstream. If they came from this one, recaptures are counted "
            f"twice, and make up to {rows['twice'].max():.0%} of a run. Set `same_trap` to yes or no.",
            "same_trap",
        )
    return evident | (stated == "yes")


def _experiment(periods: pd.DataFrame, settings: Adults) -> Experiment:
    """A year's periods as strata, with every tag recaptured in the period of its release."""
    seasons = season_times(periods["season"], settings)
    rows = periods.groupby("season")[["count", "tagged", "recaptured"]].sum().loc[list(seasons)]
    count, tagged, recaptured = rows.to_numpy().T
    catch = count - recaptured * periods["same_trap"].any()
    release, recovery = ([(ALL, season) for season in rows.index[fish > 0]] for fish in (tagged, catch))
    recaptures = np.diag(recaptured)[tagged > 0][:, catch > 0]
    return Experiment(release, recovery, tagged[tagged > 0], catch[catch > 0], recaptures, seasons)


def _report_missing_periods(where: str, periods: pd.DataFrame, problems: Problems) -> None:
    """Periods that are numbered one by one show any that has no row."""
    numbers = np.sort(list(season_numbers(list(periods["season"])).values()))
    steps = np.diff(numbers)
    if len(steps) and numbers[-1] <= 366 and steps.min() == 1 and steps.max() > 1:
        absent = wording.listed(sorted(set(range(numbers[0], numbers[-1])) - set(numbers)))
        text = f"The smolt trap of {where} has no row for period {absent}."
        action = "The run leaves out any smolts that passed then, so it may be too low. If none did, add a count of 0."
        problems.add_rows("warning", periods.head(1), text, action, "season")


def survival(runs: pd.DataFrame, series: pd.DataFrame, settings: Adults, problems: Problems) -> pd.DataFrame:
    """The share of each smolt run that returned at each sea age, and in all once every age is back.

    `runs` comes from `smolt_runs`, and `series` from `build_series`. The limits reflect the error of the smolt run
    alone.
    """
    aged = series[(series["measure"] == "returns") & series["size"].isin(list(settings.sea_ages))]
    returns = {key: rows.set_index(["size", "year"])["value"] for key, rows in aged.groupby(["river", "name"])}
    rows = []
    for run in runs[runs["smolts"] > 0].itertuples():
        if (adults := returns.get((run.river, run.name))) is None:
            continue
        sizes = in_size_order(adults.index.get_level_values("size"), settings)
        back = {size: adults.get((size, run.year + settings.sea_ages[size]), np.nan) for size in sizes}
        if np.nansum(list(back.values())) > run.smolts:
            text = f"More adults returned than smolts left {place(run.river, run.name, run.year)}."
            problems.add("warning", text, "That year has no survival. Was the smolt count complete?")
            continue
        for size, fish in (back | {ALL: sum(back.values())}).items():
            if not np.isnan(fish):
                shares = 100 * fish / np.array([run.smolts, run.p95, run.p05])
                rows.append((run.river, run.name, run.year, size, fish, *shares))
    return pd.DataFrame(rows, columns=SURVIVAL_COLUMNS)
