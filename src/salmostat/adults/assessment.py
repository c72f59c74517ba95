"""The adult assessment of every river: returns, removals, spawners and eggs."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from salmostat.adults import requirements, sea_age, size_estimates, tag_checks, tag_returns
from salmostat.adults.biology import MIN_SEXED, EggBook, check_fecundity, traits
from salmostat.adults.catch_assessment import ERROR_COLUMNS, assess_catches
from salmostat.adults.draws import spread
from salmostat.adults.eggs import CONSERVATION_COLUMNS, EGG_COLUMNS, check_scale, egg_rows
from salmostat.adults.exploitation import catch_years, with_rod_deaths
from salmostat.adults.labels import ALL, UNSIZED, Tables, in_size_order, place
from salmostat.adults.runs import AdultRun, given_runs, in_known_branches, names_of, take_removals, total
from salmostat.adults.stock_status import stock_status
from salmostat.core import wording
from salmostat.core.problems import Problems
from salmostat.schema.config.adults import Adults, Harvest

_KEYS = ["river", "year", "name"]
COLUMNS = {
    "adult_returns": [*_KEYS, "size", "median", "p05", "p95"],
    "season_returns": [*_KEYS, "season", "size", "median", "p05", "p95"],
    "return_estimators": tag_returns.ESTIMATOR_COLUMNS,
    "trap_efficiencies": tag_returns.EFFICIENCY_COLUMNS,
    "escapement": [*_KEYS, "size", "basis", "returns", "removals", "spawners", "p05", "p95", "removals_complete"],
    "fishery_removals": [*_KEYS, "fishery", "season", "size", "count", "returns_percent"],
    "egg_deposition": EGG_COLUMNS,
    "conservation": CONSERVATION_COLUMNS,
    "catch_errors": ERROR_COLUMNS,
}

Rows = defaultdict[str, list[tuple]]
Tallies = dict[tuple[str, int], pd.DataFrame]


def assess(
    inputs: Tables, settings: Adults, seed: int, problems: Problems, harvest: Harvest | None = None
) -> dict[str, pd.DataFrame]:
    """The tables in `COLUMNS`, `adult_traits`, `conservation_requirements` and `stock_status`, as the inputs allow.

    `inputs` are checked tables by input name, after `labels.harmonise`. `harvest` says how many released fish die.

    The method follows Chaput et al. (1999).
    """
    samples = inputs.get("adult_samples")
    if samples is not None:
        samples = samples.dropna(subset="year").assign(count=samples["count"].fillna(1))
    found = traits(samples, inputs.get("adult_biology"), settings.fecundity)
    check_fecundity(found, problems)
    book = EggBook(found)
    areas = inputs.get("spawning_areas")
    habitats = {} if areas is None else requirements.habitats(areas, settings.eggs_per_m2)
    tallies = _tallies(inputs, problems)
    branches = _branches(inputs, tallies)
    removals = pd.DataFrame(columns=["river", "year"])
    if "adult_removals" in inputs:
        removals = in_known_branches(inputs["adult_removals"], branches, problems)
    removed = removals.groupby(["river", "year"]).indices
    mortality = (harvest or Harvest()).release_mortality
    catches = inputs.get("adult_catches", pd.DataFrame(columns=["river", "year"]))
    caught = catches.groupby(["river", "year"]).indices if "exploitation" in inputs else {}

    rows: Rows = defaultdict(list)
    gaps: defaultdict[tuple[str, str], set] = defaultdict(set)
    done: set[tuple[str, int, str]] = set()
    for run in _runs(inputs, tallies, branches, samples, settings, seed, rows, problems):
        taken = removals.iloc[removed.get((run.river, run.year), [])]
        if run.spawners is None and (run.river, run.year) in caught:
            taken = with_rod_deaths(run, taken, catches.iloc[caught[run.river, run.year]], settings, mortality)
        run = take_removals(run, taken, problems)
        if run.basis == "tags":
            _add_tag_returns(rows, run, settings)
        if used := _not_yet_assessed(run, done, problems):
            _add_fish(rows, used, settings)
            _add_eggs(rows, gaps, used, book, habitats.get(run.river), seed)
    if "exploitation" in inputs:
        assessed = {(river, year) for river, year, name in done if name == ALL}
        years = catch_years(_catches(inputs, settings), inputs, assessed, settings, mortality, problems)
        sizes = _size_groups(rows["escapement"], found)
        assess_catches(years, sizes, book, habitats, settings, seed, rows, gaps, problems)
    _explain_gaps(gaps, set(found["river"]), set(habitats), problems)
    if len(removals):
        _add_removals(rows, removals, problems)

    tables = {name: pd.DataFrame(rows[name], columns=columns) for name, columns in COLUMNS.items()}
    tables = {name: table.sort_values(_KEYS[:2], kind="stable", ignore_index=True) for name, table in tables.items()}
    by_size = size_estimates.petersen_by_size(inputs, tables["return_estimators"], settings, seed, problems)
    tables["petersen_by_size"] = by_size
    if areas is not None:
        weights = _size_weights(tables["escapement"], found)
        check_scale(tables["conservation"], problems)
        tables["conservation_requirements"] = requirements.requirements(habitats, book, weights, settings, seed)
    return tables | {"adult_traits": found, "stock_status": stock_status(tables["conservation"], tables["escapement"])}


def _catches(inputs: Tables, settings: Adults) -> pd.DataFrame:
    """`adult_catches`, and for other rivers the fish that weight gives a sea age. The series reports their problems."""
    columns = ["river", "year", "grilse", "msw", "fate"]
    parts = [inputs.get("adult_catches", pd.DataFrame(columns=columns))]
    if "adult_weights" in inputs:
        weights = inputs["adult_weights"]
        if len(weights := weights[~weights["river"].isin(parts[0]["river"])]):
            parts.append(sea_age.age_catches(weights, settings, Problems())[1])
    return pd.concat([part.reindex(columns=columns) for part in parts], ignore_index=True)


def _size_groups(escapement: list[tuple], found: pd.DataFrame) -> dict[str, list[str]]:
    """The size groups of each river's counted or tagged returns, or else of its traits."""
    counted = defaultdict(set)
    for river, _, name, size, *_ in escapement:
        if name == ALL and size not in (ALL, UNSIZED):
            counted[river].add(size)
    described = found.dropna(subset="eggs_per_fish").groupby("river")["size"].unique().to_dict()
    return {river: sorted(sizes) for river, sizes in (described | counted).items()}


def _not_yet_assessed(run: AdultRun, done: set[tuple[str, int, str]], problems: Problems) -> AdultRun | None:
    """The run, limited to the river and branches that do not already have a better estimate."""
    names = tuple(name for name in run.names if (run.river, run.year, name) not in done)
    if others := [place(run.river, name) for name in run.names if name not in names]:
        text = f"In {run.year} there are returns from both tags and `adult_runs` for {wording.listed(others)}."
        if run.basis == "tags":
            problems.add("note", text, "Those of `adult_runs` were used throughout. Remove them to use the tags.")
        else:
            action = "Those of `adult_runs` have no limits, so they serve only the trends and forecasts, and the eggs "
            problems.add("warning", text, action + "rest on the tags. For one figure, remove them or give limits.")
    done.update((run.river, run.year, name) for name in names)
    return replace(run, names=names) if names else None


def _branches(inputs: Tables, tallies: Tallies) -> defaultdict[str, set[str]]:
    """Each river's branches. A place that catches no fish, and whose tags are recaptured elsewhere, is not one."""
    named = [inputs[name] for name in ("adult_runs", "spawning_areas") if name in inputs]
    for tally in tallies.values():
        named.append(tally[(tally["event"] == "caught") | ~tally["branch"].isin(tally["from_branch"])])
    branches = defaultdict(set)
    for table in named:
        for river, branch in table.loc[table["branch"] != ALL, ["river", "branch"]].drop_duplicates().to_numpy():
            branches[river].add(branch)
    return branches


def _runs(
    inputs: Tables,
    tallies: Tallies,
    branches: dict[str, set[str]],
    samples: pd.DataFrame | None,
    settings: Adults,
    seed: int,
    rows: Rows,
    problems: Problems,
) -> Iterator[AdultRun]:
    """Runs one at a time, since their draws are large. Given returns with limits come before those from tags."""
    sampled = {} if samples is None else dict(list(samples.groupby(["river", "year"])))
    without_limits = []
    if "adult_runs" in inputs:
        for run in given_runs(inputs["adult_runs"], branches, settings.resamples, seed, problems):
            if total(run.returns).size > 1:
                yield run
            else:
                without_limits.append(run)
    for (river, year), tally in tallies.items():
        where = place(river, year=year)
        usable = tag_returns.within_reach(where, tally, branches[river], problems)
        if usable is None:
            continue
        tags = tag_returns.experiment(usable, settings)
        if not tag_checks.check_experiment(where, tags, tally.head(1), settings, problems):
            continue
        names = names_of({branch for branch, _ in tags.recovery}, branches[river])
        draws, estimators, efficiencies = tag_returns.estimate_returns(river, year, tags, names, settings, seed)
        rows["return_estimators"] += estimators
        rows["trap_efficiencies"] += efficiencies
        sized = tally[(tally["event"] == "caught") & (tally["size"] != UNSIZED)]
        sized = sized if len(sized) else sampled.get((river, year), sized)
        strata = dict(zip(tags.recovery, draws, strict=True))
        yield AdultRun(river, year, "tags", names, tag_returns.split_sizes(river, year, strata, sized, seed, problems))
    yield from without_limits


def _tallies(inputs: Tables, problems: Problems) -> Tallies:
    tallies = {}
    if "tag_records" in inputs:
        tallies = dict(list(tag_returns.tally_records(inputs["tag_records"]).groupby(["river", "year"])))
    if "tag_matrix" in inputs:
        for (river, year), tally in tag_returns.all_sizes(inputs["tag_matrix"]).groupby(["river", "year"]):
            if (river, year) in tallies:
                text = f"{place(river, year=year)} is in `tag_records` as well."
                problems.add_rows("warning", tally.head(1), text, "The matrix was used, and the records were not.")
            tallies[river, year] = tally
    return {(river, int(year)): tallies[river, year] for river, year in sorted(tallies)}


def _add_tag_returns(rows: Rows, run: AdultRun, settings: Adults) -> None:
    for name in run.names:
        key = (run.river, run.year, name)
        cells = [cell for cell in run.returns if name in (ALL, cell.branch)]
        seasons = dict.fromkeys(cell.season for cell in cells if cell.season != ALL)
        for size in [*in_size_order(run.sizes(name), settings), ALL]:
            rows["adult_returns"].append((*key, size, *spread(total(run.returns, name, size=size))))
            for season in seasons:
                rows["season_returns"].append((*key, season, size, *spread(total(run.returns, name, season, size))))


def _add_fish(rows: Rows, run: AdultRun, settings: Adults) -> None:
    for name in run.names:
        key = (run.river, run.year, name)
        for size in [*in_size_order(run.sizes(name), settings), ALL]:
            returns = total(run.returns, name, size=size)
            left = (np.nan,) * 4
            if run.spawners is not None:
                spawners = total(run.spawners, name, size=size)
                left = (np.median(returns - spawners).round(6), *spread(spawners))
            complete = run.spawners is not None and run.complete
            rows["escapement"].append((*key, size, run.basis, np.median(returns), *left, complete))


def _add_eggs(
    rows: Rows, gaps: dict, run: AdultRun, book: EggBook, areas: list[requirements.Area] | None, seed: int
) -> None:
    sources = {cell: source for cell in run.returns if (source := book.find(run.river, *cell, run.year))}
    for cell in run.returns:
        # Fish taken in the estuary were bound for some branch, and are like its fish.
        alike = [source for other, source in sources.items() if other.size == cell.size and other.branch != ALL]
        if cell.branch == ALL and alike:
            sources.setdefault(cell, alike[0])
    if missing := {cell.size for cell in run.returns if cell not in sources}:
        gaps[run.river, "traits"] |= missing
        return
    if any(source.borrowed for source in sources.values()):
        gaps[run.river, "borrowed"].add(run.year)
    if any((source.sexed < MIN_SEXED).any() for source in sources.values()):
        gaps[run.river, "few"].add(run.year)
    if total(run.returns).size == 1 and areas is not None:
        gaps[run.river, "limits"].add(run.year)
    habitats = set() if areas is None else {ALL, *(part.branch for part in areas)}
    gaps[run.river, "habitat"] |= set(run.names) - habitats
    # Against only part of its habitat, a river's eggs would look better than they are.
    if ALL in run.names and {cell.branch for cell in run.returns} - habitats and len(habitats) > 1:
        gaps[run.river, "habitat"].add(ALL)
    deposition, conservation = egg_rows(run, sources, areas, seed)
    rows["egg_deposition"] += deposition
    rows["conservation"] += [row for row in conservation if row[2] not in gaps[run.river, "habitat"]]


def _explain_gaps(
    gaps: dict[tuple[str, str], set], with_traits: set[str], with_habitat: set[str], problems: Problems
) -> None:
    for (river, kind), items in gaps.items():
        if not items:
            continue
        span = f"{len(items)} of its years"
        if kind == "traits" and with_traits:
            problems.add(
                "warning" if river in with_traits else "note",
                f"The eggs of these size groups in {river} are not known: {', '.join(sorted(items))}.",
                "Its eggs were not assessed. Give `eggs_per_fish`, or else length, sex and `adults.fecundity`. Returns "
                "with a blank branch or season need a row of `adult_biology` that is blank there too.",
            )
        elif kind == "borrowed":
            text = f"{river} has too few lengths and sexes, or none, for {span}."
            problems.add("warning", text, "Their eggs were estimated from the traits of other years.")
        elif kind == "few":
            text = f"A sex ratio in {river} rests on under {MIN_SEXED} fish in {span}."
            problems.add(
                "warning", text, "The eggs of those years are rough. Give `female_percent` in `adult_biology`."
            )
        elif kind == "limits":
            text = f"The returns to {river} have no limits in {span}."
            problems.add("note", text, "Those years have no probability of meeting the requirement.")
        elif kind == "habitat" and with_habitat:
            names = " and ".join(place(river, name) for name in sorted(items))
            problems.add(
                "warning", f"`spawning_areas` does not cover {names}.", "Eggs were not compared with a requirement."
            )


def _add_removals(rows: Rows, removals: pd.DataFrame, problems: Problems) -> None:
    returns = {row[:4]: row[5] for row in rows["escapement"]}
    assessed = {key[:2] for key in returns}
    firsts = removals.drop_duplicates(["river", "year"])
    firsts = firsts[~pd.MultiIndex.from_frame(firsts[["river", "year"]]).isin(assessed)]
    texts = [f"{place(row.river, year=row.year)} has removals but no returns." for row in firsts.itertuples()]
    problems.add_rows("warning", firsts, texts, "They are listed, but give no spawners.")
    by_name = pd.concat([removals[removals["branch"] != ALL], removals.assign(branch=ALL)])
    counts = by_name.groupby(["river", "year", "branch", "fishery", "season", "size"])["count"].sum(skipna=False)
    for (river, year, name, fishery, season, size), count in counts.astype(float).items():
        share = 100 * count / (returns.get((river, year, name, size)) or np.nan)
        rows["fishery_removals"].append((river, year, name, fishery, season, size, count, share))


def _size_weights(escapement: pd.DataFrame, found: pd.DataFrame) -> dict[str, dict[str, float]]:
    """Each river's size groups, weighed by their mean returns, or else equally."""
    weights = {river: dict.fromkeys(sorted(set(rows["size"])), 1.0) for river, rows in found.groupby("river")}
    means: defaultdict[str, dict[str, float]] = defaultdict(dict)
    for (river, size), mean in (
        escapement[escapement["size"] != ALL].groupby(["river", "size"])["returns"].mean().items()
    ):
        means[river][size] = mean
    weights |= means
    return {river: {size: w for size, w in sizes.items() if size != UNSIZED} for river, sizes in weights.items()}
