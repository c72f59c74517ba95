"""Formatting problems for users: columns get the file's own headers, and similar problems are grouped."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cache
from typing import get_args

from salmostat.core.problems import Problem, Severity

_SHOWN = {"error": 50, "warning": 3, "note": 1}  # of each kind
# What differs between two problems of one kind: names in quotes, words with a digit, and lists of either.
_PARTICULARS = re.compile(r"""(?:(?:^|\s)'.*?'(?:\W|$))+|".*?"|(?<!\S)\S*\d\S*""")
_MOST_WORDINGS = 4

Headers = Mapping[str, Mapping[str, str]]  # for each file, the header of each of our columns


def under_own_headers(problems: Iterable[Problem], headers: Iterable[Headers]) -> list[Problem]:
    """Each problem once, naming its column as the user's file does."""
    theirs = {
        (file, ours): header for files in headers for file, names in files.items() for ours, header in names.items()
    }
    named = (
        replace(one, column=theirs[one.file, one.column]) if (one.file, one.column) in theirs else one
        for one in problems
    )
    return list(dict.fromkeys(named))


def tally(severities: Iterable[str]) -> str:
    """`0 errors, 1 warning and 12 notes`."""
    counts = Counter(severities)
    words = [f"{counts[kind]:,} {kind}{'s' * (counts[kind] != 1)}" for kind in get_args(Severity)]
    return f"{words[0]}, {words[1]} and {words[2]}"


def by_kind(problems: Iterable[Problem]) -> list[list[Problem]]:
    """The problems of each kind, in order of appearance.

    Problems are of one kind if they share a severity, a file and a column, and differ only in the names and numbers
    that they quote. Many wordings with one remedy are also one kind: they differ in a name that is not in quotes.
    """
    general = cache(lambda text: _PARTICULARS.sub("#", text))
    keyed = [((one.severity, one.file, one.column, general(one.action)), general(one.problem), one) for one in problems]
    wordings = Counter(remedy for remedy, _ in {(remedy, wording) for remedy, wording, _ in keyed})
    kinds: dict[object, list[Problem]] = {}
    for remedy, wording, problem in keyed:
        kinds.setdefault(remedy if wordings[remedy] > _MOST_WORDINGS else (remedy, wording), []).append(problem)
    return list(kinds.values())


def grouped(problems: Iterable[Problem]) -> Iterator[str]:
    """The first few problems of each kind in full, and the lines of the rest."""
    for like in by_kind(problems):
        severity = like[0].severity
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
