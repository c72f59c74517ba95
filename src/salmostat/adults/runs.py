"""A year's run as random draws: what returned, and what was left to spawn after removals."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtri

from salmostat.adults.draws import generator, ratio
from salmostat.adults.labels import ALL, UNSIZED, place
from salmostat.core.problems import Problems


class Cell(NamedTuple):
    branch: str
    season: str
    size: str


Fish = dict[Cell, np.ndarray]


@dataclass(frozen=True)
class AdultRun:
    """The fish of one river and year. A cell with one draw is a number whose error is not known.

    `names` are the branches that it covers, with `all` if it is the whole river. `basis` is `tags` or `given`.
    `spawners` is None where removals are not known, and `complete` is false where only some are.
    """

    river: str
    year: int
    basis: str
    names: tuple[str, ...]
    returns: Fish
    spawners: Fish | None = None
    complete: bool = True

    def sizes(self, name: str) -> list[str]:
        return list(dict.fromkeys(cell.size for cell in self.returns if name in (ALL, cell.branch)))


def total(fish: Fish, name: str = ALL, season: str = ALL, size: str = ALL) -> np.ndarray:
    """The sum over cells, where `all` takes in every branch, season or size."""
    wanted = (name, season, size)
    parts = [
        draws for cell, draws in fish.items() if all(want in (ALL, has) for want, has in zip(wanted, cell, strict=True))
    ]
    return sum(parts, np.zeros(1))


def names_of(branches: set[str], known: set[str]) -> tuple[str, ...]:
    """The names that a run in these branches covers: each branch, and `all` if no `known` branch is missing."""
    named = branches - {ALL}
    return (*sorted(named), *([ALL] if not named or known <= named else []))


def given_runs(
    table: pd.DataFrame, branches: dict[str, set[str]], n: int, seed: int, problems: Problems
) -> Iterator[AdultRun]:
    """The runs of `adult_runs`. A row for the whole river wins over the sum of its branches."""
    sized = table.assign(size=table["size"].mask(table["size"] == UNSIZED))
    usual = sized.groupby(["river", "branch"])["size"].transform("nunique")
    partial = sized["size"].notna() & (sized.groupby(["river", "branch", "year"])["size"].transform("size") < usual)
    problems.add_rows(
        "warning",
        table[sized["size"].notna() & (usual < sized.groupby("river")["size"].transform("nunique"))].drop_duplicates(
            ["river", "branch"]
        ),
        "This series lacks a size group that other parts of the river have.",
        "It was assumed that no fish of that size returned here in any year.",
        "size",
    )
    problems.add_rows(
        "warning",
        table[partial].drop_duplicates(["river", "branch", "year"]),
        "This year lacks a size group that other years have.",
        "It gives no eggs, and may inform no forecast. If none of that size returned, add a row with 0.",
        "size",
    )
    told = set()
    for (river, year), rows in table[~partial].groupby(["river", "year"]):
        whole = rows["branch"] == ALL
        lacking = " or ".join(sorted(branches[river] - set(rows["branch"])))
        if lacking and not whole.any() and (river, lacking) not in told:
            told.add((river, lacking))
            text = f"There are no returns for {lacking} in {river} in {year}."
            action = "This year, and any like it, has no total for the river. Add the branch, or a row with no branch."
            problems.add_rows("warning", rows.head(1), text, action, "branch")
        for part in (rows[whole], rows[~whole]):
            if part.empty:
                continue
            names = names_of(set(part["branch"]), branches[river])
            if whole.any() and names != (ALL,):
                names = tuple(name for name in names if name != ALL)
            yield _given_run(AdultRun(river, int(year), "given", names, {}), part, n, seed)


def _given_run(run: AdultRun, rows: pd.DataFrame, n: int, seed: int) -> AdultRun:
    returns, spawners = {}, {}
    # With any row's error unknown, so is that of the total.
    bounded = rows["p05"].notna().all()
    for row in rows.itertuples():
        cell = Cell(row.branch, ALL, row.size)
        returns[cell] = np.full(n if bounded else 1, float(row.returns))
        if bounded and row.returns > 0:
            # Log-normal on each side, so that both limits are met as given.
            z = generator(seed, run.river, run.year, cell).standard_normal(n) / ndtri(0.95)
            returns[cell] *= np.where(z < 0, row.returns / row.p05, row.p95 / row.returns) ** z
        spawners[cell] = (returns[cell] - (row.returns - row.spawners)).clip(0)
    return replace(run, returns=returns, spawners=spawners if rows["spawners"].notna().all() else None)


def in_known_branches(removals: pd.DataFrame, branches: dict[str, set[str]], problems: Problems) -> pd.DataFrame:
    """Give the whole river any removal from a branch that it is not known to have, such as a misspelt one."""
    places = zip(removals["river"], removals["branch"], strict=True)
    stray = np.array([bool(branches[river]) and name not in {ALL, *branches[river]} for river, name in places], bool)
    texts = [f"No returns or habitat name the branch '{name}'." for name in removals["branch"][stray]]
    problems.add_rows("warning", removals[stray], texts, "The removal was taken as from the whole river.", "branch")
    return removals.assign(branch=removals["branch"].mask(stray, ALL))


def take_removals(run: AdultRun, removals: pd.DataFrame, problems: Problems) -> AdultRun:
    """Add to the returns the fish taken before they could be counted, and take all removals off for the spawners."""
    if removals.empty or run.spawners is not None:
        return run
    removals = _placed(run, removals, problems)
    returns = dict(run.returns)
    taken: list[Fish] = []
    for row in removals.dropna(subset="count").itertuples():
        shares = _shares(run.returns, Cell(row.branch, row.season, row.size), row.below_traps == "yes")
        taken.append({cell: row.count * share for cell, share in shares.items()})
        for cell, fish in taken[-1].items():
            if row.below_traps == "yes" and (run.basis == "tags" or cell not in run.returns):
                returns[cell] = returns.get(cell, 0) + fish
    if not taken:
        return run
    left = {cell: fish - sum(part.get(cell, 0) for part in taken) for cell, fish in returns.items()}
    run = replace(run, returns=returns)
    spawners = _settled(run, left, removals, problems)
    return replace(run, spawners=spawners, complete=bool(removals["count"].notna().all()))


def _placed(run: AdultRun, removals: pd.DataFrame, problems: Problems) -> pd.DataFrame:
    """The removals that concern a run, under its own branches and sizes. One that fits nowhere becomes unknown."""
    branches, sizes = {cell.branch for cell in run.returns}, run.sizes(ALL)
    removals = removals.assign(count=removals["count"].astype(float))
    if branches == {ALL}:
        removals["branch"] = ALL
    if sizes == [UNSIZED]:
        removals["size"] = UNSIZED
    if ALL not in run.names:
        # What was taken somewhere upstream cannot be shared out among only some of the river's fish.
        somewhere = (removals["branch"] == ALL) & (removals["below_traps"] != "yes")
        removals["count"] = removals["count"].mask(somewhere)
        removals = removals[removals["branch"].isin(branches) | somewhere]
    stray = ~removals["size"].isin(sizes)
    texts = [f"{place(run.river, year=run.year)} has no returns for '{size}'." for size in removals["size"][stray]]
    problems.add_rows("warning", removals[stray], texts, "The removal was taken as not known.", "size")
    return removals.assign(count=removals["count"].mask(stray))


def _shares(returns: Fish, wanted: Cell, below_traps: bool) -> Fish:
    """The share of a removal taken from each cell that matches its branch and season, in proportion to returns."""
    if below_traps and wanted.branch == ALL and all(cell.branch != ALL for cell in returns):
        return {wanted: np.ones(1)}  # taken in the estuary, so never part of any branch's run
    cells = [cell for cell in returns if cell.size == wanted.size and wanted.branch in (ALL, cell.branch)]
    cells = [cell for cell in cells if cell.season == wanted.season] or cells
    fish = sum((returns[cell] for cell in cells), np.zeros(1))
    return {cell: ratio(returns[cell], fish, 1 / len(cells)) for cell in cells} or {wanted: np.ones(1)}


def _settled(run: AdultRun, left: Fish, removals: pd.DataFrame, problems: Problems) -> Fish | None:
    """The spawners, or None if removals exceed returns over all seasons together, as early fish may be caught late."""
    spawners: Fish = {}
    for branch, size in dict.fromkeys((cell.branch, cell.size) for cell in left):
        cells = {cell: fish for cell, fish in left.items() if (cell.branch, cell.size) == (branch, size)}
        net = total(cells)
        if np.median(net) < -0.5:
            returned = np.median(total({cell: run.returns[cell] for cell in cells}))
            problems.add_rows(
                "warning",
                removals[removals["branch"].isin([branch, ALL]) & (removals["size"] == size)].head(1),
                f"In {place(run.river, branch, run.year)}, {returned - np.median(net):,.0f} {size} fish were removed "
                f"but about {returned:,.0f} returned.",
                "The year has returns but no spawners. Check the removals and the returns.",
                "count",
            )
            return None
        positive = {cell: fish.clip(0) for cell, fish in cells.items()}
        spawners |= {cell: fish * ratio(net.clip(0), total(positive)) for cell, fish in positive.items()}
    return spawners
