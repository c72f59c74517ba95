"""What to doubt in a stratified mark-recapture estimate: few recaptures, pooled strata and failed assumptions."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from salmostat.adults.draws import ratio
from salmostat.adults.labels import ALL
from salmostat.adults.mark_recapture import Experiment, Groups, Stratum, estimate, indicator, poolings
from salmostat.core import wording
from salmostat.core.problems import Problems, Severity
from salmostat.schema.config.adults import Adults, Estimator

FEW_RECAPTURES = 10
SIGNIFICANT = 0.05
# A stratum is reported when its standard error is this share of the whole run. The first limit applies if it has few
# recaptures, and the second otherwise.
_NOTABLE_ERROR, _LARGE_ERROR = 0.02, 0.15
_SAME_ANSWER = 0.01


class Assumptions(NamedTuple):
    mixing_p: float
    proportions_p: float
    may_be_biased: bool


def stratum_label(stratum: Stratum) -> str:
    return " ".join(part for part in stratum if part != ALL) or "the river"


def _group_labels(strata: list[Stratum], groups: Groups) -> list[str]:
    return [" + ".join(stratum_label(strata[at]) for at in group) for group in groups]


def equal_rates_p(found: np.ndarray, tried: np.ndarray) -> float:
    """The P value of Pearson's chi-square test that several binomial rates are equal; NaN with fewer than two.

    `found` and `tried` hold the successes and the trials of each group.
    """
    if len(tried) < 2:
        return np.nan
    rate = found.sum() / tried.sum()
    return float(chdtrc(len(tried) - 1, ratio((found - tried * rate) ** 2, tried * rate * (1 - rate)).sum()))


def assumptions(tags: Experiment, estimator: Estimator) -> Assumptions:
    """The tests of complete mixing and of equal proportions, as in SPAS (Arnason et al. 1996).

    Schaefer's and the pooled Petersen estimate are consistent if either holds. Darroch's needs neither, so an estimate
    that equals it, as Schaefer's does where no tag leaves its stratum, is not in doubt.
    """
    pooling = poolings(tags, "schaefer")[0]
    rows, columns = indicator(pooling.release), indicator(pooling.recovery)
    mixing = equal_rates_p(rows @ tags.recaptures.sum(axis=1), rows @ tags.tagged)
    proportions = equal_rates_p(columns @ tags.recaptures.sum(axis=0), columns @ tags.catch)
    doubt = estimator != "darroch" and mixing < SIGNIFICANT and proportions < SIGNIFICANT
    if doubt and len(poolings(tags, "darroch")[0].recovery) > 1:
        doubt = abs(estimate(tags, estimator).sum() / estimate(tags, "darroch").sum() - 1) > _SAME_ANSWER
    return Assumptions(mixing, proportions, bool(doubt))


def weak_strata(tags: Experiment, estimator: Estimator) -> dict[str, tuple[int, float]]:
    """The recaptures and the share of the run of each stratum that has too few for its share, the worst first.

    The thresholds are our own, and take a stratum's relative standard error as 1 / √recaptures.
    """
    pooling, fish = poolings(tags, estimator)[0], estimate(tags, estimator)
    rows, columns = indicator(pooling.release), indicator(pooling.recovery)
    matrix, shares = rows @ tags.recaptures @ columns.T, columns @ fish / fish.sum()
    if matrix.size == 1:
        return {}
    # A catch's fish are shared among the release strata by the tags that their recaptures stand for.
    standing = matrix * (rows @ tags.tagged / matrix.sum(axis=1))[:, None]
    sides = (
        (_group_labels(tags.recovery, pooling.recovery), matrix.sum(axis=0), shares),
        (_group_labels(tags.release, pooling.release), matrix.sum(axis=1), standing / standing.sum(axis=0) @ shares),
    )
    # Where no tag leaves its group, the release strata would only repeat the recovery strata.
    apart = np.count_nonzero(matrix) == len(matrix) == matrix.shape[1]
    found = [
        (share / np.sqrt(n), label, int(n), float(share))
        for side in sides[: 1 if apart else 2]
        for label, n, share in zip(*side, strict=True)
        if share < 1 - 1e-9 and share / np.sqrt(n) >= (_NOTABLE_ERROR if n < FEW_RECAPTURES else _LARGE_ERROR)
    ]
    weak: dict[str, tuple[int, float]] = {}
    for _, label, n, share in sorted(found, reverse=True):
        weak.setdefault(label, (n, share))
    return weak


def check_experiment(where: str, tags: Experiment, row: pd.DataFrame, settings: Adults, problems: Problems) -> bool:
    """Report weak data, pooling and failed assumptions at `row`, and say whether there can be an estimate."""
    recaptured, chosen = int(tags.recaptures.sum()), settings.estimator
    if not recaptured:
        problems.add_rows("warning", row, f"No tag was recaptured in {where}.", "Its returns were not estimated.")
        return False
    if recaptured < FEW_RECAPTURES:
        text = f"Only {recaptured} of the tags were recaptured in {where}."
        problems.add_rows("warning", row, text, "Returns were estimated, but are rough and tend to be too high.")
    report_pooling(where, tags, "schaefer", "warning" if chosen == "schaefer" else "note", row, problems)
    report_pooling(where, tags, "darroch", "warning" if chosen == "darroch" else "note", row, problems)
    report_weak_strata(where, tags, chosen, row, problems)
    if (tests := assumptions(tags, chosen)).may_be_biased:
        darroch = f"gives {estimate(tags, 'darroch').sum():,.0f}; to use it, set `adults.estimator: darroch`"
        if len(poolings(tags, "darroch")[0].recovery) == 1:
            darroch = "could not keep any strata apart"
        problems.add_rows(
            "warning",
            row,
            f"In {where}, the strata differ both in the share of their tags recaptured (chi-square P "
            f"{_p(tests.mixing_p)}) and in the share of their catch that is tagged (P {_p(tests.proportions_p)}).",
            f"The {chosen.title()} estimate assumes that one of these is equal, so its "
            f"{estimate(tags, chosen).sum():,.0f} fish before tag loss may be biased. Darroch's assumes neither, and "
            f"{darroch}.",
        )
    if estimate(tags, chosen).sum() * (1 - settings.tag_loss[1] / 100) < tags.handled and settings.tag_loss[1]:
        text = f"A tag loss of {settings.tag_loss[1]:g}% would leave {where} fewer fish than were handled."
        action = f"Only losses that leave at least those {tags.handled:,.0f} were allowed. Check `adults.tag_loss`."
        problems.add_rows("warning", row, text, action)
    return True


def _p(value: float) -> str:
    return "< 0.001" if value < 0.001 else f"= {value:.3f}"


def report_pooling(
    where: str,
    tags: Experiment,
    estimator: Estimator,
    severity: Severity,
    row: pd.DataFrame,
    problems: Problems,
    name: str = "",
) -> None:
    """Say which strata an estimate pools. It goes by its estimator's name, unless given another."""
    pooling = poolings(tags, estimator)[0]
    joined = [
        f"{side} {label}"
        for side, strata, groups in (
            ("tags from", tags.release, pooling.release),
            ("catches in", tags.recovery, pooling.recovery),
        )
        for label in _group_labels(strata, [group for group in groups if len(group) > 1])
    ]
    if joined:
        cause = "a stratum has no recaptures"
        if tags.recaptures.sum(axis=0).all() and tags.recaptures.sum(axis=1).all():
            cause = "the matrix is not square, is nearly singular, or gives a trap an impossible efficiency"
        action = f"The {name or estimator.title()} estimate pools {'; '.join(joined)}."
        problems.add_rows(severity, row, f"In {where}, {cause}.", action)


def report_weak_strata(
    where: str, tags: Experiment, estimator: Estimator, row: pd.DataFrame, problems: Problems
) -> None:
    for label, (recaptured, share) in weak_strata(tags, estimator).items():
        problems.add_rows(
            "warning",
            row,
            f"In {where}, stratum {label} makes {share:.0%} of the estimate but rests on "
            f"{wording.count(recaptured, 'recapture')}.",
            f"The estimate of {estimate(tags, estimator).sum():,.0f} fish is rough, and tends to be too high; with all "
            f"strata pooled it is {estimate(tags, 'petersen').sum():,.0f}. Check that stratum's figures, or join it to "
            "a neighbour.",
        )
