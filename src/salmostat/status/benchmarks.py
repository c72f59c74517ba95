"""Each sample's benchmark, and how far its density is from it."""

import numpy as np
import pandas as pd

from salmostat.core.names import nearest
from salmostat.core.problems import Problems
from salmostat.status.benchmark_model import BenchmarkModel, benchmark_column

_MOST_A_SQUARE_METRE = 3.0


def with_benchmarks(
    densities: pd.DataFrame,
    samples: pd.DataFrame,
    model: BenchmarkModel,
    derived: pd.DataFrame | None,
    problems: Problems,
) -> pd.DataFrame:
    """Add to `densities` each sample's benchmark, from the model or its own columns, and the difference from it.

    `derived` holds the site covariates that came from the network, and is used only to name the source.
    """
    fits = {(fit.species, fit.lifestage): fit for fit in model.fits}
    benchmark = pd.Series(np.nan, index=samples.index)
    source = pd.Series(None, index=samples.index, dtype="str")
    expected = []
    for key, rows in samples.groupby(["species", "lifestage"]):
        column = benchmark_column(*key)
        expected.append(column)
        if key in fits:
            benchmark[rows.index], source[rows.index] = fits[key].predict(rows), "fitted"
        elif column in rows:
            benchmark[rows.index] = pd.to_numeric(rows[column], errors="coerce").astype(float)
            source[rows.index] = "network" if derived is not None and column in derived else "sites"
            if (usual := benchmark[rows.index].dropna()).size and usual.median() > _MOST_A_SQUARE_METRE:
                problem = f"{column} is typically {usual.median():.3g} fish per m², more than rivers hold."
                problems.add("warning", problem, "It was used as given. If it is per 100 m², divide it by 100.")
    named = samples.columns.str.removeprefix("other_")  # as the reader marks a plain `benchmark`
    for column in named[named.str.match("benchmark(?:_|$)")].difference(expected):
        problem = f"The column {column} names no species and life stage of the catches."
        problems.add("warning", problem, f"It was not used. {nearest(column, expected)}")
    difference = densities["density"] - benchmark
    table = densities.copy()
    added = {
        "benchmark": benchmark,
        "difference": difference,
        "difference_percent": 100 * difference / benchmark.where(benchmark > 0),
        "benchmark_source": source.where(benchmark.notna()),
    }
    for offset, (name, values) in enumerate(added.items(), start=table.columns.get_loc("upper") + 1):
        table.insert(offset, name, values)
    return table
