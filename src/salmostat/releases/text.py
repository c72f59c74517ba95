"""A comparison of two runs, for the terminal."""

from collections.abc import Iterator

import pandas as pd

from salmostat.core import wording
from salmostat.releases.split import PARTS
from salmostat.report.blocks.revisions import (
    KINDS,
    area_name,
    benchmark_moved,
    findings,
    leading_estimates,
    shown_parts,
)

_MOST = 20


def as_text(tables: dict[str, pd.DataFrame]) -> Iterator[str]:
    yield from findings(tables)
    for kind, title in KINDS.items():
        rows = tables["summary"][tables["summary"]["kind"] == kind]
        lines = [f"{row.change:8}{row.name}{f': {row.detail}' if row.detail else ''}" for row in rows.itertuples()]
        yield from _section(title, lines)
    yield from _section("Catches of earlier years", [_catch(row) for _, row in tables["catches"].iterrows()])
    yield from _estimates(tables["estimates"])
    yield from _section("Grades", [_grade(row) for _, row in tables["grades"].iterrows()])


def _section(title: str, lines: list[str]) -> Iterator[str]:
    if lines:
        yield f"\n{title}"
        yield from (f"  {line}" for line in lines[:_MOST])
    if len(lines) > _MOST:
        yield f"  and {len(lines) - _MOST:,} more (--output writes them all)"


def _catch(row: pd.Series) -> str:
    def told(side: str) -> str:
        area = f" in {wording.number(row[f'{side}_area'])} m²" if pd.notna(row[f"{side}_area"]) else ""
        return f"{row[f'{side}_counts']}{area}"

    what = {"added": told("new"), "removed": told("old"), "corrected": f"from {told('old')} to {told('new')}"}
    sample = f"{row['site']}, {wording.day(row['date'])}, {row['species']} {row['lifestage']}"
    return f"{row['status']:10}{sample}: {what[row['status']]}"


def _grade(row: pd.Series) -> str:
    old, new = ("none" if pd.isna(grade) else grade for grade in (row["old_grade"], row["new_grade"]))
    return f"{area_name(row)}, {row['year']}, {row['species']} {row['lifestage']}: from {old} to {new} ({row['cause']})"


def _estimates(estimates: pd.DataFrame) -> Iterator[str]:
    rows = leading_estimates(estimates)
    if rows.empty:
        return
    figures = {"old_mean": "was", "new_mean": "now", "change": "change"} | {
        part: PARTS[part] for part in shown_parts(rows)
    }
    if benchmark_moved(rows).any():
        figures |= {"old_benchmark": "benchmark was", "new_benchmark": "benchmark now"}
    shown = rows.head(_MOST)
    table = pd.DataFrame({"area": [area_name(row) for _, row in shown.iterrows()], "year": shown["year"]})
    table["fish"] = shown["species"] + " " + shown["lifestage"]
    for column, label in figures.items():
        form = "{:+.3f}" if column == "change" or column in PARTS else "{:.3f}"
        table[label] = (100 * shown[column]).map(form.format, na_action="ignore")
    yield f"\nRevised estimates, in fish {wording.PER_100}, with the parts of each change"
    yield from (f"  {line}" for line in table.to_string(index=False, na_rep="-").splitlines())
    if len(rows) > _MOST:
        yield f"  and {len(rows) - _MOST:,} more (--output writes them all)"
