"""The species and life stages of a table, in our words. Every translation is written into the config."""

import re

from salmostat.core.names import NO_FISH, age_class, listing, other_meanings, quote, species_name, stage_name
from salmostat.core.wording import listed
from salmostat.inputs.guess.draft import Draft
from salmostat.inputs.guess.roles import is_stage_flag
from salmostat.inputs.guess.tables import Field
from salmostat.inputs.guess.words import (
    UNNAMED,
    Label,
    ambiguous_codes,
    is_salmonid,
    key,
    may_be_salmonid,
    pass_of,
    says,
    species_of,
    stage_of,
    tokens,
)

_IN_FULL = {"salmon": "Atlantic salmon", "trout": "brown trout"}
_UNSTAGED = "unstaged"


def name_species(draft: Draft, meanings: dict[str, str]) -> dict[str, bool]:
    """Our name for each species in the table, and whether to analyse it. `meanings` are the owner's for their codes."""
    column = species_column(draft)
    in_headers = [holds.species for holds in draft.counts.values() if holds.species]
    if not column and not in_headers:
        return {_constant_species(draft): True}
    if not in_headers and column:
        draft.use("species", column)
    found = {text: species_of(meanings.get(text, text)) for text in in_headers or draft.columns["species"][0].labels}
    if in_headers and {*in_headers} <= {"s", "t"}:
        found = {text: Label("salmon" if text == "s" else "trout", known=True) for text in found}
    names = {text: _our_name(text, label, draft) for text, label in found.items()}
    renamed = {text: name for text, name in names.items() if name != species_name(text)}
    renamed = {
        text: name for text, name in renamed.items() if not (in_headers and text in ("s", "t") and found[text].known)
    }
    draft.translate("species", renamed)
    if UNNAMED in in_headers:
        draft.notes.append(
            f"Some headers of counts name no species, so their fish are called {quote(UNNAMED)}: see `counts`."
        )
    if renamed:
        draft.notes.append(f"Species: {listed((f'{quote(text)} is {name}' for text, name in renamed.items()), 12)}.")
    if not in_headers and column and not draft.whole_preset:
        _stages_in_species(draft, column, found)
        _name_blanks(draft, column)
    blanks = {UNNAMED: False} if column and species_name_of(draft, "") == UNNAMED else {}
    return blanks | {names[text]: may_be_salmonid(one.species) for text, one in found.items() if names[text] != NO_FISH}


def species_name_of(draft: Draft, text: str) -> str:
    """The name that the reader will give a label."""
    return species_name(draft.settings.get("values", {}).get("species", {}).get(text, text))


def species_column(draft: Draft) -> Field | None:
    """The species column. If there are several, such as a code and a name, the one with the most recognised values."""
    return max(
        draft.roles.get("species", ()),
        key=lambda one: (
            one.between() < 0.5,
            round(one.filled * one.share(lambda text: species_of(text).known)),
            one.filled,
        ),
        default=None,
    )


def _our_name(text: str, label: Label, draft: Draft) -> str:
    if meanings := ambiguous_codes().get(key(label.species)):
        # The reader would take BT for brown trout, so it needs a name of its own.
        name = f"{key(label.species)} trout" if other_meanings(label.species) else species_name(label.species)
        choices = listed((_IN_FULL.get(one, one) for one in meanings), joiner="or")
        draft.notes.append(
            f"The code {quote(label.species.upper())} may mean {choices}, or something else. Its fish are analysed as "
            f"{quote(name)}. To name them, give the species under `values`."
        )
        return name
    return species_name(label.species)


def _constant_species(draft: Draft) -> str:
    table = draft.table
    for where, text in (("sheet", table.grid.sheet), ("file", table.path.stem)):
        if name := species_in(text):
            draft.set("constants", "species", name)
            draft.notes.append(f"No column gives the species, so it is {quote(name)}, from the name of the {where}.")
            return name
    if any(says(word, "of_salmon") for one in table.fields for word in tokens(one.header)):
        draft.set("constants", "species", "salmon")
        draft.notes.append("No column gives the species, but a header has a word for young salmon.")
        return "salmon"
    draft.set("constants", "species", UNNAMED)
    draft.notes.append(f"Which species is this? No column says, so it is {quote(UNNAMED)}: name it under `constants`.")
    return UNNAMED


def species_in(text: str) -> str:
    """The salmonid in a file's name, if there is exactly one. Brook or Brown alone may be a place, and is ignored."""
    parts, names, at = tokens(text), set(), 0
    while at < len(parts):
        for end in range(min(at + 3, len(parts)), at, -1):
            phrase = " ".join(parts[at:end])
            label = species_of(phrase)
            plain = phrase not in ("brook", "brown", "bull", "ombre") and (len(phrase) > 3 or phrase.upper() in text)
            if label.known and not label.stage and is_salmonid(label.species) and (plain or phrase == "lax"):
                names.add(label.species)
                at = end - 1
                break
        at += 1
    return names.pop() if len(names) == 1 else ""


def named_in(title: str) -> tuple[str, str, int | None]:
    """The species, life stage and pass of a sheet or file that is named for them alone, as `Salmon fry` is."""
    label = species_of(title)
    if label.known:
        return label.species, stage_of(label.stage), None
    return "", "" if title.isdigit() or len(title) < 2 else stage_of(title), pass_of(title, worded=True)


def _stages_in_species(draft: Draft, column: Field, found: dict[str, Label]) -> None:
    """Take life stages from labels such as `Salmon fry`. If a table has BKTYOY and BKT, then BKT are the older fish."""
    if draft.first("lifestage", "age") or not any(label.stage for label in found.values()):
        return
    stages: dict[str, set[str]] = {}
    for label in found.values():
        stages.setdefault(key(label.species), set()).update([stage_of(label.stage)] if label.stage else [])
    bare = {name: "parr" if own == {"fry"} else _UNSTAGED if own else "" for name, own in stages.items()}
    values = {text: stage_of(label.stage) or bare[key(label.species)] for text, label in found.items()}
    draft.use("lifestage", column, "Its labels give the species and the life stage.")
    draft.translate("lifestage", values)
    if older := [text for text, label in found.items() if not label.stage and values[text] == "parr"]:
        draft.notes.append(
            f"Fry have labels of their own, so {listing(older)} were taken as parr, which are all older fish."
        )


def _name_blanks(draft: Draft, column: Field) -> None:
    """Label fish that have no species as unnamed.

    A row with no species and no fish only shows that its visit was fished.
    """
    size = draft.first("fish_length", "fish_weight")
    with_fish = draft.caught > 0 if draft.counted else ~size.blank if size else False
    if (column.blank & with_fish).any():
        draft.translate("species", dict.fromkeys(["", *column.cells[column.blank].unique()], UNNAMED))
        draft.notes.append(f"Rows with fish and no species are counted as {quote(UNNAMED)}.")


def name_stages(draft: Draft) -> None:
    in_headers = [holds.stage for holds in draft.counts.values() if holds.stage]
    draft.translate("lifestage", _stage_values([text for text in in_headers if text not in ("f", "p")]))
    for name in () if in_headers or draft.has("lifestage") else ("lifestage", "age"):
        if not (column := draft.first(name)):
            continue
        if is_stage_flag(column):
            draft.use(name, column, "It says whether the fish are fry.")
            draft.translate(name, {text: "fry" if says(text, "yes") else "parr" for text in column.labels})
            continue
        draft.use(name, column)
        draft.translate(name, _stage_values(column.labels))
        if draft.per_fish:
            unknown = [
                text for text in column.labels if says(text, "unknown") or (name == "age" and not stage_of(text))
            ]
            draft.translate(name, dict.fromkeys(unknown, ""))
    column = draft.column("lifestage") or draft.column("age")
    stage = named_in(draft.table.title)[1]
    if stage in ("fry", "parr", "smolt", "adult") and not column and not in_headers:
        draft.set("constants", "lifestage", stage)
        draft.notes.append(
            f"No column gives the life stage, so it is {quote(stage)}, from the name of the sheet or file."
        )
    if column and not draft.per_fish and len(draft.columns.keys() & {"lifestage", "age"}) == 1:
        _name_unstaged(draft, column, "lifestage" if draft.has("lifestage") else "age")


def _stage_values(texts: list[str]) -> dict[str, str]:
    """Translations for life stages. Ages need none, as the reader adds them up itself."""
    stages = {text: stage_of(text) for text in texts if not age_class(text)}
    return {text: stage for text, stage in stages.items() if stage and stage != stage_name(text)}


def _name_unstaged(draft: Draft, column: Field, name: str) -> None:
    """Label fish with no life stage as unstaged, since the reader would refuse them if others of their species have
    one.
    """
    species = draft.table.groups(draft.columns.get("species", []))
    lacking = column.blank & (draft.caught > 0)
    if {*species[lacking]} & {*species[~column.blank]}:
        draft.translate(name, dict.fromkeys(column.cells[lacking].unique(), _UNSTAGED))
        draft.notes.append(f"Fish with no life stage are kept apart, as {quote(_UNSTAGED)}.")


def code_meanings(fish: Draft, other: Draft) -> dict[str, str]:
    """What the species' codes stand for, if another table lists them beside their names."""
    column = species_column(fish)
    if not column or len(other.table) > 2_000 or other.counted:
        return {}
    for codes in other.table.fields:
        if codes.filled == len(codes.tally) and len(column.names - codes.names) <= len(column.names) // 4:
            for names in (one for one in other.table.fields if one is not codes and any(map(_is_name, one.labels))):
                return {code: name for code, name in zip(codes.cells, names.cells, strict=True) if code and name}
    return {}


def _is_name(text: str) -> bool:
    return re.search("[a-z]{4}", text) is not None and species_of(text).known
