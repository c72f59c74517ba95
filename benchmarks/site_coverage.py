"""How often the 90% intervals of sites hold, on real catches and in simulation: python benchmarks/site_coverage.py"""

import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import expit
from timing import SHARED

from salmostat.capture.densities import sample_shifts, site_densities, site_results
from salmostat.capture.limits import share_caught, uncaught_limits
from salmostat.capture.model import CaptureModel
from salmostat.capture.probabilities import capture_probabilities
from salmostat.capture.samples import counts_of, sample_table, site_table
from salmostat.capture.source import fitted_model
from salmostat.core.problems import Problems
from salmostat.inputs.load import load_input
from salmostat.schema.config.juveniles import CaptureSettings
from salmostat.schema.config.load import load_config

MANY = 30
BROOK_TROUT = "lifestage * pass + team + year + s(doy, by=lifestage)"


def as_samples(counts: np.ndarray, **columns: object) -> pd.DataFrame:
    """Samples from their catches on each pass. Each is a visit to a site of its own, unless `columns` say otherwise."""
    table = pd.DataFrame(counts, columns=[f"pass {number + 1}" for number in range(counts.shape[1])], dtype=float)
    names = table.index.astype("str")
    table = table.assign(count=table.sum(axis=1).astype(int), passes=table.count(axis=1), visit=names, site=names)
    usual = {"species": "salmon", "lifestage": "fry", "team": None, "year": 2000, "date": pd.NaT, "area": 100.0}
    return table.assign(**usual | {"source_file": "", "source_line": 0} | columns)


def fitted(samples: pd.DataFrame, formula: str | None = None) -> CaptureModel:
    return fitted_model(samples, None, CaptureSettings(formula=formula), False, 1, Problems())[0]


def brook_trout() -> pd.DataFrame:
    with tempfile.TemporaryDirectory() as scratch:
        root = Path(scratch)
        for source, name in (("reference/brook-trout/config", "config"), ("data/brook-trout", "resources")):
            (root / name).mkdir()
            for file in (SHARED / source).iterdir():
                shutil.copyfile(file, root / name / file.name)
        catches = load_input("catches", load_config(root), root, Problems())
    return sample_table(catches, site_table(None, catches, None)).dropna(subset="doy")


def _read(path: str, columns: int) -> pd.DataFrame:
    table = pd.read_csv(SHARED / "data" / path, sep=r"\s+", comment="#", encoding="latin-1", usecols=range(columns))
    return table.rename(columns=lambda name: name.removesuffix("[]")).apply(pd.to_numeric, errors="coerce").dropna()


def oir() -> pd.DataFrame:
    table = _read("oir-salmon/data_enlevement-successif.txt", 4)
    return as_samples(table[["C1", "C2"]].to_numpy(), site=table["Site"].astype("str").to_numpy())


def hidden_catches(samples: pd.DataFrame, model: CaptureModel, seen: int) -> pd.DataFrame:
    """For samples with more than `seen` passes: the catch of those, and that of the rest with its limits."""
    whole = samples[samples["passes"] > seen]
    counts = counts_of(whole)
    shown = whole.drop(columns=[f"pass {number + 1}" for number in range(seen, counts.shape[1])])
    shown = shown.assign(passes=seen, count=counts[:, :seen].sum(axis=1))
    capture = capture_probabilities(shown, model, Problems())
    shifts, logits = sample_shifts(shown, capture, model), capture[["eta1", "eta2"]].to_numpy().T
    before, after = (share_caught(*logits, table["passes"].to_numpy(), shifts) for table in (shown, whole))
    lower, upper = uncaught_limits(shown["count"].to_numpy(), after / before - 1, shifts.weights)
    return shown[["count"]].assign(truth=whole["count"] - shown["count"], lower=lower, upper=upper)


def _held(table: pd.DataFrame) -> str:
    return f"{table['truth'].between(table['lower'] - 1e-9, table['upper'] + 1e-9).mean():.1%}"


def _without_visit_effect(model: CaptureModel) -> CaptureModel:
    return model.model_copy(update={"visit_sd": 0.001})


def real_rows(name: str, samples: pd.DataFrame, formula: str, seen: list[int]) -> Iterator[list[object]]:
    """Sites are dealt into two halves, and each half is judged by a model fitted to the other."""
    half = pd.factorize(samples["site"], sort=True)[0] % 2
    folds = [(samples[half == side], fitted(samples[half != side], formula)) for side in (0, 1)]
    visit_sd = fitted(samples, formula).visit_sd
    for passes in seen:
        found = pd.concat(hidden_catches(rows, model, passes) for rows, model in folds)
        plain = pd.concat(hidden_catches(rows, _without_visit_effect(model), passes) for rows, model in folds)
        many = found["count"] >= MANY
        yield [name, f"{visit_sd:.2f}", passes, many.sum(), _held(found[many]), _held(plain[many]), _held(found[~many])]


def simulated_row(visits: int, visit_sd: float, fish_sd: float, seed: int) -> list[object]:
    """Up to 100 surveys, with three passes at a third of the visits. Each fish keeps its own logit on every pass."""
    rng, parts, estimates = np.random.default_rng(seed), [], []
    for _ in range(min(6000 // visits, 100)):
        visit = np.repeat(np.arange(visits), 2)
        present = rng.poisson(rng.gamma(3, 1 / 3, 2 * visits) * np.tile([100, 40], visits))
        logit = np.tile([0.1, 0.5], visits) + rng.normal(0, visit_sd, visits)[visit]
        sample = np.repeat(np.arange(2 * visits), present)
        caught_on = rng.geometric(expit(logit[sample] + rng.normal(0, fish_sd, len(sample))))
        counts = np.column_stack([np.bincount(sample, caught_on == number, 2 * visits) for number in (1, 2, 3)])
        counts[visit % 3 > 0, 1:] = np.nan
        samples = as_samples(counts, visit=visit.astype(str), lifestage=np.tile(["fry", "parr"], visits))
        model = fitted(samples)
        found = site_densities(samples, model, Problems())
        parts.append(found.assign(truth=present, lower=found["abundance_lower"], upper=found["abundance_upper"]))
        estimates.append(model.visit_sd)
    table = pd.concat(parts)
    many = table[table["count"] >= MANY]
    held = [
        _held(rows) for rows in (many[many["passes"] == 1], many[many["passes"] == 3], table[table["count"] < MANY])
    ]
    bias = table["abundance"].sum() / table["truth"].sum() - 1
    return [visits, visit_sd, fish_sd, f"{np.mean(estimates):.2f}", *held, f"{bias:+.1%}"]


def scorff() -> str:
    """Each site's five-minute catch is calibrated by the other sites, and set against its own two passes."""
    table = _read("scorff/data_intercalibration.txt", 4)
    closed = as_samples(table[["C1", "C2"]].to_numpy(), area=100 * table["S"].to_numpy())
    timed = as_samples(table[["CPUE"]].to_numpy(), method="timed", seconds=300.0, visit="timed " + closed["visit"])
    model, parts = fitted(closed), []
    for fold in range(13):
        left_out = closed.index % 13 == fold
        found = site_densities(pd.concat([timed, closed[~left_out]]), model, Problems())
        parts.append(found[: len(timed)][left_out])
    found = pd.concat(parts).assign(truth=site_densities(closed, model, Problems())["density"])
    line = site_results(pd.concat([timed, closed]), model, Problems()).calibration.iloc[0]
    return (
        f"Scorff: {line.pairs} pairs; {100 * line.slope / 5:.3f} (se {100 * line.slope_se / 5:.3f}) fish per 100 m² "
        f"for each fish in five minutes; R² {line.r_squared:.2f}; intervals held {_held(found)} of the sites left out; "
        f"bias {found['density'].sum() / found['truth'].sum() - 1:+.1%}."
    )


def _print(header: list[str], rows: list[list[object]]) -> None:
    print(*(f"| {' | '.join(map(str, row))} |" for row in [header, ["---"] * len(header), *rows]), "", sep="\n")


def main() -> None:
    if SHARED.is_dir():
        rows = [*real_rows("Brook trout", brook_trout(), BROOK_TROUT, [1, 2]), *real_rows("Oir", oir(), "1", [1])]
        header = ["Data", "`visit_sd`", "Passes seen", "Samples of 30 or more", "Held", "With no visit effect"]
        _print([*header, "Held, under 30 fish"], rows)
        print(scorff(), end="\n\n")
    cases = [(600, 0, 0), (600, 0.5, 0), (30, 0.5, 0), (6, 0.5, 0), (600, 0.5, 0.5), (600, 0.5, 1)]
    header = ["Visits", "Sd between visits", "Sd between fish", "`visit_sd`", "Held, one pass", "Held, three passes"]
    _print([*header, "Held, under 30 fish", "Bias"], [simulated_row(*case, seed) for seed, case in enumerate(cases)])


if __name__ == "__main__":
    main()
