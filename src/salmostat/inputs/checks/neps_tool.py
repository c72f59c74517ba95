"""Checks of the NEPS tool's results. The tool does not state its unit, so that is worked out from each file."""

import numpy as np
import pandas as pd

from salmostat.core.names import listing
from salmostat.core.problems import Problems
from salmostat.schema.config.model import Config
from salmostat.status.benchmark_model import benchmark_column

_UNITS = {1: "m²", 100: "100 m²"}
_ROUNDING = 0.05  # the file's figures may have few decimals
_KEYS = ["site", "species", "lifestage"]


def check_neps_output(table: pd.DataFrame, config: Config, problems: Problems) -> pd.DataFrame:
    """The rows that have a benchmark, with that in fish per m²."""
    per = {file: _unit(rows, str(file), problems) for file, rows in table.groupby("source_file")}
    known = table["source_file"].map(per).astype(float)
    blank = table["benchmark"].isna() & known.notna()
    problems.add_rows("warning", table[blank], "The tool gave no benchmark.", "The row was not used.", "benchmark")
    table = table.assign(benchmark=table["benchmark"] / known).dropna(subset="benchmark")
    usual = table.groupby(_KEYS)["benchmark"].transform("median")
    odd = table[~np.isclose(table["benchmark"], usual, rtol=_ROUNDING)].drop_duplicates(_KEYS)
    problem = "The site has another benchmark for this species and life stage in another row."
    problems.add_rows("warning", odd, problem, "Their median was used. Check the site's coordinates.", "benchmark")
    return table.assign(benchmark=usual)


def compare_with_sites(tables: dict[str, pd.DataFrame], config: Config, problems: Problems) -> None:
    if (output := tables.get("neps_tool_output")) is None or output.empty:
        return
    file, others = output["source_file"].iloc[0], [tables[name] for name in ("sites", "catches") if name in tables]
    fished = set(tables["catches"]["site"]) if "catches" in tables else set()
    if strays := sorted(set(output["site"]) - fished):
        problem = f"These sites have no catches: {listing(strays)}."
        problems.add("warning", problem, "Their benchmarks were not used. Check their spelling.", file, column="site")
    if lacking := sorted(fished - set(output["site"])):
        problem = f"These sites have catches, but no benchmark from the NEPS tool: {listing(lacking)}."
        problems.add("warning", problem, "Give the tool a new input file that has them.", file, column="site")
    columns = {benchmark_column(*fish) for fish in output[_KEYS[1:]].drop_duplicates().to_numpy()}
    if doubled := sorted(name for name in columns if any(name in one and one[name].notna().any() for one in others)):
        problem = f"The project also has its own {listing(doubled)}."
        problems.add("warning", problem, "The NEPS tool's values were used wherever it gave one.", file)


def _unit(rows: pd.DataFrame, file: str, problems: Problems) -> float:
    """The square metres that the file's densities are per, or NaN if its own figures do not show that."""
    per_square_metre = rows["counts"] / (rows["area"] * rows["probs"])
    ratios = (rows["observed_density"] / per_square_metre)[np.isfinite(per_square_metre) & (per_square_metre > 0)]
    ratios = ratios.dropna()
    for unit, words in _UNITS.items():
        if len(ratios) and np.isclose(ratios, unit, rtol=_ROUNDING).mean() >= 0.8:
            problem = f"The counts, areas and probabilities show that the file's densities are per {words}."
            problems.add("note", problem, f"Its benchmarks were taken as per {words} too.", file, column="benchmark")
            return unit
    cause = "no row has both fish and a density"
    if len(ratios):
        cause = f"its densities are typically {ratios.median():.3g} times counts / (area × probs)"
        cause += ", and should all be 1 or 100 times"
    action = (
        "Use the NEPS tool's file without editing it. "
        "If you know the unit, give the benchmarks in `sites`, in fish per m²."
    )
    problems.add("error", f"The unit of the benchmarks is unknown: {cause}.", action, file, column="observed_density")
    return np.nan
