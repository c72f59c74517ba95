"""Sea age from weight, by the curves of a mixture or by the breaks that the user sets."""

import numpy as np
import pandas as pd
from scipy.special import ndtr

from salmostat.adults.labels import ALL, by_river, sex_of
from salmostat.adults.weight_mixture import MIN_FISH, Mixture, fit_mixture, rounding_step
from salmostat.core.problems import Problems
from salmostat.schema.config.adults import Adults, WeightBreaks

_MUCH_OVERLAP = 0.1
_HEAVIEST_GRILSE = 4  # kg, as a median
_SET_IT = "To age them all the same, set `adults.weight_breaks`."

COLUMNS = [
    *("river", "sex", "n", "basis", "break_weight", "grilse_weight", "grilse_sd", "msw_weight", "msw_sd"),
    *("grilse_percent", "misclassified_percent", "three_sw_break", "three_sw_weight", "three_sw_sd"),
    "three_sw_percent",
]


def age_catches(weights: pd.DataFrame, settings: Adults, problems: Problems) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The `sea_ages` table, and the fish with their `grilse`, `msw` and `three_sw` counts.

    Unless breaks are set, sea age comes from a mixture of log weight for each river and sex, after Scarnecchia,
    Ísaksson and White.

    `weights` needs river, weight, sex and count. `three_sw` is part of `msw`, and is blank with no second break.
    """
    fish = weights.assign(sex=sex_of(weights["sex"]), count=weights["count"].fillna(1).astype(float))
    fish = fish[fish.groupby(["river", "sex"])["count"].transform("sum") > 0]
    given = by_river(settings.weight_breaks, "adults.weight_breaks", fish["river"].unique(), problems)
    rows = [
        row
        for river, caught in fish.groupby("river")
        for row in _age_river(river, caught, given.get(river, given.get(ALL, {})), problems)
    ]
    ages = pd.DataFrame(rows, columns=COLUMNS).astype(
        {"river": "str", "sex": "str"} | dict.fromkeys(COLUMNS[4:], float)
    )
    fish = fish.merge(ages[["river", "sex", "break_weight", "three_sw_break"]], on=["river", "sex"])
    grilse = fish["count"].where(fish["weight"] < fish["break_weight"], 0)
    oldest = fish["count"].where(fish["weight"] >= fish["three_sw_break"], 0).where(fish["three_sw_break"].notna())
    return ages, fish.assign(grilse=grilse, msw=fish["count"] - grilse, three_sw=oldest)


def _fit(fish: pd.DataFrame) -> Mixture | None:
    return fit_mixture(fish["weight"].to_numpy(float), fish["count"].to_numpy())


def _age_river(river: str, caught: pd.DataFrame, given: WeightBreaks, problems: Problems) -> list[tuple]:
    """A row for each sex, or none if any sex cannot be aged, since the river's catch would then be too low."""
    sexes = dict(list(caught.groupby("sex")))
    pooled = _fit(caught)
    rows = []
    for sex, part in sexes.items():
        own = _fit(part) if len(sexes) > 1 else pooled
        # A sex may have too few fish of one age to show it, as hens often have too few grilse.
        suits = own and own.means[0] < np.log(_HEAVIEST_GRILSE) and len(own.means) >= len((pooled or own).means)
        mixture, basis = (own, sex) if suits else (pooled or own, ALL)
        if stated := (given.get(sex) if isinstance(given, dict) else given):
            breaks, basis = np.array(stated), "set"
            curves = _described(part, breaks)
        elif mixture is None:
            text = f"The {caught['count'].sum():,.0f} weights from {river} do not show two sea ages."
            action = f"Its fish were not aged. That takes at least {MIN_FISH} fish, with both grilse and older ones."
            problems.add_rows("warning", caught.head(1), text, f"{action} {_SET_IT}", "weight")
            return []
        elif (lightest := np.exp(mixture.means[0])) >= _HEAVIEST_GRILSE:
            text = f"The lightest age group in {river} weighs about {lightest:.1f} kg, which is too much for grilse."
            action = f"Its fish were not aged. Check that the weights are in kg. {_SET_IT}"
            problems.add_rows("warning", caught.head(1), text, action, "weight")
            return []
        else:
            breaks, curves = mixture.breaks(), mixture
        has_grilse = mixture is not None and mixture.means[0] < np.log(_HEAVIEST_GRILSE)
        wrong = mixture.wrong(np.log(breaks[:1])).item() if mixture and has_grilse else np.nan
        if wrong > _MUCH_OVERLAP:
            cause = "the break that was set cuts through an age group" if stated else "the sea ages overlap widely"
            text = f"In the weights from {river}, {cause} (sex: {sex})."
            action = f"The fish were aged all the same; expect {wrong:.0%} to be wrong. Read scales if you can."
            problems.add_rows("warning", part.head(1), text, action, "weight")
        rows.append((river, sex, int(part["count"].sum()), basis, *_figures(curves, breaks, wrong)))
    return rows


def _described(fish: pd.DataFrame, breaks: np.ndarray) -> Mixture:
    """Curves for the fish between the breaks that the user set; NaN for an age with none."""
    logs, counts = np.log(fish["weight"].to_numpy(float)), fish["count"].to_numpy()
    members = np.eye(len(breaks) + 1)[np.searchsorted(breaks, fish["weight"], side="right")] * counts[:, None]
    sizes = members.sum(axis=0)
    with np.errstate(invalid="ignore"):
        means = logs @ members / sizes
        sds = np.sqrt((members * (logs[:, None] - means) ** 2).sum(axis=0) / sizes)
    return Mixture(sizes / sizes.sum(), means, sds)


def _figures(curves: Mixture, breaks: np.ndarray, wrong: float) -> tuple[float, ...]:
    """The values of `COLUMNS` from `break_weight` on."""
    medians, sds, percents = np.exp(curves.means), curves.sds, 100 * curves.shares
    oldest = (breaks[1], medians[2], sds[2], percents[2]) if len(breaks) > 1 else (np.nan,) * 4
    return breaks[0], medians[0], sds[0], medians[1], sds[1], percents[0], 100 * wrong, *oldest


def _expected(edges: np.ndarray, median: float, sd: float, percent: float) -> np.ndarray:
    """The % of all fish that one curve puts in each band; none where there is no such curve."""
    return np.nan_to_num(np.diff(ndtr(np.log(edges / median) / np.maximum(sd, 1e-6))) * percent)


def weight_histogram(fish: pd.DataFrame, ages: pd.DataFrame) -> pd.DataFrame:
    """Fish in bands of weight, with the numbers of each sea age that the mixture expects there."""
    parts = []
    groups = fish.groupby(["river", "sex"])
    for model in ages.itertuples():
        part = groups.get_group((model.river, model.sex))
        # Each band holds the same number of rounding classes, or some would look fuller than they are.
        rounding = rounding_step(part["weight"].to_numpy(float), part["count"].to_numpy())
        step = rounding * np.ceil(0.25 / rounding - 1e-9)
        edges = np.arange(rounding / 2, part["weight"].max() + step * 1.5, step)
        counts, _ = np.histogram(part["weight"].clip(lower=edges[0]), edges, weights=part["count"])
        grilse = _expected(edges, model.grilse_weight, model.grilse_sd, model.grilse_percent)
        middle = 100 - model.grilse_percent - np.nan_to_num(model.three_sw_percent)
        msw = _expected(edges, model.msw_weight, model.msw_sd, middle)
        msw += _expected(edges, model.three_sw_weight, model.three_sw_sd, model.three_sw_percent)
        bands = {
            "weight": edges[1:] - step / 2,
            "fish": counts,
            "grilse": grilse * model.n / 100,
            "msw": msw * model.n / 100,
        }
        parts.append(pd.DataFrame({"river": model.river, "sex": model.sex} | bands))
    columns = ["river", "sex", "weight", "fish", "grilse", "msw"]
    return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=columns)
