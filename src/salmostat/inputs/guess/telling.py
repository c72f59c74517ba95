"""Describing a guess in the terminal."""

from collections.abc import Iterator

from salmostat.core.names import listing, quote
from salmostat.core.problem_text import by_kind
from salmostat.inputs.guess.findings import Guess, TableGuess
from salmostat.inputs.guess.tables import place_of

_MOST_ERRORS = 5
_INPUTS = {"catches": "the fish", "visits": "the visits", "sites": "the sites"}


def tell(guess: Guess) -> Iterator[str]:
    """What was taken for what, the totals that this gives, and what is left to settle."""
    told: list[list[str]] = []
    for table in sorted(guess.tables, key=lambda table: not table.taken_for):
        place = place_of(table.file, table.sheet)
        if not table.taken_for:
            yield f"Not used: {place}. {table.why or 'It does not seem to hold fish, or to join a table that does.'}"
            continue
        yield f"{place} holds {_INPUTS[table.taken_for]}. {table.why}".rstrip()
        columns = list(_columns(table))
        yield from ["  Its columns are as above."] if columns in told[-1:] else columns
        yield from (f"  {note}" for note in table.notes)
        told.append(columns)
    yield from guess.notes
    yield from guess.totals
    if guess.errors:
        yield f"Errors still to correct ({len(guess.errors):,} in all; `salmostat check` lists them):"
        yield from (str(like[0]) for like in by_kind(guess.errors)[:_MOST_ERRORS])


def _columns(table: TableGuess) -> Iterator[str]:
    headers: dict[str, list[str]] = {}
    for column in table.columns:
        for name in column.taken_for or [""]:
            headers.setdefault(name, []).append(column.header)
    spare = headers.pop("", [])
    for name, found in headers.items():
        yield f"  {name:<12}from {listing(found, 12) if name == 'count' else ' + '.join(map(quote, found))}"
    if spare:
        yield f"  Not used, unless a formula names them: {listing(spare, 20)}."
