"""Which days a fence or counter was working, as far as the dates of its rows can tell. The rules are our own.

A row covers the days since the row before, if that is the usual interval. A stretch of days that no row covers is
called a silence here. If the records list days with no fish, a silence is taken as not counted. If they list only days
with fish, it is taken as not counted when far more of the run usually passes then than in the silences of other years.
"""

from dataclasses import dataclass

import numpy as np

DAYS = 365
_FEW_FISH = 10  # a gap in which fewer fish were expected may be chance
# A gap that usually holds less than the first share of the run may be a natural pause. One over the second share is
# not.
_LEAST_SHARE, _SURE_SHARE = 0.02, 0.15
_BUSY = 20  # fish a day on both sides, at which even one day with no row was not counted
_NEAR = 7  # days on either side of a gap from which the daily rate is taken

Stretch = tuple[int, int]  # the first day, and the day after the last


@dataclass(frozen=True)
class Season:
    """One fence's year. `days` run from 0, and `fish` is the count of all sizes on each, NaN if all are blank."""

    days: np.ndarray
    fish: np.ndarray
    spans: np.ndarray  # how many days each row stands for

    def daily(self, values: np.ndarray) -> np.ndarray:
        """A value for each row, spread evenly over the row's days."""
        spread = np.zeros(DAYS)
        back = np.arange(self.spans.sum()) - np.repeat(np.cumsum(self.spans), self.spans) + 1
        spread[np.repeat(self.days, self.spans) + back] = np.repeat(values / self.spans, self.spans)
        return spread

    @property
    def rate(self) -> np.ndarray:
        return self.daily(np.abs(np.nan_to_num(self.fish)))

    @property
    def silences(self) -> list[Stretch]:
        return stretches(self.daily(np.ones(len(self.days))) == 0)


def stretches(marked: np.ndarray) -> list[Stretch]:
    """The unbroken runs of marked days."""
    edges = np.flatnonzero(np.diff(marked, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def seasons_of(rows: dict[int, tuple[np.ndarray, np.ndarray]]) -> dict[int, Season]:
    """A fence's seasons, from each year's days in order and the fish counted on them."""
    steps = {year: np.diff(days) for year, (days, _) in rows.items()}
    every = np.concatenate(list(steps.values()))
    shortest = np.full(DAYS, DAYS)  # the shortest wait for a row on each day, in any year
    np.minimum.at(shortest, np.concatenate([days[1:] for days, _ in rows.values()]), every)
    years = np.bincount(np.concatenate([days for days, _ in rows.values()]), minlength=DAYS)
    found = {}
    for year, (days, fish) in rows.items():
        # A few rows a year, or long waits that end on the same dates every year, are a schedule and not breakdowns.
        scheduled = (years[days] >= max(2, len(rows) / 2)) & (1.5 * shortest[days] >= np.append(0, steps[year]))
        scheduled |= max(map(len, steps.values())) < 4
        usual_steps = steps[year] if len(steps[year]) >= 4 else every
        found[year] = Season(days, fish, _spans(days, fish, usual_steps, shortest[days], scheduled[1:]))
    return found


def _spans(
    days: np.ndarray, fish: np.ndarray, usual_steps: np.ndarray, shortest: np.ndarray, scheduled: np.ndarray
) -> np.ndarray:
    if len(days) == 1:  # a total, dated with the day that the fence closed
        return days + 1
    period = int(np.quantile(usual_steps, 0.2, method="lower"))
    steps = np.diff(days)
    # A weekly round may take over from a daily one.
    alike = np.diff(steps) == 0
    regular = (steps >= 5) & (np.append(alike, False) | np.append(False, alike))
    whole = (steps <= 1.5 * period) | regular | (scheduled & (period >= 5))
    whole |= _held_over(np.abs(np.nan_to_num(fish)), steps / period, ~whole)
    whole[-1] |= fish[-1] == 0 and fish[-2] != 0  # a closing 0 says that no more came
    # Periods such as half months differ in length, so a row after a gap is like that day's row in other years.
    usual = np.where((shortest >= period) & (shortest <= 1.5 * period), shortest, period)
    return np.append(min(usual[0], days[0] + 1), np.where(whole, steps, usual[1:]))


def _held_over(fish: np.ndarray, periods: np.ndarray, late: np.ndarray) -> np.ndarray:
    """Whether late rows hold the fish of the whole wait, as when a trap is not emptied at weekends."""
    beside = (fish[:-1] + np.append(fish[2:], fish[-2])) / 2
    found = fish[1:]
    busier = np.maximum(fish[:-1], np.append(fish[2:], 0))
    held = late & (periods > 4) & (beside > 0) & (found >= np.maximum(_FEW_FISH, 0.7 * busier * periods))
    short = late & (periods <= 4)
    if short.sum() >= 3 and found[short].sum() > (beside * (1 + periods) / 2)[short].sum():
        held |= short
    return held


def lists_empty_days(seasons: dict[int, Season]) -> dict[int, bool]:
    """For each year, whether a day that was counted would have a row even with no fish."""
    unbroken = {
        year: not any(start > 0 and end < DAYS for start, end in season.silences)
        for year, season in seasons.items()
        if len(season.days) > 1
    }
    found = {}
    for year, season in seasons.items():
        others = [whole for other, whole in unbroken.items() if other != year]
        found[year] = len(stretches(season.fish[:-1] == 0)) >= 2 or (bool(others) and 2 * sum(others) > len(others))
    return found


def uncounted_days(seasons: dict[int, Season]) -> dict[int, np.ndarray]:
    """For each year, which days have no row and cannot be taken as days with no fish."""
    rates = {year: season.rate for year, season in seasons.items()}
    shapes = {year: rate / rate.sum() for year, rate in rates.items() if len(seasons[year].days) > 1 and rate.any()}
    shares = {}
    for year, season in seasons.items():
        others = [shape for other, shape in shapes.items() if other != year]
        usual = np.mean(others, axis=0) if others else None
        shares[year] = {gap: _share_due(gap, rates[year], usual) for gap in season.silences}
    listed, missed = lists_empty_days(seasons), {}
    for year, rate in rates.items():
        worst = [max(shares[other].values(), default=0) for other in shapes if other != year]
        limit = np.clip(3 * np.quantile(worst, 0.25), _LEAST_SHARE, _SURE_SHARE) if worst else 0.05
        missed[year] = np.zeros(DAYS, bool)
        for (start, end), share in shares[year].items():
            inside = start > 0 and end < DAYS
            many = share * rate.sum() >= _FEW_FISH * (1 - share) or (listed[year] and share > _SURE_SHARE)
            if inside:
                # Runs pause for a few days of their own accord, and for longer when few fish are about.
                beside, length = min(rates_beside((start, end), rate)), end - start
                long = length >= _NEAR and beside * length >= _FEW_FISH and share > limit
                lost = listed[year] or beside >= _BUSY or (many and (long or share > _SURE_SHARE))
            else:
                # A run that dwindles to nothing was early or late, unless much of it is missing.
                abrupt = is_abrupt((start, end), rate, 0.1)
                lost = many and share > ((_LEAST_SHARE if listed[year] else limit) if abrupt else _SURE_SHARE)
            missed[year][start:end] = lost
    return missed


def sudden_lulls(season: Season) -> list[Stretch]:
    """Rows of 0 for over a week between two busy weeks, which is what a broken counter logs."""
    rate = season.rate
    empty = stretches(season.daily((season.fish == 0).astype(float)) > 0)
    busy = max(_FEW_FISH / 2, 0.3 * np.convolve(rate, np.ones(_NEAR) / _NEAR).max())
    return [
        (start, end) for start, end in empty if end - start > _NEAR and min(rates_beside((start, end), rate)) > busy
    ]


def _share_due(gap: Stretch, rate: np.ndarray, usual: np.ndarray | None) -> float:
    """The share of the run expected in a gap, from other years or else from the days beside it."""
    start, end = gap
    if usual is not None:
        return float(usual[start:end].sum())
    due = min(rates_beside(gap, rate)) * (end - start)
    return due / (due + rate.sum()) if due else 0


def rates_beside(gap: Stretch, rate: np.ndarray) -> tuple[float, float]:
    """Fish a day in the week before a stretch, and in the week after."""
    start, end = gap
    return float(rate[max(start - _NEAR, 0) : start].sum() / _NEAR), float(rate[end : end + _NEAR].sum() / _NEAR)


def is_abrupt(gap: Stretch, rate: np.ndarray, share: float) -> bool:
    """Whether the week beside a stretch had more than this share of the fish of the season's busiest week."""
    return bool(max(rates_beside(gap, rate)) > share * np.convolve(rate, np.ones(_NEAR) / _NEAR).max())
