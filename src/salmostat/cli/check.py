"""`salmostat check`."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Annotated, get_args

import typer

from salmostat.problems import Problem, Problems, SalmostatError, Severity

_SHOWN = {"error": 50, "warning": 3, "note": 1}  # of each kind


def check(
    directory: Annotated[Path, typer.Argument(help="The project's folder.")],
    every: Annotated[bool, typer.Option("--all", help="Print like problems one by one, however many.")] = False,
) -> None:
    """List every problem in the inputs, and fail if one is an error."""
    found = find_problems(directory)
    for line in map(str, found) if every else grouped(found):
        print(line)
    counts = Counter(problem.severity for problem in found)
    tally = [f"{counts[kind]:,} {kind}{'s' * (counts[kind] != 1)}" for kind in get_args(Severity)]
    print(f"{tally[0]}, {tally[1]} and {tally[2]}." if found else "No problems were found.")
    if counts["error"]:
        raise typer.Exit(1)


def find_problems(root: Path) -> list[Problem]:
    """The problems of a project's inputs under the user's own headers, the gravest last, where a terminal stops."""
    from salmostat.config.load import CONFIG_FILE, load_config
    from salmostat.inputs.load import cross_check, load_input
    from salmostat.inputs.specs import SPECS

    config, problems = load_config(root), Problems()
    forms = {name: SPECS[name.partition(".")[0]].form for name in config.inputs}
    if not forms:
        problems.add("warning", "The project has no inputs.", "Name a file under `inputs`.", CONFIG_FILE)
    tables = {name: load_input(name, config, root, problems) for name, form in forms.items() if form == "table"}
    cross_check(tables, config, problems)
    if {"gis", "gis_by_name"} & {*forms.values()}:
        from salmostat.inputs.gis_check import check_gis

        check_gis(config, root, tables, problems)
    for source in config.inputs.get("capture_model", []):
        from salmostat.capture.model import CaptureModel

        try:
            CaptureModel.load(root / source.path)
        except SalmostatError as error:
            problems.add("error", str(error).removeprefix("error: "), "")
    headers = {
        (file, ours): theirs
        for table in tables.values()
        for file, names in table.attrs["headers"].items()
        for ours, theirs in names.items()
    }
    named = dict.fromkeys(replace(one, column=headers.get((one.file, one.column), one.column)) for one in problems)
    return sorted(named, key=lambda one: (-get_args(Severity).index(one.severity), one.file, one.line or 0))


def grouped(problems: Iterable[Problem]) -> Iterator[str]:
    """The first few problems of each kind in full, and the lines of the rest."""
    kinds: dict[tuple[str, ...], list[Problem]] = {}
    for problem in problems:
        wording = re.sub(r"'.*'|-?\d[\d,.-]*", "", problem.problem + problem.action)
        kinds.setdefault((problem.severity, problem.file, problem.column, wording), []).append(problem)
    for (severity, *_), like in kinds.items():
        shown = len(like) if len(like) <= _SHOWN[severity] + 1 else _SHOWN[severity]
        yield from map(str, like[:shown])
        if rest := like[shown:]:
            lines = sorted({problem.line for problem in rest if problem.line})
            where = f", on line{'s' * (len(lines) > 1)} {_ranges(lines)}" if lines else ""
            yield f"  and {len(rest):,} more like it{where} (--all lists them)"


def _ranges(lines: list[int], most: int = 8) -> str:
    runs: list[list[int]] = []
    for line in lines:
        if runs and runs[-1][1] == line - 1:
            runs[-1][1] = line
        else:
            runs.append([line, line])
    texts = [str(first) if first == last else f"{first}-{last}" for first, last in runs]
    return ", ".join(texts[:most] + ["..."] * (len(texts) > most))
