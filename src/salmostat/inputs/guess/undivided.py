"""Species whose lengths show no break between fry and parr.

Their fish are counted together, so that the run can go on.
"""

from collections.abc import Sequence

from salmostat.core.names import ALL_STAGES, listing, quote
from salmostat.inputs.guess.draft import Draft
from salmostat.inputs.guess.labels import species_name_of


def leave_undivided(fish: Sequence[Draft], species: set[str]) -> None:
    """Give these species the age `all`, which the reader uses only where a fish has no life stage."""
    for draft in (draft for draft in fish if draft.has("fish_length")):
        column = draft.column("species")
        if age := draft.column("age"):
            if draft.has("lifestage"):
                continue
            draft.use("lifestage", age)
            draft.translate("lifestage", draft.settings.get("values", {}).get("age", {}))
        draft.drop("age")
        names = {text: species_name_of(draft, text) for text in column.cells.unique() if text} if column else {}
        if column and not {*names.values()} <= species:
            draft.use("age", column)
            draft.translate("age", {text: ALL_STAGES * (name in species) for text, name in names.items()})
        else:
            draft.set("constants", "age", ALL_STAGES)
        draft.notes.append(
            f"At which length does a fry become a parr? The lengths of {listing(sorted(species))} show no clear "
            f"break, so those with no life stage are counted together, as {quote(ALL_STAGES)}. To divide them, set "
            "`length_breaks`, and remove `age` from this table's settings."
        )
