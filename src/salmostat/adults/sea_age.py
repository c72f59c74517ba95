"""Sea age from weight, by a mixture of two normal curves in log weight."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import expit, ndtr

from salmostat.adults.labels import ALL, sex_of
from salmostat.core.problems import Problems

MIN_FISH = 50
# A second winter at sea about doubles a salmon's weight. Modes much closer than that are one skewed age group.
_MIN_WEIGHT_RATIO = 1.4
_MIN_SD = 0.05  # stops a curve from collapsing onto one rounded weight
_MUCH_OVERLAP = 0.1

COLUMNS = [
    *("river", "sex", "n", "basis", "break_weight", "grilse_weight", "grilse_sd", "msw_weight", "msw_sd"),
    *("grilse_percent", "misclassified_percent"),
]


@dataclass(frozen=True)
class Mixture:
    """The shares, means and standard deviations of log weight: grilse, then multi-sea-winter fish."""

    shares: np.ndarray
    means: np.ndarray
    sds: np.ndarray

    def log_densities(self, logs: np.ndarray) -> np.ndarray:
        return np.log(self.shares / self.sds) - 0.5 * ((logs[:, None] - self.means) / self.sds) ** 2

    def wrong(self, cut: np.ndarray) -> np.ndarray:
        """The expected share of fish on the wrong side of each log weight."""
        z = (cut[:, None] - self.means) / self.sds
        return ndtr(z * [-1, 1]) @ self.shares

    def best_cut(self) -> tuple[float, float]:
        """The log weight that misclassifies fewest fish, and the share that it does."""
        cuts = np.linspace(self.means[0], self.means[1], 2001)
        wrong = self.wrong(cuts)
        return float(cuts[wrong.argmin()]), float(wrong.min())


def fit_mixture(weights: np.ndarray, counts: np.ndarray) -> Mixture | None:
    """The most likely two age groups; None where the weights do not show two."""
    # Weights within 0.1% of each other count as one, so the cost does not grow with the number of fish.
    logs, index = np.unique(np.log(weights).round(3), return_inverse=True)
    counts = np.bincount(index, counts)
    n = counts.sum()
    if n < MIN_FISH or len(logs) < 6:
        return None
    middle = (np.cumsum(counts) - counts / 2) / n
    fits = [fit for share in (0.1, 0.5, 0.9) if (fit := _climb(logs, counts, (middle > share).astype(float)))]
    fits = [(loglik, fit) for loglik, fit in fits if fit.means[1] - fit.means[0] >= np.log(_MIN_WEIGHT_RATIO)]
    if not fits:
        return None
    loglik, mixture = max(fits, key=lambda fit: fit[0])
    variance = np.average((logs - np.average(logs, weights=counts)) ** 2, weights=counts)
    single = -n / 2 * (np.log(variance) + 1)
    return mixture if 2 * (loglik - single) > 3 * np.log(n) else None  # by BIC


def _climb(logs: np.ndarray, counts: np.ndarray, older: np.ndarray) -> tuple[float, Mixture] | None:
    """Expectation-maximisation, from each weight's chance of being the older group's."""
    loglik = -np.inf
    for _ in range(500):
        members = np.column_stack([1 - older, older]) * counts[:, None]
        sizes = members.sum(axis=0)
        if sizes.min() < 3:
            return None
        means = logs @ members / sizes
        sds = np.sqrt((members * (logs[:, None] - means) ** 2).sum(axis=0) / sizes).clip(_MIN_SD)
        mixture = Mixture(sizes / sizes.sum(), means, sds)
        first, second = mixture.log_densities(logs).T
        older = expit(second - first)
        before, loglik = loglik, float(counts @ np.logaddexp(first, second))
        if loglik - before < 1e-9 * sizes.sum():
            break
    return loglik, mixture


def age_catches(weights: pd.DataFrame, problems: Problems) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The mixture of each river and sex, and the fish with their `grilse` and `msw` counts."""
    fish = weights.assign(sex=sex_of(weights["sex"]), count=weights["count"].fillna(1).astype(float))
    fish["break_weight"] = np.nan
    rows = []
    for river, caught in fish.groupby("river"):
        pooled = fit_mixture(caught["weight"].to_numpy(float), caught["count"].to_numpy())
        sexes = dict(list(caught.groupby("sex")))
        own = {
            sex: fit_mixture(part["weight"].to_numpy(float), part["count"].to_numpy()) for sex, part in sexes.items()
        }
        mixtures = {sex: mixture for sex in sexes if (mixture := own[sex] or pooled)}
        if len(mixtures) < len(sexes):
            problems.add_rows(
                "warning",
                caught.head(1),
                f"The {caught['count'].sum():,.0f} weights from {river} do not show two sea ages.",
                f"Its fish were not aged. That takes at least {MIN_FISH} fish, with both grilse and older ones.",
            )
            continue
        for sex, mixture in mixtures.items():
            cut, wrong = mixture.best_cut()
            fish.loc[sexes[sex].index, "break_weight"] = np.exp(cut)
            curves = (np.exp(mixture.means[0]), mixture.sds[0], np.exp(mixture.means[1]), mixture.sds[1])
            basis = sex if own[sex] else ALL
            n = int(sexes[sex]["count"].sum())
            rows.append((river, sex, n, basis, np.exp(cut), *curves, 100 * mixture.shares[0], 100 * wrong))
            if wrong > _MUCH_OVERLAP:
                problems.add_rows(
                    "warning",
                    sexes[sex].head(1),
                    f"In {river} the weights of grilse and older fish overlap widely (sex: {sex}).",
                    f"They were aged all the same; expect {wrong:.0%} to be wrong. Read scales if you can.",
                )
    fish = fish.dropna(subset="break_weight")
    grilse = fish["count"].where(fish["weight"] < fish["break_weight"], 0)
    return pd.DataFrame(rows, columns=COLUMNS), fish.assign(grilse=grilse, msw=fish["count"] - grilse)


def weight_histogram(fish: pd.DataFrame, ages: pd.DataFrame) -> pd.DataFrame:
    """Fish in bands of weight, with the numbers of each sea age that the mixture expects there."""
    parts = []
    groups = fish.groupby(["river", "sex"])
    for model in ages.itertuples():
        part = groups.get_group((model.river, model.sex))
        step = 0.25 if part["weight"].nunique() > 60 else 0.5  # rounded weights would leave narrow bands empty
        edges = np.arange(step / 2, part["weight"].max() + step * 1.5, step)
        counts, _ = np.histogram(part["weight"].clip(lower=edges[0]), edges, weights=part["count"])
        grilse = np.diff(ndtr(np.log(edges / model.grilse_weight) / model.grilse_sd)) * model.grilse_percent
        msw = np.diff(ndtr(np.log(edges / model.msw_weight) / model.msw_sd)) * (100 - model.grilse_percent)
        bands = {
            "weight": edges[1:] - step / 2,
            "fish": counts,
            "grilse": grilse * model.n / 100,
            "msw": msw * model.n / 100,
        }
        parts.append(pd.DataFrame({"river": model.river, "sex": model.sex} | bands))
    columns = ["river", "sex", "weight", "fish", "grilse", "msw"]
    return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=columns)
