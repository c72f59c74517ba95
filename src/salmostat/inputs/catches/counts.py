"""Converting every layout of catches to one list of counts, by visit, species, life stage and pass."""

import re
from functools import partial

import numpy as np
import pandas as pd

from salmostat.core.names import (
    ALL_STAGES,
    NO_FISH,
    age_class,
    fold,
    is_among,
    listing,
    other_meanings,
    quote,
    species_name,
    stage_name,
)
from salmostat.core.problems import Problems
from salmostat.inputs.forms.grid import by_value
from salmostat.inputs.table.cells import NOT_FISHED, recode
from salmostat.inputs.table.layout import Layout
from salmostat.inputs.table.rows import PLACE, first_of_group, group_numbers, other_lines, reject
from salmostat.inputs.table.typed import TypedFile
from salmostat.inputs.table.wide import Counted
from salmostat.inputs.text.labels import is_sea_age, pass_number

KEY = ["_visit", "species", "lifestage", "pass"]
_PARTS = {"species": "_species_part", "lifestage": "_stage_part"}
_CARRIED = ["_visit", "_file", "_bad", "_per_fish", "fish_length", "fish_weight", "recaptured", *PLACE]
_SIZE_CLASS = re.compile(r"size|fork|length_?(class|bin|group|range|cat)|^(fl|tl)(_|$)")


def list_counts(rows: pd.DataFrame, file: TypedFile, problems: Problems) -> pd.DataFrame:
    """The counts in one file's rows. `_row` is each one's row, and `_PARTS` tell apart counts that are to be added."""
    layout = file.layout
    base = rows[_CARRIED].assign(
        _row=rows.index,
        species=rows["species"],
        lifestage=_stages(rows, layout),
        **{part: _row_parts(file, name).set_axis(rows.index) for name, part in _PARTS.items()},
        _size=_size_classes(rows, layout),
        _header="count",
        _has_recaptured=rows["recaptured"].notna().any(),
    )
    base["pass"] = rows["pass"].astype("float64")
    counts = _melt(base, file, problems) if layout.counts else base.assign(count=rows["count"].astype("float64"))
    _report_assumptions(rows, layout, problems)
    _report_codes(file, problems)
    by_length = layout.per_fish and layout.has("fish_length")
    if not (layout.has("lifestage") or layout.has("age") or by_length or "lifestage" in layout.in_headers):
        counts["lifestage"] = counts["lifestage"].fillna(ALL_STAGES)
        action = (
            f"It was taken as '{ALL_STAGES}'. "
            f"If the fish are all of one stage, such as fry, set `constants: {{lifestage: fry}}`."
        )
        problems.add("note", "The file gives no life stage.", action, layout.grid.file)
    uncounted = rows["uncounted"].notna() & (counts["count"].isna().groupby(counts["_row"]).all())
    problem = "The species was seen but not counted."
    problems.add_rows(
        "note", rows[uncounted], problem, "It has no result at this visit, and is not a zero.", "uncounted"
    )
    counts.loc[counts["_row"].isin(rows.index[uncounted]), "count"] = NOT_FISHED
    if layout.per_fish and not layout.counts:
        _count_fish(counts, problems)
    # A row that names no species shows only that its visit, and its pass, were fished.
    nothing = (
        (counts["species"] == NO_FISH) & counts["count"].isna() & (counts["pass"].fillna(1).eq(1) | (not layout.counts))
    )
    counts.loc[nothing, "count"] = 0
    counts["species"] = counts["species"].mask(counts["species"] == NO_FISH)
    counts.loc[counts["pass"].isna() & ~(counts["count"] > 0), "pass"] = 1
    return counts


def no_counts(rows: pd.DataFrame) -> pd.DataFrame:
    """For visits that caught nothing, the counts that show only that they were fished."""
    blank = dict.fromkeys((*_PARTS.values(), "_size"), "")
    own = rows[[*_CARRIED, "species", "lifestage"]]
    return own.assign(**blank, **{"pass": 1.0}, count=0.0, _row=rows.index, _has_recaptured=False)


def several_series(layout: Layout) -> bool:
    """Whether a row holds the counts of more than one species or life stage."""
    return len({counted._replace(number=0) for counted in layout.counts.values()}) > 1


def reject_unclear(counts: pd.DataFrame, chosen: pd.Series, problems: Problems) -> None:
    """Refuse fish that lack a species, life stage or pass, and counts that are given twice."""
    fish = (counts["count"] > 0) & ~counts["_bad"]
    for name, matters in (("species", True), ("lifestage", chosen & ~counts["_per_fish"]), ("pass", True)):
        problem = f"There are fish, but the {name} is blank."
        reject(
            counts,
            fish & counts[name].isna() & matters,
            problem,
            "Fill it in on every row.",
            name,
            problems,
        )
    listed = counts[
        counts[KEY].notna().all(axis=1) & ~counts["_per_fish"] & ~counts["_bad"] & (counts["count"] != NOT_FISHED)
    ]
    listed = listed[listed.duplicated(KEY, keep=False)]
    # Ages 1+ and 2+ add up to parr, but a row for either beside a row for all parr would count its fish twice.
    keys = list(KEY)
    for part in (*_PARTS.values(), "_size"):
        overlap = (listed[part] == "").groupby(group_numbers(listed, keys)).transform("any")
        listed[part] = listed[part].mask(overlap, "")
        keys.append(part)
    first = first_of_group(group_numbers(listed, keys))
    again = first != np.arange(len(listed))
    twice = listed[again]
    classes = listed[~again & listed.duplicated(keys[:-1])].drop_duplicates("source_file")
    problem = "Rows of one visit, species, life stage and pass differ in the size of their fish."
    problems.add_rows("note", classes, problem, "They were added up, here and on any later lines.")
    found = [
        f"The same visit, species, life stage and pass are on line {line} and {place}."
        for line, place in zip(twice["source_line"], other_lines(twice, listed.iloc[first[again]]), strict=True)
    ]
    remedy = (
        "If they are different fish, such as two size classes, set `per_fish: true` to add them up. If they are two "
        "visits, add a `visit` column. Only if one is a copy, exclude it in `corrections`."
    )
    reject(counts, counts.index.isin(twice.index), found, remedy, "site", problems)


def add_up(counts: pd.DataFrame) -> pd.DataFrame:
    """One count for each sample and pass. A number wins over a blank or a withdrawn count."""
    keys = ["_sample", "pass"]
    shared = counts.duplicated(keys, keep=False)
    parts = counts[shared]
    total = (
        parts["count"].where(parts["count"] >= 0).groupby([parts[key] for key in keys]).transform("sum", min_count=1)
    )
    return pd.concat([counts[~shared], parts.assign(count=total.fillna(parts["count"])).drop_duplicates(keys)])


def _stages(rows: pd.DataFrame, layout: Layout) -> pd.Series:
    """The life stage, or else the age. A fish that has been to sea is an adult, whatever its age in the river."""
    at_sea = by_value(rows["age"].fillna(""), is_sea_age, "bool")
    for name, header in layout.headers.items():
        if (
            re.search(r"(?i)(sea|ocean|marine|salt ?water)[ _.-]?(age|winters?)\b", header.replace("_", " "))
            and name in rows
        ):
            said = rows[name].astype("str").fillna("")
            at_sea |= (said.eq("parr") & (name == "age")) | said.str.match(r"(?i)[1-9]|msw|grilse")
    return rows["lifestage"].fillna(rows["age"].mask(at_sea, "adult"))


def _size_classes(rows: pd.DataFrame, layout: Layout) -> pd.Series:
    """Each row's size class, in a file that has a row for each size class."""
    sizes = pd.Series("", index=rows.index, dtype="str")
    own = [name for name in layout.places if name in rows and name not in layout.columns and _SIZE_CLASS.search(name)]
    for name in () if layout.per_fish else [*own, *({"fish_length"} & layout.places.keys())]:
        sizes += (rows[name].astype("str") + " ").fillna("")
    return sizes


def _part(text: str, name: str, layout: Layout) -> str:
    """What distinguishes labels that map to the same species or life stage: the user's own code, or an age."""
    if fold(text) in map(fold, layout.source.values.get(name, {})):
        return fold(text)
    return "" if name == "species" else age_class(text)


def _row_parts(file: TypedFile, name: str) -> pd.Series:
    parts = pd.Series("", index=file.table.index, dtype="str")
    for column in ("age", "lifestage") if name == "lifestage" else (name,):
        if column in file.layout.places:
            own = by_value(file.reader.texts(column)[0], partial(_part, name=column, layout=file.layout))
            parts = parts.mask(file.table[column].notna(), own)
    return parts


def _melt(base: pd.DataFrame, file: TypedFile, problems: Problems) -> pd.DataFrame:
    layout = file.layout
    last = max(counted.number for counted in layout.counts.values())
    headers = {counted: header for header, counted in layout.counts.items()}
    pieces, found = [], {}
    for species, stage, _, _, part in dict.fromkeys(counted._replace(number=0) for counted in headers):
        labels, parts = {}, {}
        for name, text, spell in (("species", species, species_name), ("lifestage", stage, stage_name)):
            if text:
                labels[name] = spell(recode(pd.Series([text]), layout.source.values.get(name, {}))[0])
                parts[_PARTS[name]] = _part(text, name, layout)
        parts |= {"_size": str(part)} if part else {}
        found[" ".join(labels.values())] = True
        series = base.assign(**labels, **parts)
        for number in range(min(last, 1), last + 1):
            # A series with fewer columns than the others has no count for the later passes.
            header = headers.get(Counted(species, stage, number, 0, part), "")
            count = file.table[header].to_numpy(dtype="float64", na_value=np.nan) if header else float(NOT_FISHED)
            pieces.append(
                series.assign(**{"pass": float(number) if number else base["pass"]}, count=count, _header=header)
            )
    if any(found):
        problem = f"The headers give counts of {listing(found, 20)}."
        problems.add(
            "note",
            problem,
            "If any of these is not a catch, change `counts` so that it leaves that header out.",
            layout.grid.file,
            layout.grid.header_line,
        )
    return pd.concat(pieces, ignore_index=True)


def _report_assumptions(rows: pd.DataFrame, layout: Layout, problems: Problems) -> None:
    removal = rows["method"] == "removal"
    if layout.has("pass") or "pass" in layout.in_headers or not removal.any():
        return
    several = (rows["passes"] > 1).fillna(False) & removal
    for name, at in layout.places.items():
        labels = (
            layout.grid.cells[at[0]].unique()[:30].tolist() if name not in ("site", "visit", *layout.counts) else []
        )
        numbers = {pass_number(text) for text in labels if text}
        if len(numbers) > 1 and numbers.isdisjoint(labels) and numbers <= {*"123456"}:
            header = layout.grid.headers[at[0]]
            action = f"The passes were added up as one. If this column is the pass, set `columns: {{pass: {header}}}`."
            problems.add("warning", f"The column {quote(header)} looks like the pass.", action, layout.grid.file)
    if several.any():
        problem = "The visit had several passes, but the file has no column for the pass."
        remedy = "Give each pass its own count: a total over passes cannot be corrected for capture probability."
        reject(rows, several, problem, remedy, "passes", problems)
    else:
        action = (
            "Each count was taken as a single pass. If that is right, confirm it with `constants: {pass: 1}`. "
            "If it is a total over passes, set `constants: {method: count}`, or its density will be too high."
        )
        problems.add("warning", "The file has no column for the pass.", action, layout.grid.file)


def _report_codes(file: TypedFile, problems: Problems) -> None:
    """Warn of species codes that mean different species in different places."""
    layout = file.layout
    texts = file.reader.texts("species")[0].unique().tolist() if layout.has("species") else []
    if isinstance(layout.source.counts, str) and "species" in layout.in_headers:
        texts += [word for header in layout.counts for word in re.findall("[A-Za-z]+", header)]
    for code in dict.fromkeys(texts):
        if (others := other_meanings(code)) and not is_among(code, layout.source.values.get("species", {})):
            problem = f"The code {quote(code)} was taken as {species_name(code)}, but may mean {listing(others)}."
            action = f"Say which, as in `values: {{species: {{{code}: {others[0]}}}}}`."
            problems.add("warning", problem, action, layout.grid.file, column="species")


def _count_fish(counts: pd.DataFrame, problems: Problems) -> None:
    """A row is one fish, unless it has a count or is there only to show that a visit or a pass caught nothing."""
    unsaid = counts["count"].isna()
    described = counts["fish_length"].notna() | (counts["lifestage"].notna() & (counts["lifestage"] != ALL_STAGES))
    named = counts["species"].notna() & (counts["species"] != NO_FISH)
    empty = unsaid & ~described & ~(named & counts["pass"].notna())
    action = "It was taken to show that the visit or pass was fished."
    problems.add_rows("note", counts[empty & (counts["species"] != NO_FISH)], "The row has no fish.", action)
    counts.loc[unsaid, "count"] = np.where(empty[unsaid], 0, 1)
