"""Which tables are the fish, the visits and the sites, and how they join."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import permutations

import pandas as pd

from salmostat.core.names import fold, listing
from salmostat.inputs.guess.dates import is_dated
from salmostat.inputs.guess.draft import Draft
from salmostat.inputs.guess.identity import PLACE_ROLES, name_sites, site_columns
from salmostat.inputs.guess.labels import named_in, species_column
from salmostat.inputs.guess.measures import find_dimensions
from salmostat.inputs.guess.roles import year_in
from salmostat.inputs.guess.tables import Field, repeated
from salmostat.inputs.guess.words import key, method_of, name_and_unit, species_of
from salmostat.inputs.text.dates import read_dates
from salmostat.schema.inputs.limits import UnreadableError

_COPY = "Most of its rows are in"
_KEY_ROLES = (*PLACE_ROLES, "visit")


@dataclass
class Link:
    """How another table joins ours. `pairs` gives, for its columns that hold our names, our own column."""

    ours: Draft
    other: Draft
    pairs: dict[Field, Field]
    visit: Field | None  # its column that names each visit, if ours has those names too


def choose_fish(drafts: list[Draft]) -> list[Draft]:
    """The best table of fish, and every other that holds other fish."""
    able = [one for one in drafts if one.whole_preset or (len(one.table) and (one.counted or one.per_fish))]
    able = able or [max(drafts, key=lambda draft: (len(draft.roles), len(draft.table)))]
    best = max(able, key=_merit)
    chosen = [best]
    for draft in (one for one in able if one is not best):
        alike = _layout(draft) == _layout(best) or _shared_headers(draft, best) >= 0.8
        if copied := next((one for one in chosen if alike and _is_copy(draft, one)), None):
            draft.why = f"{_COPY} {copied.table} too."
        elif alike or (_merit(draft)[0] and draft.first(*PLACE_ROLES) and all(_apart(draft, one) for one in chosen)):
            chosen.append(draft)
        elif _merit(draft)[0]:
            draft.why = (
                f"It may hold the same fish as {best.table}. If they are different fish, list it under `catches` too."
            )
    return [draft for draft in drafts if draft in chosen]


def _merit(draft: Draft) -> tuple[int, bool, bool, float, bool]:
    """A sort key for tables of fish: prefer one that gives species and passes, then more fish, then measured fish."""
    held = draft.counts.values()
    passes = bool(draft.first("pass")) or any(holds.number for holds in held)
    named = 2 if draft.first("species", "fish_length") or any(holds.sure for holds in held) else int(bool(held))
    return (
        3 if draft.whole_preset else named,
        bool(draft.first(*_KEY_ROLES, "date", "year")),
        passes,
        draft.caught.sum(),
        draft.per_fish,
    )


def _layout(draft: Draft) -> object:
    return {*draft.roles}, {*draft.counts.values()}


def _shared_headers(one: Draft, other: Draft) -> float:
    ours, theirs = ({key(field.header) for field in draft.table.fields} for draft in (one, other))
    return len(ours & theirs) / max(len(ours | theirs), 1)


def _is_copy(draft: Draft, other: Draft) -> bool:
    """Whether most rows are also in the other table.

    Rows with no site or date can match by chance, so then all must match.
    """
    shared = [header for header in draft.table.grid.headers if header and header in other.table.grid.headers]
    named = [named_in(one.table.title) for one in (draft, other)]
    if not shared or (all(map(any, named)) and named[0] != named[1]):
        return False
    rows = [
        pd.util.hash_pandas_object(one.table.grid.cells[[*map(one.table.grid.headers.index, shared)]], index=False)
        for one in (draft, other)
    ]
    placed = draft.first("date", "year") and draft.first(*_KEY_ROLES) and (draft.first("species") or not draft.per_fish)
    return bool(
        rows[0].isin(rows[1]).mean() > 0.8 if placed else len(rows[0]) > 3 and rows[0].tolist() == rows[1].tolist()
    )


def _apart(draft: Draft, other: Draft) -> bool:
    """Whether two tables in different layouts cannot hold the same fish: by their years, days, species or methods."""
    sites = [column.names if (column := one.first("site", "place")) else set() for one in (draft, other)]
    shared = sites[0] & sites[1]
    # If no site is shared, different days or species may mean a trap or a fishery, so only the years are compared.
    for kind in (_years, _days, _species) if shared else (_years,):
        if (ours := kind(draft)) and (theirs := kind(other)) and not ours & theirs:
            return True
    if any(_is_of_unmeasured(one) and two.per_fish and not two.counted for one, two in permutations((draft, other))):
        return True
    return all(sites) and not shared and _is_timed(draft) != _is_timed(other)


def _is_of_unmeasured(draft: Draft) -> bool:
    return draft.first("count") is not None and draft.first("count") is draft.first("unmeasured")


def _is_timed(draft: Draft) -> bool:
    single = not draft.first("pass") and not any(holds.number for holds in draft.counts.values())
    in_minutes = any(name_and_unit(one.header)[1] == "min" for one in draft.roles.get("seconds", ()))
    return single and (method_of(draft.table.title) == "timed" or (in_minutes and not draft.first("area")))


def _days(draft: Draft) -> set[object]:
    """Each day with its day and month in either order, as the order is not yet settled."""
    column = draft.first("date")
    try:
        days = read_dates(column.labels, None, typed=not draft.table.grid.delimiter) if column else {}
    except UnreadableError:
        return set()
    return {(day.year, *sorted((day.month, day.day))) for day in days.values() if not isinstance(day, str)}


def _species(draft: Draft) -> set[str]:
    """Its species, if all are known."""
    column = species_column(draft)
    texts = column.labels if column else [holds.species or draft.table.title for holds in draft.counts.values()]
    labels = [*map(species_of, texts or [draft.table.title])]
    return {label.species for label in labels} if all(label.known for label in labels) else set()


def _years(draft: Draft) -> set[str]:
    column = draft.first("date", "year")
    return {*map(year_in, column.labels if column else [draft.table.grid.sheet])} - {""}


def find_link(ours: Draft, other: Draft) -> Link | None:
    """The columns of another table that hold the names in ours, under whatever headers."""
    pairs: dict[Field, Field] = {}
    for mine in _keys(ours):
        fitting = [theirs for theirs in _keys(other) if theirs not in pairs and _same_names(ours, mine, other, theirs)]
        if fitting:
            pairs[max(fitting, key=lambda theirs: key(theirs.header) == key(mine.header))] = mine
    places = [one for role in ("site", "place", "water") for one in other.roles.get(role, ())]
    codes = [one for one in pairs if one not in places and len(one.tally) == one.filled == len(other.table)]
    shared = [one for one in pairs if one in places]
    codes = [code for code in codes if all(_agree(code, one, pairs) for one in shared[:1])]
    visit = codes[0] if codes and (places or other.first("date", "year")) else None
    if visit and not other.first("date", "year") and visit not in other.roles.get("visit", ()):
        visit = None
    return Link(ours, other, pairs, visit) if pairs else None


def _agree(code: Field, site: Field, pairs: dict[Field, Field]) -> bool:
    """Whether each code has the same site in both tables.

    The same header may number visits in one and fish in the other.
    """
    theirs = dict(zip(code.cells, site.cells, strict=True))
    ours = pd.DataFrame({"code": pairs[code].cells, "site": pairs[site].cells}).drop_duplicates()
    same = [
        fold(theirs[name]) == fold(place)
        for name, place in zip(ours["code"], ours["site"], strict=True)
        if name in theirs
    ]
    return sum(same) > 0.9 * len(same)


def _keys(draft: Draft) -> list[Field]:
    """The columns that may name a site or a visit, the likeliest first."""
    named = [one for role in _KEY_ROLES for one in draft.roles.get(role, ())]
    taken = {one for found in draft.roles.values() for one in found} | {*draft.counts}
    return named + [one for one in draft.table.fields if one not in taken and one.filled == len(draft.table)]


def _same_names(ours: Draft, mine: Field, other: Draft, theirs: Field) -> bool:
    keyed = [
        any(one in draft.roles.get(role, ()) for role in _KEY_ROLES) for draft, one in ((ours, mine), (other, theirs))
    ]
    unique = len(theirs.tally) == len(other.table)
    if key(mine.header) == key(theirs.header):
        likely = any(keyed) or (unique and len(mine.tally) > 1)
    else:
        # Any two columns of small numbers overlap, so numeric keys need a suitable header in both tables.
        likely = (all(keyed) and (unique or _role(ours, mine) == _role(other, theirs))) or (
            mine.between() < 0.5 and (any(keyed) or unique) and len(mine.tally) > 1
        )
    return (
        likely and len(mine.tally) <= 2 * len(theirs.tally) and len(mine.names & theirs.names) >= 0.6 * len(mine.names)
    )


def _role(draft: Draft, one: Field) -> str:
    return next((role for role in _KEY_ROLES if one in draft.roles.get(role, ())), "")


def join_visits(fish: list[Draft], others: list[Draft], describe: Callable[[Draft], None]) -> list[Draft]:
    """The tables that say when and how the fish were caught. `describe` maps the columns of one."""
    chosen: list[Draft] = []
    for other in sorted(others, key=_visit_merit, reverse=True):
        if (
            other.per_fish
            or other.first("species")
            or other.why.startswith(_COPY)
            or not any(_visit_merit(other))
            or (chosen and _shared_headers(other, chosen[0]) < 0.8)
        ):
            continue
        links = [link for one in fish if not one.whole_preset and (link := find_link(one, other)) and _adds(link)]
        if not links or any(_is_copy(other, one) for one in chosen):
            continue
        other.input, unread = "visits", [one.header for one in other.counts]
        other.counts, other.settings = {}, {}
        other.notes += [f"Its own counts, {listing(unread)}, were not used."] * bool(unread)
        describe(other)
        if joined := [link for link in links if _join(link)]:
            other.why = _how_joined(joined[0])
            chosen.append(other)
        else:
            other.input, other.columns, other.settings, other.notes = "", {}, {}, []
    return chosen


def _visit_merit(draft: Draft) -> tuple[bool, ...]:
    sized = draft.first("area") or (draft.first("length") and draft.first("width"))
    found = (draft.first("date", "year") and sized, draft.first("date", "year"), sized, draft.first("passes", "length"))
    return tuple(map(bool, found))


def _adds(link: Link) -> bool:
    """Whether a table lists visits.

    A data logger's table has sites and dates too, but its extra days are not zero catches.
    """
    ours, other = link.ours, link.other
    effort = [role for role in ("area", "length", "width", "passes", "seconds", "method") if other.first(role)]
    if not other.first("date", "year"):
        return bool(link.visit) or any(not ours.first(role) for role in effort)
    if link.visit or effort:
        return True
    listed = other.table.groups([*link.pairs, *other.roles.get("date", other.roles.get("year", []))[:1]]).max() + 1
    return bool(listed <= 2 * (ours.rough_visits().max() + 1))


def _join(link: Link) -> bool:
    """Name the visits, or else the sites, in the same way in both tables; false if that cannot be done."""
    ours, other = link.ours, link.other
    by_site = _share_sites(link)
    if link.visit:
        other.use("visit", link.visit, f"It holds the visits of {ours.table}.")
        ours.use("visit", link.pairs[link.visit])
        if not other.has("site"):
            name_sites(other)
    elif not by_site:
        return False
    elif not is_dated(other) and len(_years(ours)) > 1:
        # With no date, a site that has no fish in any year cannot be told from one that was never fished.
        site = other.columns["site"][-1]
        if site.names - link.pairs[site].names:
            other.set("keep", site.header, [text for text in site.labels if fold(text) in link.pairs[site].names])
    ours.joined = ours.joined or is_dated(other) or bool(link.visit)
    return True


def _share_sites(link: Link) -> bool:
    ours, other = link.ours, link.other
    theirs = {mine: one for one, mine in link.pairs.items()}
    site: Sequence[Field | None]
    if other.has("site") or (ours.has("site") and not link.visit):
        site = other.columns.get("site") or [theirs.get(mine) for mine in ours.columns.get("site", ())]
    else:
        site = site_columns(other, among=None if link.visit else {*link.pairs})
        site = site or ([] if link.visit else [*link.pairs][:1])
    found = [one for one in site if one and one in link.pairs]
    if not site or len(found) < len(site):
        return False
    other.use("site", found, f"It holds the sites of {ours.table}.")
    ours.use("site", [link.pairs[one] for one in found])
    return True


def _how_joined(link: Link) -> str:
    dated = link.other.columns.get("date", []) if link.ours.has("date") else []
    by = [link.visit] if link.visit else [*link.other.columns["site"], *dated]
    return f"It joins {link.ours.table} by {listing(one.header for one in by)}."


def join_site_sizes(fish: list[Draft], visits: list[Draft], others: list[Draft]) -> list[Draft]:
    """Use a table of sites as an extra table of visits, if it is the only one that gives the area fished."""
    if not visits or not all(is_dated(one) and "site" in one.columns for one in visits):
        return []
    if any(one.whole_preset or one.has("area") or (one.has("length") and one.has("width")) for one in (*fish, *visits)):
        return []
    for other in others:
        if other.input or other.counted or other.per_fish or other.first("date", "year"):
            continue
        sizes = Draft(other.table)
        sizes.input = "visits"
        link = find_link(visits[0], sizes) if sizes.first("area", "length", "width") else None
        if link and _share_sites(replace(link, visit=None)):
            site = sizes.columns["site"]
            find_dimensions(sizes)
            once = not repeated(sizes.table.groups(site)).any() and not any(one.blank.any() for one in site)
            if once and len(sizes.columns) > 1:
                sizes.why = "It gives the size of each site, which was taken for what was fished at every visit."
                return [sizes]
    return []


def join_sites(named: list[Draft], others: list[Draft], describe: Callable[[Draft], None]) -> None:
    """Choose the table of sites: one that has a single row for each site, and says most about where they are."""
    ours = next((draft for draft in named if "site" in draft.columns and not draft.whole_preset), None)
    places = ("latitude", "x", "grid_ref", "altitude", "region", "catchment")
    for other in sorted(others, key=lambda draft: [not draft.first(role) for role in places]):
        link = find_link(ours, other) if ours and not other.why else None
        if not link or not _share_sites(replace(link, visit=None)):
            continue
        site = other.columns["site"]
        if repeated(other.table.groups(site)).any() or any(one.blank.any() for one in site):
            other.why = "It has the same sites, but neither one row for each site nor one for each visit."
            continue
        other.input, other.why = "sites", _how_joined(replace(link, visit=None))
        describe(other)
        return
