"""Problems as users read them: under their own headers, and not by the thousand."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import get_args

from salmostat.core.problems import Problem, Severity

_SHOWN = {"error": 50, "warning": 3, "note": 1}  # of each kind

Headers = Mapping[str, Mapping[str, str]]  # for each file, the header of each of our columns


def under_own_headers(problems: Iterable[Problem], headers: Iterable[Headers]) -> list[Problem]:
    """Each problem once, naming its column as the user's file does."""
    theirs = {
        (file, ours): header for files in headers for file, names in files.items() for ours, header in names.items()
    }
    return list(dict.fromkeys(replace(one, column=theirs.get((one.file, one.column), one.column)) for one in problems))


def tally(severities: Iterable[str]) -> str:
    """`0 errors, 1 warning and 12 notes`."""
    counts = Counter(severities)
    words = [f"{counts[kind]:,} {kind}{'s' * (counts[kind] != 1)}" for kind in get_args(Severity)]
    return f"{words[0]}, {words[1]} and {words[2]}"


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
            yield f"  and {len(rest):,} more like it{where} (`salmostat check --all` lists them)"


def _ranges(lines: list[int], most: int = 8) -> str:
    runs: list[list[int]] = []
    for line in lines:
        if runs and runs[-1][1] == line - 1:
            runs[-1][1] = line
        else:
            runs.append([line, line])
    texts = [str(first) if first == last else f"{first}-{last}" for first, last in runs]
    return ", ".join(texts[:most] + ["..."] * (len(texts) > most))
