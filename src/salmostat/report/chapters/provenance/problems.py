"""The problems found in the data, gathered by kind so that thousands stay readable."""

from collections.abc import Iterator
from dataclasses import asdict

import pandas as pd

from salmostat.core import wording
from salmostat.core.problem_text import by_kind
from salmostat.core.problems import Problem, Problems
from salmostat.report.blocks.catalogue import Chapter
from salmostat.report.blocks.document import Alert, Block, Column, Finding, Paragraph, Table
from salmostat.report.blocks.results import Results

CHAPTER = Chapter(
    title="Problems in the data", order=780, batch="provenance", needs=("problems",), uses=("catch_totals",)
)

# Messages are written for the terminal, where a setting stands in backticks.
_SETTING = r"(^|[ (])`([^`]+)`"
_MOST_LINES = 4
_CAPTIONS = {
    "error": "Errors: impossible values, which were set aside.",
    "warning": "Warnings: problems by which a result may be missing or changed.",
    "note": "Notes, for the record.",
}


def write(results: Results) -> Iterator[Block]:
    problems = results["problems"]
    yield from _totals(results.get("catch_totals"))
    if problems.empty:
        yield Paragraph("The checks found no problem in the inputs or the analyses.")
        return
    kinds = group_problems(problems)
    for column in ("problem", "action"):
        kinds[column] = kinds[column].str.replace(_SETTING, r"\1‘\2’", regex=True)
    yield from _findings(kinds)
    yield Paragraph(
        "Every row of the inputs was either used or is listed here with what was done about it. "
        "Problems of one kind are counted together, and the first is quoted."
    )
    for severity, caption in _CAPTIONS.items():
        columns = [
            Column("times", "Times"),
            Column("problem", "Problem"),
            Column("action", "Remedy" if severity == "error" else "What was done"),
            Column("where", "Where"),
        ]
        yield Table(kinds[kinds["severity"] == severity], columns, caption, source="problems")


def _totals(totals: pd.DataFrame | None) -> Iterator[Block]:
    if totals is not None:
        species = totals.groupby("species", as_index=False).sum(numeric_only=True)
        columns = [
            Column("species", "Species", show=wording.capital),
            Column("fish_read", "Fish in the files"),
            Column("fish_used", "Used"),
            Column("fish_left_out", "Left out"),
        ]
        reasons = " The notes on the data say why fish were left out." if species["fish_left_out"].any() else ""
        species = species.sort_values(["fish_used", "fish_read"], ascending=False)
        yield Table(species, columns, f"The fish that were read.{reasons}", source="catch_totals", brief=True)


def group_problems(problems: pd.DataFrame) -> pd.DataFrame:
    """One row for each kind of problem, the commonest first."""
    rows = [
        {**asdict(kind[0]), "times": len(kind), "where": _where(kind)}
        for kind in by_kind(Problems.from_frame(problems))
    ]
    return pd.DataFrame(rows).sort_values("times", ascending=False, kind="stable")


def _where(kind: list[Problem]) -> str:
    file, column = kind[0].file.rpartition("/")[2], kind[0].column
    lines = dict.fromkeys(problem.line for problem in kind if problem.line)
    parts = [file, column and f"column {column}"]
    parts.append(f"line{'s' * (len(lines) > 1)} {wording.listed(lines, _MOST_LINES)}" if len(lines) else "")
    return ", ".join(filter(None, parts)) or wording.MISSING


def _findings(kinds: pd.DataFrame) -> Iterator[Block]:
    meanings = {
        "error": "The rows with errors were set aside, and no result uses them.",
        "warning": "A warning means that a result may be missing or changed.",
        "note": "A note is for the record, and may suggest a check.",
    }
    for severity, meaning in meanings.items():
        times = kinds.loc[kinds["severity"] == severity, "times"]
        if len(times):
            sorts = f", of {wording.count(len(times), 'kind')}" if len(times) < times.sum() else ""
            text = f"The checks raised {wording.count(times.sum(), severity)}{sorts}. {meaning}"
            yield Finding(text)
            if severity == "error":
                yield Alert(f"The data have {wording.count(times.sum(), 'error')}. {meaning}")
