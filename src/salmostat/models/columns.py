"""Matching a formula to the columns of a table, and finding the habitat terms that it can support."""

import numpy as np
import pandas as pd

from salmostat.core.formula import Formula, Variable, columns_of, rename_columns, variables_of
from salmostat.core.names import header_key, nearest
from salmostat.core.problems import Problems, SalmostatError
from salmostat.models.bases import Basis, NumberBasis, as_levels, is_factor, numbers

STAGE = ("species", "lifestage")
HABITAT = ("altitude", "uca", "gradient", "distance_to_sea")
FEW_VISITS = 30
_SMOOTH_VISITS = 150


def find_column(name: str, columns: pd.Index) -> str | None:
    """The column with this name, ignoring case, spaces and punctuation. `method` is the file's own, if it has one."""
    if header_key(name) == "method" and "other_method" in columns:
        return "other_method"
    alike = (column for column in columns if header_key(column) == header_key(name))
    return name if name in columns else next(alike, None)


def matched(formula: Formula, table: pd.DataFrame, owner: str) -> Formula:
    """The formula in the table's own column names. `owner` says in messages whose formula it is."""
    columns = table.columns[table.notna().any()].union(["pass"])
    found = {name: find_column(name, columns) for name in columns_of(formula)}
    known = [column for column in columns if " " not in column and not column.startswith("source_")]
    faults = [
        f"error: {owner} uses '{name}', but no catch or site has a value for it. {nearest(name, known)}"
        for name, column in found.items()
        if column is None
    ]
    if faults:
        raise SalmostatError("\n".join(faults))
    return rename_columns(formula, {name: str(column) for name, column in found.items()})


def check_numbers(formula: Formula, table: pd.DataFrame, bases: dict[str, Basis] | None = None) -> None:
    """Refuse text where a term needs numbers. One typing slip would otherwise turn a linear term into a factor."""
    problems = Problems()
    for variable in variables_of(formula):
        if variable.form not in ("plain", "smooth") or not is_factor(variable, table):
            continue
        needed = variable.log or variable.form == "smooth" or isinstance((bases or {}).get(str(variable)), NumberBasis)
        if variable.column == "pass":
            if needed:
                problems.add("error", f"{variable} cannot be made: `pass` is first or later.", "Use plain `pass`.")
            continue
        values = table[variable.column]
        distinct = values.dropna().drop_duplicates()
        text = distinct[pd.to_numeric(distinct, errors="coerce").isna()]
        if needed or (variable.column not in ("team", "site", "region") and 0 < len(text) < len(distinct) / 4):
            rows = table.loc[text.index[:20] if len(text) else distinct.index[:1]]
            texts = [
                f"{variable} needs numbers, but site '{site}' has the text '{value}' here or in the sites file."
                for site, value in zip(rows["site"], rows[variable.column], strict=True)
            ]
            remedy = f"Mend the value or leave it blank; for a factor, write C({variable.column})."
            problems.add_rows("error", rows, texts, remedy, variable.column)
    if problems.errors:
        raise SalmostatError("\n".join(map(str, problems)))


def is_missing(variable: Variable, table: pd.DataFrame) -> np.ndarray:
    if variable.column == "pass":
        return np.zeros(len(table), dtype=bool)
    if is_factor(variable, table):
        return table[variable.column].isna().to_numpy()
    return ~np.isfinite(numbers(variable, table))


def complete_rows(formula: Formula, table: pd.DataFrame) -> np.ndarray:
    return ~np.any([np.zeros(len(table), dtype=bool), *(is_missing(part, table) for part in variables_of(formula))], 0)


def merged(table: pd.DataFrame, merge: dict[str, dict[str, str]]) -> pd.DataFrame:
    """The table with factor levels renamed as `merge` says, so that small levels join others."""
    return table.assign(**{name: as_levels(table[name]).replace(to) for name, to in merge.items() if name in table})


def usable(column: str, everywhere: pd.DataFrame, fitted: pd.DataFrame, distinct: int = 2) -> bool:
    """Whether a column is known for nearly every sample, and takes enough values among those fitted."""
    return column in fitted and everywhere[column].notna().mean() >= 0.98 and fitted[column].nunique() >= distinct


def habitat_terms(
    everywhere: pd.DataFrame, fitted: pd.DataFrame, extra: tuple[str, ...], visits: int | None = None
) -> list[str]:
    """A linear term for each habitat column that the fitted visits can support, or a smooth where they are many.

    `visits` is the effective number of fitted visits, if that is less than their actual number.
    """
    visits = fitted["visit"].nunique() if visits is None else visits
    terms = []
    for column in (*HABITAT, *extra):
        if usable(column, everywhere, fitted, 10) and pd.api.types.is_numeric_dtype(fitted[column]):
            inner = f"log({column})" if column == "uca" and not (everywhere[column] <= 0).any() else column
            terms.append(f"s({inner})" if visits >= _SMOOTH_VISITS else inner)
    return terms[: visits // FEW_VISITS]
