"""Reporting the files, sheets and settings that were not read."""

from fnmatch import fnmatch

import pandas as pd

from salmostat.core.names import listing, quote
from salmostat.core.problems import Problems
from salmostat.inputs.forms.workbook import HIDDEN_RIVAL, OTHER, RIVAL, merge_sheets
from salmostat.schema.config.load import CONFIG_FILE
from salmostat.schema.config.model import Config


def report_unread(tables: dict[str, pd.DataFrame], config: Config, problems: Problems) -> None:
    """Report the sheets and near-matching files that no input reads, and the inputs and settings that go unused."""
    books: dict[str, dict[str, str]] = {}
    paths = [source.path.replace("\\", "/").lower() for sources in config.inputs.values() for source in sources]
    for name, table in tables.items():
        for file, sheets in table.attrs.get("sheets", {}).items():
            merge_sheets(books.setdefault(file, {}), sheets)
        for file in table.attrs.get("near_misses", ()):
            if not any(fnmatch(file.lower(), path) for path in paths):
                problem = f"The file fits a pattern under {name}, except for its extension."
                problems.add("warning", problem, "It was not read. If it holds other data, list it too.", file)
    for file, sheets in books.items():
        for title in (title for title, standing in sheets.items() if standing in (RIVAL, HIDDEN_RIVAL)):
            hidden = "hidden " * (sheets[title] == HIDDEN_RIVAL)
            problem = f"The {hidden}sheet {quote(title)} has headers like those of a sheet that was read."
            action = "It was not read. If it holds other data, list the file once for each sheet, with `sheet`."
            problems.add("warning", problem, action, file)
        if others := [title for title, standing in sheets.items() if standing == OTHER]:
            problems.add("note", f"The workbook has other sheets: {listing(others, 30)}.", "They were not read.", file)
    for source in config.inputs.get("capture_model", ()):
        for key in sorted(source.model_dump(exclude_defaults=True, exclude={"path", "source", "licence"})):
            problems.add("warning", f"`{key}` is set, but this is a saved model.", "It had no effect.", source.path)
    if "visits" in config.inputs and "catches" not in config.inputs:
        problem = "The project has visits, but no catches."
        problems.add("warning", problem, "The visits were not used. List the fish under `catches`.", CONFIG_FILE)
