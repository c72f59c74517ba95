"""Reading the headers of a wide layout, which give the species, life stage, pass or year of each count column."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from typing import NamedTuple

from salmostat.core.names import (
    AGE_WORDS,
    ALL_STAGES,
    NOT_A_CATCH,
    PASS_WORDS,
    SPECIES_SPELLINGS,
    SPECIES_WORDS,
    STAGE_SPELLINGS,
    STAGE_WORDS,
    fold,
    quote,
    species_name,
)
from salmostat.inputs.text.labels import PASS_NUMBER, pass_number
from salmostat.schema.config.source import Source
from salmostat.schema.inputs.limits import MAX_PASSES, UnreadableError

_FIELD = re.compile(r"\{(\w*)\}")
_GAP = r"[\s_.:/()\[\]-]"
_CODES = {"species": {"s": "salmon", "t": "trout"}, "lifestage": {"f": "fry", "p": "parr"}}
_OF_FISH = re.compile(rf"(?i){SPECIES_WORDS}|{STAGE_WORDS}|(?<![a-z])(?:{PASS_WORDS}){_GAP}?[1-9]$")


class Counted(NamedTuple):
    """What a column counts, in the file's own words. What its header does not say is empty."""

    species: str
    lifestage: str
    number: int
    year: int = 0
    part: int = 0  # from 1, where `counts` lists several headers that are to be added up


def header_fields(source: Source) -> set[str]:
    """Which of species, lifestage, pass and year the headers give."""
    if isinstance(source.counts, dict):
        return {field for held in source.counts.values() for field in held}
    return set(_FIELD.findall(source.counts or ""))


def listed_counts(source: Source) -> dict[str, Counted]:
    """What each header holds, where `counts` lists them."""
    listed = source.counts if isinstance(source.counts, dict) else {}
    fields, found = header_fields(source), {}
    usual = {"lifestage": ALL_STAGES, "pass": "1"} | source.constants
    for header, held in listed.items():
        parts = {field: held.get(field) or usual.get(field, "") for field in sorted(fields)}  # type: ignore[call-overload]
        if blank := [field for field, text in parts.items() if not text]:
            problem = f"`counts` gives no {blank[0]} for the header {quote(header)}."
            raise UnreadableError(problem, "Give it for every header or for none.")
        found[header] = _counted(parts, source)
    times, seen = Counter(found.values()), Counter[Counted]()
    for header, counted in found.items():
        seen[counted] += 1
        found[header] = counted._replace(part=seen[counted] if times[counted] > 1 else 0)
    return found


def header_reader(source: Source) -> Callable[[str], Counted | None]:
    """A function that reads a header by the pattern in `counts`, ignoring case, spaces and punctuation."""
    if not source.counts:
        return lambda _: None
    if isinstance(source.counts, dict):
        listed = {fold(header): counted for header, counted in listed_counts(source).items()}
        return lambda header: listed.get(fold(header))
    pieces = _FIELD.split(source.counts)
    fields = pieces[1::2]
    if not fields or len(set(fields)) < len(fields) or not set(fields) <= {"species", "lifestage", "pass", "year"}:
        raise UnreadableError(
            f"`counts` cannot be {quote(source.counts)}.",
            "Write a header with {species}, {lifestage}, {pass} and {year}, each at most once, for what varies.",
        )
    stages = [*source.values.get("lifestage", {}), *STAGE_SPELLINGS, *_CODES["lifestage"]]
    known = {
        "species": _any_of([*source.values.get("species", {}), *SPECIES_SPELLINGS, *_CODES["species"]]),
        "lifestage": f"{_any_of(stages)}|{AGE_WORDS}",
        "pass": f"{_any_of(source.values.get('pass', {}))}|{PASS_NUMBER}",
        "year": f"{_any_of(source.values.get('year', {}))}|[0-9]{{4}}"
        + "|[0-9]{1,3}" * ("year" in source.add or "pass" not in fields),
    }
    # Known words are tried first, since only they can split S0 or brown_trout_fry. If the pattern has no pass, at least
    # one word must be known.
    loose = {"species": r"[^\W\d_].*?", "lifestage": r"[^\W_]+"}
    choices = [known, known | {"species": loose["species"]}, known | {"lifestage": loose["lifestage"]}, known | loose]
    words = set(fields) - {"pass", "year"}
    anchored = len(words) < len(fields) or any(map(str.isalnum, "".join(pieces[::2])))
    patterns = [
        _compile(pieces, choice, strict=choice is not known)
        for choice in choices
        if anchored or any(choice[word] is known[word] for word in words)
    ]

    codes = {code for field in fields for code in source.values.get(field, {})}

    def read(header: str) -> Counted | None:
        match = next(
            (found for pattern in patterns if len(header) < 100 and (found := pattern.fullmatch(header))), None
        )
        # Width_1 fits {species}_{pass}, but width is no species.
        names = [match[word] for word in words] if match else []
        if not match or any(NOT_A_CATCH.search(text) and text not in codes for text in names):
            return None
        return _counted(match.groupdict(), source)

    return read


def looks_counted(header: str) -> bool:
    """Whether a header names fish or a pass, and not something derived such as a density."""
    return bool(_OF_FISH.search(header)) and not NOT_A_CATCH.search(header)


def check_columns(columns: dict[str, Counted]) -> None:
    """Each species and life stage must have one column for each pass from the first."""
    series: dict[tuple[str, str, int, int], dict[int, str]] = {}
    for header, counted in columns.items():
        passes = series.setdefault((fold(counted.species), fold(counted.lifestage), counted.year, counted.part), {})
        if counted.number in passes:
            problem = f"The headers {quote(passes[counted.number])} and {quote(header)} are for the same count."
            raise UnreadableError(problem, "If both are catches, list each header under `counts`. If not, rename one.")
        passes[counted.number] = header
    for passes in series.values():
        last = max(passes)
        if last > MAX_PASSES:
            problem = f"The header {quote(passes[last])} is for pass {last}, and the limit is {MAX_PASSES}."
            raise UnreadableError(problem, "If it holds no counts, rename it or make `counts` more exact.")
        if last and sorted(passes) != list(range(1, last + 1)):
            problem = f"The passes up to {quote(passes[last])} are not numbered 1, 2, 3 and so on."
            raise UnreadableError(problem, "Correct the headers, or make `counts` more exact.")


def _counted(parts: dict[str, str], source: Source) -> Counted:
    for field, text in parts.items():
        stated = {fold(code): value for code, value in source.values.get(field, {}).items()}
        if field == "pass":
            parts[field] = pass_number(stated.get(fold(text), text))
        elif field == "year":
            parts[field] = stated.get(fold(text), text)
        elif fold(text) not in stated:
            parts[field] = _CODES[field].get(text.lower(), species_name(text) if field == "species" else text)
    number = parts.get("pass", "0")
    if not re.fullmatch("[0-9]{1,4}", number) or ("pass" in parts and not int(number)):
        raise UnreadableError(f"A header is for pass {quote(number)}.", "Number the passes from 1.")
    year = _year(parts["year"], source) if "year" in parts else 0
    return Counted(parts.get("species", ""), parts.get("lifestage", ""), int(number), year)


def _year(text: str, source: Source) -> int:
    year = int(text) + source.add.get("year", 0) if re.fullmatch("[0-9]{1,4}", text) else 0
    if not 1800 <= year <= 2100 or year % 1:
        remedy = "If years are counted from 1, set `add: {year: ...}` to the year before the first."
        raise UnreadableError(f"A header is for the year {quote(text)}, which is impossible.", remedy, column="year")
    return int(year)


def _any_of(words: Iterable[str]) -> str:
    ordered = sorted(words, key=lambda word: (-len(word), word))
    return "|".join(f"{_GAP}*".join(map(re.escape, word.split())) for word in ordered if word.strip()) or "(?!)"


def _compile(pieces: list[str], fields: dict[str, str], strict: bool) -> re.Pattern[str]:
    """Compile a header pattern.

    `strict` requires the separators between fields, which alone show where an unknown word ends.
    """
    parts = []
    for position, piece in enumerate(pieces):
        if position % 2:
            parts.append(f"(?:(?:run|pass){_GAP}*+)?" if piece == "pass" else "")
            parts.append(f"(?P<{piece}>{fields[piece]})")
        elif words := [re.escape(word) for word in re.split(f"{_GAP}+", piece) if word]:
            parts.append(f"{_GAP}*+{f'{_GAP}*+'.join(words)}{_GAP}*+")
        else:
            parts.append(_GAP + ("++" if strict and piece and 0 < position < len(pieces) - 1 else "*+"))
    return re.compile("".join(parts), re.IGNORECASE)
