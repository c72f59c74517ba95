"""Which columns name the site, and which rows make one visit."""

from collections.abc import Sequence

import numpy as np

from salmostat.core.names import listing, quote
from salmostat.core.wording import count
from salmostat.inputs.guess.draft import Draft
from salmostat.inputs.guess.effort import pass_numbers
from salmostat.inputs.guess.labels import named_in, species_in
from salmostat.inputs.guess.roles import year_in
from salmostat.inputs.guess.slips import exclude_copies, mend_sizes
from salmostat.inputs.guess.tables import Field, repeated, varies
from salmostat.inputs.guess.words import header_mentions, header_rank, key, mentions, method_of

ROW = "{row}"
PLACE_ROLES = ("site", "place", "water", "name")


def site_columns(draft: Draft, among: set[Field] | None = None) -> list[Field]:
    """The columns that together name a site. Site names are preferred to river names, and both to coordinates."""
    table = draft.table

    def candidates(*roles: str) -> list[Field]:
        return [one for role in roles for one in draft.roles.get(role, ()) if among is None or one in among]

    names = candidates("site", "place", "water") or _other_names(draft, among)
    spot = [one for name in ("latitude", "longitude", "x", "y", "grid_ref") for one in draft.columns.get(name, ())][:2]
    spot = spot if among is None else []
    if not names:
        return spot if all(not one.blank.any() for one in spot) else []
    site = [next((one for one in names if not one.blank.any()), names[0])]
    if site[0] in candidates("water"):
        return site + (spot if any(varies(one, table.groups(site)) for one in spot) else [])
    # A site number that several rivers use, or a name that several reaches share, needs another column with it.
    site = [one for one in candidates("water") if varies(one, table.groups(site))][:1] + site
    year = draft.columns.get("year") or draft.columns.get("date", [])
    for one in candidates("site", "place"):
        visits = table.groups([*site, *year])
        area = draft.column("area")
        if (
            varies(one, visits) > 0.1
            and not (area and not varies(area, visits))
            and is_sound(draft, table.groups([one], visits))
        ):
            site.append(one)
    return site


def _other_names(draft: Draft, among: set[Field] | None) -> list[Field]:
    """Fallbacks for the site: a header that mentions a site, or else a Name column unless each row is a fish."""
    taken = {one for role, found in draft.roles.items() if role != "name" for one in found} | {*draft.counts}
    free = [one for one in draft.table.fields if one.filled and one not in taken and (among is None or one in among)]
    free = [one for one in free if one.between() < 0.5 or one.between(whole=True) == 1]
    mentioned = [
        one for role in ("site", "water") for one in free if header_mentions(one.header, role) and one.between() < 0.5
    ]
    plain = [one for one in draft.roles.get("name", ()) if one in free]
    return mentioned or [
        one for one in plain if draft.input != "catches" or is_whole(draft) or len(one.tally) < one.filled
    ]


def is_whole(draft: Draft) -> bool:
    """Whether each row holds all the fish of a visit."""
    return draft.counted and not draft.first("species", "lifestage", "age", "pass", "fish_length")


def is_sound(draft: Draft, visits: np.ndarray) -> bool:
    """Whether these groups of rows could be visits, and are not single passes or single fish."""
    groups = visits.max(initial=0) + 1
    if draft.input == "catches" and draft.per_fish and not draft.counted and len(visits) < 2 * groups:
        return False
    if not (passes := draft.column("pass")):
        return True
    return bool(len(np.unique(visits[pass_numbers(draft, passes) <= 1])) >= 0.8 * groups)


def name_sites(draft: Draft, alike: Sequence[Draft] = ()) -> None:
    """Choose how the sites are named. `alike` are the other tables of fish, which may be one for each site."""
    title = draft.table.title
    titled = len({one.table.title for one in alike}) > 1
    if site := site_columns(draft):
        draft.use("site", site)
    elif titled and not year_in(title) and not any(named_in(title)) and not _has_many_areas(draft):
        draft.set("constants", "site", title)
        draft.notes.append(f"No column names the site, so it is {quote(title)}.")
    elif _is_alone(draft):
        draft.set("constants", "site", ROW)
        draft.notes.append("No column names the site, so each row is a site of its own, named by its line number.")
    elif (visit := draft.first("visit")) and not visit.blank.any() and is_sound(draft, draft.table.groups([visit])):
        draft.use("site", visit, "No column names the site, so each visit is a site of its own.")
    else:
        headers = listing([one.header for one in draft.table.fields if one not in draft.counts], 12)
        question = (
            f"Which site is {draft.table} from? No header names one. If one of {headers} does, move this line under "
            "`columns` and write that header."
        )
        draft.ask(question, "constants", "site")


def part_numbered_sites(fish: Sequence[Draft]) -> None:
    """Where each river has its own sheet and site numbers repeat, put the sheet's name before each number."""
    sites = {draft: draft.columns["site"][0] for draft in fish if len(draft.columns.get("site", ())) == 1}
    sites = {draft: one for draft, one in sites.items() if one.between() == 1 and _may_name_a_water(draft)}
    for draft, site in sites.items():
        title = draft.table.title
        if any(site.names & one.names for other, one in sites.items() if other.table.title != title):
            draft.translate("site", {text: f"{title} {text}" for text in sorted(site.labels)})
            draft.notes.append(
                f"Other sheets use the same site numbers, so these were taken as the sites of {quote(title)}. If they "
                "are the same sites, remove `site` under `values`."
            )


def _may_name_a_water(draft: Draft) -> bool:
    sheet = draft.table.grid.sheet
    other = any(named_in(sheet)) or method_of(sheet) or mentions(sheet, "occasion") or species_in(sheet)
    return bool(sheet) and not (other or draft.joined or draft.first("water") or any(map(str.isdigit, sheet)))


def _has_many_areas(draft: Draft) -> bool:
    return any(varies(one, draft.table.groups(_when(draft))) for one in draft.columns.get("area", ()))


def _one_kind(draft: Draft) -> bool:
    return all(len(one.tally) == 1 for one in _labels(draft)) and not draft.per_fish


def _labels(draft: Draft) -> list[Field]:
    return [one for name in ("species", "lifestage", "age", "pass") for one in draft.columns.get(name, ())]


def _when(draft: Draft) -> list[Field]:
    return draft.columns.get("date") or draft.columns.get("year", [])


def tell_visits_apart(draft: Draft) -> None:
    """Add the settings needed where a site and date do not identify one visit, or where rows must be added up."""
    if draft.settings.get("constants", {}).get("site") == ROW:
        return
    keys = draft.columns.get("visit") or [*draft.columns.get("site", ()), *_when(draft)]
    if not draft.has("visit") and not draft.joined:
        keys = _by_code(draft, keys) or _with_occasions(draft, keys)
    years = list(draft.settings.get("values", {}).get("year", {}).values())
    if len(years) > len({*years}) and not draft.has("visit") and not draft.has("date") and not draft.joined:
        _use_visit(draft, keys, draft.columns["year"][0])
    visits = draft.table.groups(keys)
    if not is_sound(draft, visits) and _passes_are_occasions(draft, visits):
        return
    if not is_whole(draft) and not draft.joined and (part := _telling_column(draft, visits)):
        _use_visit(draft, [*keys, part], part)
        visits = draft.table.groups([part], visits)
    if not draft.has("visit") and not draft.joined and _disagree(draft, visits) > 0.3 and not _is_alone(draft):
        _leave_area_out(draft)
    if (twice := _twice(draft, visits)).any():
        if not exclude_copies(draft, twice):
            _settle_repeats(draft, visits, twice)
    elif draft.has("date") and _disagree(draft, visits):
        mend_sizes(draft, draft.table.groups(_method(draft), visits))


def _telling_column(draft: Draft, visits: np.ndarray) -> Field | None:
    """A column that splits conflicting rows into separate visits.

    Parts of one fished area are not split, as their fish add up.
    """
    disagree, twice = _disagree(draft, visits), _twice(draft, visits).any()
    roles = ("place", "visit", "name", *(("unit",) if disagree or not draft.has("area") else ()))
    parts = [one for role in roles for one in draft.roles.get(role, ())]
    # A rare difference in area alone is more likely a slip, which the reader points out.
    parts += draft.columns.get("area", []) if disagree > 0.3 or (disagree and twice) else []
    fitting = []
    for one in parts if disagree or twice else ():
        split = draft.table.groups([one], visits)
        left = _twice(draft, split).any()
        parted = not _disagree(draft, split) and (disagree or not left)
        if parted and is_sound(draft, split) and (disagree or not _parts_samples(draft, one, visits)):
            fitting.append((left, one))
    return min(fitting, key=lambda pair: pair[0])[1] if fitting else None


def _parts_samples(draft: Draft, column: Field, visits: np.ndarray) -> bool:
    """Whether a column, such as a row's number, would give each species or life stage a visit of its own."""
    split = draft.table.groups([column], visits)
    return any(varies(one, visits) and not varies(one, split) for one in _labels(draft))


def _leave_area_out(draft: Draft) -> None:
    sizes = [name for name in ("area", "length", "width") if name in draft.columns]
    headers = listing(one.header for name in sizes for one in draft.columns[name])
    for name in sizes:
        draft.drop(name)
    if sizes:
        draft.notes.append(
            f"What area was fished? {headers} differ between the rows of a visit, and were not used. For densities, "
            "give each visit one area, or name the column that tells the visits apart as `visit` under `columns`."
        )


def _is_alone(draft: Draft) -> bool:
    """Whether each row is a complete visit."""
    return is_whole(draft) or (bool(draft.counts) and _one_kind(draft))


def _passes_are_occasions(draft: Draft, visits: np.ndarray) -> bool:
    """If each pass is on a different day and no fish are marked, treat them as separate counts and return True."""
    passes = draft.column("pass")
    marking = draft.has("recaptured") or "mark_recapture" in draft.methods.values()
    if (
        not passes
        or marking
        or draft.joined
        or not draft.has("date")
        or visits.max() < 3
        or varies(passes, visits) > 0.05
    ):
        return False
    for name in ("pass", "passes", "method"):
        draft.drop(name)
    draft.set("constants", "method", "count")
    draft.notes.append(
        f"Each number under {quote(passes.header)} was fished on a different day, so each day is a visit with a "
        "plain count. If they are the passes of a removal, give each visit a code, and map `visit` and `pass` in "
        "place of `method`."
    )
    return True


def _by_code(draft: Draft, keys: list[Field]) -> list[Field]:
    """Use a visit code if it is headed `visit`, or if it joins passes that were fished on different days."""
    table = draft.table
    for code in draft.roles.get("visit", ()):
        visits = table.groups([code])
        one_site = not code.blank.any() and not any(varies(one, visits) for one in draft.columns.get("site", ()))
        ours = key(code.header) == "visit" and not any(varies(one, visits) for one in keys)
        if one_site and is_sound(draft, visits) and (ours or not is_sound(draft, table.groups(keys))):
            draft.use("visit", code)
            return [code]
    return []


def _with_occasions(draft: Draft, keys: list[Field]) -> list[Field]:
    """Add the columns that show several visits to a site on one day, or in one year."""
    roles = ("visit", "season", *(() if draft.has("date") else ("month", "day")))
    days = [] if draft.has("date") else [one for one in draft.table.fields if header_rank(one.header, "date")]
    for one in [*days, *(one for role in roles for one in draft.roles.get(role, ()))]:
        visits = draft.table.groups(keys)
        split = draft.table.groups([one], visits)
        of_rows = one in draft.roles.get("visit", ()) and _parts_samples(draft, one, visits)
        if varies(one, visits) and is_sound(draft, split) and not of_rows:
            keys = [*keys, one]
            _use_visit(draft, keys, one)
    return keys


def _use_visit(draft: Draft, keys: list[Field], last: Field) -> None:
    draft.use("visit", keys)
    when = "date" if draft.has("date") else "year"
    draft.notes.append(f"Rows of one site and {when} are separate visits where they differ in {quote(last.header)}.")


def _method(draft: Draft) -> list[Field]:
    """The column of methods, if any. The reader treats rows of different methods as different visits."""
    return draft.columns.get("method", [])


def _disagree(draft: Draft, visits: np.ndarray) -> float:
    """The share of visits whose rows disagree on the size of the site or the number of passes."""
    sizes = ("area",) if draft.has("area") else ("length", "width")
    columns = [one for name in (*sizes, "passes") for one in draft.columns.get(name, ())]
    visits = draft.table.groups(_method(draft), visits)
    return max((varies(one, visits) for one in columns), default=0)


def _twice(draft: Draft, visits: np.ndarray) -> np.ndarray:
    """The rows that share their visit, species, life stage and pass with another."""
    return repeated(draft.table.groups([*_labels(draft), *_method(draft)], visits)) & ("per_fish" not in draft.settings)


def _tells_kinds(column: Field) -> bool:
    """Whether a column divides the fish of a sample, as their size or origin does."""
    return bool(header_rank(column.header, "kind")) or all(mentions(text, "wild", "stocked") for text in column.labels)


def _share_area(draft: Draft, twice: np.ndarray) -> bool:
    """Whether repeated rows of one day each give the whole site's area, and are not plots of a standard size."""
    area = draft.column("area")
    return bool(area and draft.has("date") and len({*area.codes[twice & ~area.blank]}) > 2)


def _settle_repeats(draft: Draft, visits: np.ndarray, twice: np.ndarray) -> None:
    table = draft.table
    lines = f"{count(twice.sum(), 'row')}, the first on line {table.grid.cells.index[twice][0]},"
    samples = table.groups(_labels(draft), visits)
    with_fish = np.bincount(samples, draft.caught > 0)
    kinds = [one for one in table.fields if _tells_kinds(one) and varies(one, samples)]
    if kinds and not _disagree(draft, visits) and not repeated(table.groups(kinds, samples)).any():
        draft.settings["per_fish"] = True
        draft.notes.append(f"Rows of one sample that differ in {listing(one.header for one in kinds)} were added up.")
    elif _is_alone(draft) and (_disagree(draft, visits) or (with_fish.max() > 1 and not _share_area(draft, twice))):
        draft.set("constants", "visit", ROW)
        draft.columns.pop("visit", None)
        draft.notes.append(f"{lines} share a site and date with another. Each row was taken as a visit of its own.")
    elif len(draft.counts) > 1 and (repeated(table.groups(table.fields)) & (draft.caught > 0)).any():
        return  # a copied row must not be added, and the reader says where it is
    elif draft.has("date") or twice.mean() < 0.3 or with_fish.max() <= 1 or not draft.counts:
        draft.settings["per_fish"] = True
        draft.notes.append(
            f"{lines} share a visit, species, life stage and pass with another. Their fish were added up. If they are "
            "separate visits, name the column that shows it as `visit` under `columns`, and remove `per_fish`."
        )
    else:
        question = f"Which column tells the visits of one site and year apart? {lines} have the same species too."
        draft.ask(question, "columns", "visit")
