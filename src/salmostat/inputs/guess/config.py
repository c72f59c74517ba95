"""Guessing a config from a user's files: the steps in order, and a trial reading with the result."""

from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from salmostat.core.names import listing
from salmostat.core.problem_text import under_own_headers
from salmostat.core.problems import Problems
from salmostat.inputs.catches.lengths import NO_BREAK
from salmostat.inputs.guess.counts import find_count, skip_totals
from salmostat.inputs.guess.dates import find_dates, is_dated, supply_year
from salmostat.inputs.guess.draft import Draft
from salmostat.inputs.guess.effort import find_method, find_passes, find_recaptures, find_timing, number_sheets
from salmostat.inputs.guess.files import open_tables, project_names
from salmostat.inputs.guess.findings import Guess, Question, Slip
from salmostat.inputs.guess.identity import name_sites, part_numbered_sites, tell_visits_apart
from salmostat.inputs.guess.joins import choose_fish, join_site_sizes, join_sites, join_visits
from salmostat.inputs.guess.labels import code_meanings, name_species, name_stages
from salmostat.inputs.guess.layouts import first_drafts, write_counts
from salmostat.inputs.guess.measures import find_dimensions, find_place, find_sizes, working_crs
from salmostat.inputs.guess.slips import CORRECTIONS, corrections_text
from salmostat.inputs.guess.tables import Table
from salmostat.inputs.guess.undivided import leave_undivided
from salmostat.inputs.load import load_tables
from salmostat.inputs.table.typed import already_read
from salmostat.inputs.totals import describe_totals
from salmostat.schema.config.load import questions
from salmostat.schema.config.model import Config

_OF_THE_FISH = (name_stages, find_count, skip_totals, find_sizes, find_passes, find_recaptures)
_OF_A_VISIT = (find_dates, find_dimensions, find_method, find_place)


def guess_project(files: Sequence[Path], trial: bool = True) -> Guess:
    """A config that reads these files from the folder `resources`, with the reasons for it.

    The `trial` reads the files by that config, which gives the totals and finds lengths that show no break.
    """
    names = project_names(files)
    tables, unread = open_tables(names)
    drafts = first_drafts(tables)
    species = _work_out(drafts)
    used = [draft for draft in drafts if draft.input]
    notes: list[str] = []
    fish = [draft for draft in used if draft.input == "catches"]
    settings = {"title": _title(used)} | working_crs(used, notes) | _choose_species(species, notes)
    guess = Guess(settings | {"inputs": _inputs(used)}, [], notes, [], names)
    if slips := [(draft.table, slip) for draft in fish for slip in draft.slips]:
        guess.written[CORRECTIONS] = corrections_text((_sheet_of(one.name, one), slip) for one, slip in slips)
    guess.questions = [Question(*asked) for asked in questions(guess.config)]
    if trial and not guess.questions and (undivided := _try(guess, tables, slips)):
        leave_undivided(fish, undivided)
        guess.config["inputs"] = _inputs(used)
        _try(guess, tables, slips)
    guess.tables = [draft.findings() for draft in drafts] + unread
    return guess


def _work_out(drafts: list[Draft]) -> dict[str, bool]:
    """Decide what each table is and how to read it. Returns each species, and whether it may be a salmonid."""
    fish = choose_fish([draft for draft in drafts if draft.input in ("", "catches")])
    others = [draft for draft in drafts if not draft.input and draft not in fish]
    species: dict[str, bool] = {}
    for draft in (draft for draft in drafts if draft.input == "catches" and draft not in fish):
        draft.input = ""
    for draft in fish:
        draft.input = "catches"
        species |= name_species(draft, _meanings(draft, others))
        for step in () if draft.whole_preset else (*_OF_THE_FISH, *_OF_A_VISIT):
            step(draft)
    visits = join_visits(fish, others, _describe_visits)
    visits += [draft for draft in drafts if draft.input == "visits" and draft.whole_preset]
    sizes = join_site_sizes(fish, visits, others)
    number_sheets(fish)
    for draft in (draft for draft in fish if not draft.whole_preset and (draft.counted or draft.per_fish)):
        if not is_dated(draft) and not any(map(is_dated, visits)):
            supply_year(draft, fish)
        if not draft.has("site") and not draft.has("visit"):
            name_sites(draft, fish)
        find_timing([draft, *visits, *sizes])
        tell_visits_apart(draft)
        write_counts(draft)
    for draft in (draft for draft in fish if not (draft.has("site") or draft.counted or draft.per_fish)):
        if site := draft.first("site"):  # so that the answer to which column holds the fish is enough
            draft.use("site", site)
    join_sites([*visits, *fish], [draft for draft in others if not draft.input], find_place)
    if not any(draft.input in ("visits", "sites") for draft in drafts):
        part_numbered_sites(fish)
    drafts += sizes
    return species


def _title(drafts: list[Draft]) -> str:
    """A title for the report, naming the river or catchment if all rows share one."""
    waters = [one.column("catchment") or one.first("water") for one in drafts]
    name = next((column.labels[0] for column in waters if column and len(column.labels) == 1), "")
    return f"{name.title() if name.isupper() else name} electrofishing survey" if name else "Electrofishing survey"


def _describe_visits(draft: Draft) -> None:
    for step in (find_passes, *_OF_A_VISIT):
        step(draft)


def _meanings(fish: Draft, others: list[Draft]) -> dict[str, str]:
    for other in others:
        if found := code_meanings(fish, other):
            other.why = "It was used only to name the species."
            return found
    return {}


def _choose_species(species: dict[str, bool], notes: list[str]) -> dict[str, Any]:
    """Among other fish, analyse the salmonids, and whatever may be one."""
    chosen, others = (sorted(name for name, kept in species.items() if kept == wanted) for wanted in (True, False))
    settings: dict[str, Any] = {}
    if chosen and others:
        settings["species"] = chosen
        notes.append(f"Not analysed, as they are not known as salmonids: {listing(others, 30)}. See `species`.")
    if {"salmon", "trout"} & {*chosen}:
        settings["classes"] = "nfcs"
    return settings


def _inputs(drafts: list[Draft]) -> dict[str, Any]:
    found = {name: [one.source() for one in drafts if one.input == name] for name in ("catches", "visits", "sites")}
    inputs = {name: sources if sources[1:] else sources[0] for name, sources in found.items() if sources}
    return inputs | ({"corrections": f"resources/{CORRECTIONS}"} if any(one.slips for one in drafts) else {})


def _sheet_of(file: str, table: Table) -> str:
    return f"{file} [{table.grid.sheet}]" if table.grid.sheet else file


def _try(guess: Guess, opened: list[Table], slips: list[tuple[Table, Slip]]) -> set[str]:
    """Read the files where they are, as guessed. Gives the species whose lengths show no break."""
    places = {f"resources/{name}": str(file.resolve()) for file, name in guess.files.items()}
    with TemporaryDirectory() as folder:
        own = Path(folder, CORRECTIONS)
        own.write_text(
            corrections_text((_sheet_of(str(one.path.resolve()), one), slip) for one, slip in slips), "utf-8"
        )
        return _read(guess, opened, places | {f"resources/{CORRECTIONS}": str(own)} if slips else places)


def _read(guess: Guess, opened: list[Table], places: dict[str, str]) -> set[str]:
    config, problems = Config.model_validate(guess.config), Problems()
    inputs = {
        name: [source.model_copy(update={"path": places[source.path]}) for source in sources]
        for name, sources in config.inputs.items()
    }
    config = config.model_copy(update={"inputs": inputs})
    # Reuse a table only if its header is on the first line, where the reader is sure to find the same one.
    plain = [table for table in opened if table.grid.header_line == 1]
    with already_read({(one.path.resolve(), one.grid.sheet): (one.grid, one.problems) for one in plain}):
        tables = load_tables("catches", config, Path(), problems)
    tables |= load_tables("sites", config, Path(), problems) if "sites" in inputs else {}
    headers = [tables[name].attrs["headers"] for name in ("catches", "sites") if name in tables]
    guess.totals, guess.errors = describe_totals(tables), under_own_headers(problems.errors, headers)
    return {*tables["length_breaks"].attrs.get(NO_BREAK, ())}
