"""How the fish were caught: the passes, the method, the time fished and the recaptures."""

import numpy as np

from salmostat.core.names import quote
from salmostat.core.wording import listed
from salmostat.inputs.guess.count_headers import MINUTES
from salmostat.inputs.guess.draft import Draft
from salmostat.inputs.guess.labels import named_in
from salmostat.inputs.guess.measures import use_measure
from salmostat.inputs.guess.tables import Field, varies
from salmostat.inputs.guess.words import key, mentions, method_of, name_and_unit, pass_of, says, tokens
from salmostat.inputs.text.labels import method_name, pass_number
from salmostat.inputs.text.numbers import read_number
from salmostat.schema.inputs.limits import MAX_PASSES

_SECONDS_IN = {"s": 1, "min": 60, "h": 3600}


def find_passes(draft: Draft) -> None:
    column, total = draft.first("pass"), draft.first("passes")
    visits = draft.rough_visits()
    if any(holds.number for holds in draft.counts.values()):
        column = None
    elif total and not column and draft.input == "catches" and varies(total, visits) > 0.3:
        column, total = total, None
    elif not column and draft.input == "catches":
        column = _numbered_fishings(draft, visits)
    if total and draft.input == "catches" and _differs_by_species(draft, total, visits):
        draft.notes.append(f"{quote(total.header)} was not used, as it differs between the rows of one visit.")
        total = None
    if column and draft.input == "catches":
        draft.use("pass", column)
        draft.translate("pass", _pass_values(draft, column, visits))
    if total:
        draft.use("passes", total)
        draft.translate("passes", {text: "" for text in total.labels if not text.removesuffix(".0").isdigit()})


def number_sheets(fish: list[Draft]) -> None:
    """With a sheet or file for each pass, its name gives the pass."""
    plain = [one for one in fish if not one.has("pass") and not any(holds.number for holds in one.counts.values())]
    numbers = {draft: number for draft in plain if (number := named_in(draft.table.title)[2])}
    if {1, 2} <= {*numbers.values()}:
        for draft, number in numbers.items():
            draft.set("constants", "pass", number)
            draft.notes.append(f"No column gives the pass, so it is {number}, from the name of the sheet or file.")


def _differs_by_species(draft: Draft, total: Field, visits: np.ndarray) -> bool:
    species = draft.columns.get("species", [])
    return bool(varies(total, visits) and not varies(total, draft.table.groups(species, visits)))


def _numbered_fishings(draft: Draft, visits: np.ndarray) -> Field | None:
    """A column such as Effort that counts from 1 within visits, with fewer fish at each number."""
    for one in draft.table.fields:
        if not mentions(one.header, "perhaps_pass") or one.between(1, 8, whole=True) < 1 or not draft.first("date"):
            continue
        caught = np.bincount(np.nan_to_num(one.numbers).astype(int), draft.caught)[1:]
        if varies(one, visits) > 0.3 and (np.diff(caught) < 0).all() and caught[1] < 0.75 * caught[0]:
            draft.use("pass", one, "It counts up from 1 within each visit, and the catches fall as it does.")
            draft.roles = {
                role: others for role, found in draft.roles.items() if (others := [f for f in found if f is not one])
            }
            draft.roles["pass"] = [one]
            return one
    return None


def _is_pass(text: str) -> bool:
    """Whether the reader takes a label for a pass."""
    number = read_number(pass_number(text), ".") or 0
    return number == 0.5 or (1 <= number <= MAX_PASSES and not number % 1)


def _pass_values(draft: Draft, column: Field, visits: np.ndarray) -> dict[str, str]:
    """Labels as numbers. Fishing of another kind, such as a spot check, is a single pass."""
    odd = [text for text in column.labels if not _is_pass(text)]
    values = {text: str(pass_of(text) or (2 if says(text, "recaptured") else 1)) for text in odd}
    lacking = column.blank & (draft.caught > 0)
    if lacking.any() and not np.isin(visits[lacking], visits[~column.blank]).any():
        values |= dict.fromkeys(column.cells[lacking].unique(), "1")
        draft.notes.append("Visits that have no pass on any row were taken to have had a single pass.")
    return values


def pass_numbers(draft: Draft, column: Field) -> np.ndarray:
    """For each row, its pass as the reader will take it, or 1."""
    values = draft.settings.get("values", {}).get("pass", {})
    return column.each(lambda text: read_number(pass_number(values.get(text, text)), ".") or 1)


def _later_passes(draft: Draft) -> np.ndarray:
    """For each row, whether it has a count for a pass after the first."""
    later = [one.numbers > 0 for one, holds in draft.counts.items() if (holds.number or 0) > 1]
    if column := draft.column("pass"):
        later.append(pass_numbers(draft, column) > 1)
    if column := draft.column("passes"):
        later.append(column.numbers > 1)
    return np.any(later, axis=0) if later else np.zeros(len(draft.table), dtype=bool)


def find_method(draft: Draft) -> None:
    """Find each row's fishing method, from the column that distinguishes the most methods."""
    if draft.has("method"):
        return
    passes = draft.column("pass")
    columns = [one for one in draft.roles.get("method", ()) if one.share(method_of)]
    columns += [passes] if passes and (passes.between() < 0.5 or not all(map(_is_pass, passes.labels))) else []
    readings = [(column, _methods(draft, column)) for column in columns]
    if readings:
        column, methods = max(readings, key=lambda pair: (len({*pair[1].values()} - {"removal"}), pair[0].filled))
        if {*methods.values()} != {"removal"} or (column is not passes and all(map(method_name, methods))):
            draft.use("method", column)
            draft.methods = methods
            stated = {text: name for text, name in methods.items() if name != method_name(text)}
            draft.translate("method", stated | {text: "" for text in column.labels if text not in methods})
            draft.notes.append(
                f"Methods: {listed((f'{quote(text)} is {name}' for text, name in methods.items()), 12)}."
            )


def _methods(draft: Draft, column: Field) -> dict[str, str]:
    """A method that we do not know is a removal if it had several passes, and is otherwise only a count."""
    several = set(column.cells[_later_passes(draft)].unique())
    of_passes = column is draft.column("pass")

    def method(text: str) -> str:
        if of_passes and (says(text, "marked") or says(text, "recaptured")):
            return "mark_recapture"
        if known := method_name(text):
            return known
        if pass_of(text) or (of_passes and _is_pass(text)):
            return "removal"
        # Removal by seine or by trap is still removal.
        known = method_of(text)
        return "removal" if text in several and known != "mark_recapture" else known or "count"

    return {text: method(text) for text in column.labels if not says(text, "total")}


def find_recaptures(draft: Draft) -> None:
    """Find the column of recaptures.

    If it has marks on the first pass, they are from earlier visits and it is not used.
    """
    column, passes = draft.first("recaptured"), draft.column("pass")
    if column and not passes and [holds.number for holds in draft.counts.values()] == [1, 2]:
        _recaptures_beside_runs(draft, column)
    if not column or not passes:
        return
    marked = column.each(lambda text: says(text, "yes")) | (column.numbers > 0)
    if not marked.any():
        return
    if (marked & ~_later_passes(draft)).sum() > 0.1 * marked.sum():
        draft.notes.append(f"{quote(column.header)} has recaptures on pass 1, so its marks are from other visits.")
        return
    draft.use("recaptured", column)
    words = [text for text in column.labels if not text.isdigit() and key(text) not in ("yes", "no")]
    draft.translate("recaptured", {text: "yes" if says(text, "yes") else "no" for text in words})


def _recaptures_beside_runs(draft: Draft, column: Field) -> None:
    """Two runs and a number of recaptures are a mark-recapture survey, if those fit within both runs."""
    least = np.min([one.numbers for one in draft.counts], axis=0)
    if (column.numbers > 0).any() and (column.numbers > least).mean() < 0.1:
        draft.use("recaptured", column)


def _were_seen(draft: Draft) -> bool:
    """Whether the fish were counted by divers, going by the headers and the name of the table."""
    texts = [draft.table.title, *(one.header for one in draft.table.fields)]
    electric = any(method_of(text) == "removal" for text in texts if not mentions(text, "diving"))
    return any(mentions(text, "diving") for text in texts) and not electric


def find_timing(drafts: list[Draft]) -> None:
    """For a table of fish and its visits, decide which visits were timed and which give only a plain count."""
    fish = drafts[0]
    single = not fish.has("pass") and not any((holds.number or 0) > 1 for holds in fish.counts.values())
    headers = [one.header for one in (*fish.counts, *fish.columns.get("count", ()))]
    minutes = {int(match[1]) for header in headers if (match := MINUTES.search(header))}
    clock = next((draft for draft in drafts if draft.first("seconds")), None)
    stated = any(draft.has("method") for draft in drafts)
    if single and any(_later_passes(draft).any() for draft in drafts):
        for draft in drafts:
            draft.drop("passes")
            draft.drop("method")
        fish.set("constants", "method", "count")
        fish.notes.append("The counts are totals over several passes, so they cannot be corrected to give densities.")
    elif single and not stated and any(map(_were_seen, drafts)):
        fish.set("constants", "method", "count")
        fish.notes.append("The fish seem to have been counted by snorkelling, which gives no densities.")
    elif single and not stated:
        measured = any(draft.has("area") or draft.has("length") for draft in drafts)
        said = any({"cpue", "ia", "ias"} & {*tokens(header)} for header in headers)
        if minutes or said or method_name(fish.table.title) == "timed" or (clock and not measured):
            fish.set("constants", "method", "timed")
            fish.notes.append("The fishing was taken to be timed.")
    if len(minutes) == 1:
        fish.set("constants", "seconds", 60 * minutes.pop())
    elif clock and any(map(_is_timed, drafts)):
        _use_time(clock)
    else:
        for draft in drafts:
            _time_in_method(draft)


def _is_timed(draft: Draft) -> bool:
    methods = [draft.settings.get("constants", {}).get("method"), *draft.methods.values()]
    passes = draft.column("pass")
    return "timed" in methods or bool(passes and (passes.numbers == 0.5).any())


def _use_time(draft: Draft) -> None:
    column = max(draft.roles["seconds"], key=lambda one: name_and_unit(one.header)[1] in _SECONDS_IN)
    unit = name_and_unit(column.header)[1]
    if unit not in _SECONDS_IN:
        unit = "min" if column.quantile(0.5) <= 60 else "s"
        draft.notes.append(
            f"Judging by its values, {quote(column.header)} is in {'minutes' if unit == 'min' else 'seconds'}."
        )
    use_measure(draft, "seconds", column, _SECONDS_IN[unit])


def _time_in_method(draft: Draft) -> None:
    """A method such as `Timed, 5 min` gives the time too."""
    column = draft.column("method")
    times = {text: MINUTES.search(text) for text in column.labels[:100]} if column else {}
    if column and any(times.values()):
        draft.use("seconds", column)
        draft.translate("seconds", {text: str(60 * int(match[1])) if match else "" for text, match in times.items()})
