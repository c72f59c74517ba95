"""The problems found in the data, gathered by kind so that thousands stay readable."""

from collections.abc import Iterator

import pandas as pd

from salmostat.core import wording
from salmostat.report.blocks.catalogue import Chapter
from salmostat.report.blocks.document import Block, Column, Finding, Paragraph, Table
from salmostat.report.blocks.results import Results

CHAPTER = Chapter(title="Problems in the data", order=780, batch="provenance", needs=("problems",))

# What differs between two problems of one kind: names in quotes, and words with a digit.
_PARTICULARS = r"""(?:^|\s)'.*?'(?:\W|$)|".*?"|\S*\d\S*"""
# Messages are written for the terminal, where a setting stands in backticks.
_SETTING = r"(^|[ (])`([^`]+)`"
_MOST_WORDINGS = 4
_MOST_LINES = 4
_CAPTIONS = {
    "error": "Errors: impossible values, which were set aside.",
    "warning": "Warnings: problems that may have cost or changed a result.",
    "note": "Notes, for the record.",
}


def write(results: Results) -> Iterator[Block]:
    problems = results["problems"]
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


def group_problems(problems: pd.DataFrame) -> pd.DataFrame:
    """One row for each kind of problem, the commonest first."""
    table = problems.fillna({"file": "", "column": ""})
    table["remedy"] = table["action"].str.replace(_PARTICULARS, "#", regex=True)
    table["wording"] = table["problem"].str.replace(_PARTICULARS, "#", regex=True)
    place = ["severity", "file", "column", "remedy"]
    # Many wordings with one remedy differ only in a name that was not in quotes.
    table.loc[table.groupby(place)["wording"].transform("nunique") > _MOST_WORDINGS, "wording"] = ""
    rows = [
        {"times": len(kind), "where": _where(kind)} | kind.iloc[0][["severity", "problem", "action"]].to_dict()
        for _, kind in table.groupby([*place, "wording"], sort=False)
    ]
    return pd.DataFrame(rows).sort_values("times", ascending=False, kind="stable")


def _where(kind: pd.DataFrame) -> str:
    file, column = kind["file"].iloc[0].rpartition("/")[2], kind["column"].iloc[0]
    lines = kind["line"].dropna().unique()
    parts = [file, column and f"column {column}"]
    parts.append(f"line{'s' * (len(lines) > 1)} {wording.listed(lines, _MOST_LINES)}" if len(lines) else "")
    return ", ".join(filter(None, parts)) or wording.MISSING


def _findings(kinds: pd.DataFrame) -> Iterator[Finding]:
    meanings = {
        "error": "The rows with errors were set aside, and no result uses them.",
        "warning": "A warning marks something that may have cost or changed a result.",
        "note": "A note is for the record, and may suggest a check.",
    }
    for severity, meaning in meanings.items():
        times = kinds.loc[kinds["severity"] == severity, "times"]
        if len(times):
            sorts = f", of {wording.count(len(times), 'kind')}" if len(times) < times.sum() else ""
            text = f"The checks raised {wording.count(times.sum(), severity)}{sorts}. {meaning}"
            yield Finding(text, headline=severity != "note")
