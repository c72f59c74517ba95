"""Any valid table survives a trip through each form, and no mangled file ends in a traceback."""

import datetime

import pytest
from hypothesis import Phase, example, given, settings
from hypothesis import strategies as st
from sheets import FORMS, read

from salmostat.core.names import fold
from salmostat.inputs.text.dates import read_dates
from salmostat.inputs.text.numbers import read_number
from salmostat.schema.inputs.limits import UnreadableError

NO_SHRINKING = (Phase.explicit, Phase.generate)  # reading is too slow for the thousands of tries it takes
KINDS = [("salmon", "fry"), ("salmon", "parr"), ("trout", "fry"), ("trout", "parr")]
names = st.sampled_from(["007", "7", "1e3", "NA", "1,5", "TRUE", "#4"]) | st.text(
    'aBé7,;"/ü. ', min_size=1, max_size=8
).map(lambda name: " ".join(f"S{name}".split()))
days = st.dates(datetime.date(1950, 1, 1), datetime.date(2049, 12, 31))


@st.composite
def visits(draw):
    """Each visit's site, date, area, and counts by kind. One date is late in its month, which settles the order."""
    found = []
    for site in draw(st.lists(names, min_size=1, max_size=4, unique_by=fold)):
        passes = draw(st.integers(1, 3))
        counts = {kind: draw(st.lists(st.integers(0, 1500), min_size=passes, max_size=passes)) for kind in KINDS}
        day = draw(days) if found else draw(days).replace(day=23)
        found.append((site, day, draw(st.integers(1, 200_000)) / 100, counts))
    return found


def long_rows(visits):
    rows = [
        [site, day, area, *kind, at, count]
        for site, day, area, counts in visits
        for kind in KINDS
        for at, count in enumerate(counts[kind], 1)
    ]
    return [["site", "date", "area", "species", "lifestage", "pass", "count"], *rows], {}


def wide_rows(visits):
    header = ["site", "date", "area", *(f"{species}_{stage}_{at}" for species, stage in KINDS for at in (1, 2, 3))]
    rows = [
        [*visit, *(count for kind in KINDS for count in [*counts[kind], None, None][:3])] for *visit, counts in visits
    ]
    return [header, *rows], {"counts": "{species}_{lifestage}_{pass}"}


layouts = st.sampled_from([long_rows, wide_rows])
DAY = datetime.date(2021, 8, 23)
ENDS_IN_ZERO = [("NA", DAY, 2.5, dict.fromkeys(KINDS, (9, 4, 0)))]
HASH_SITE = [("#4", DAY, 2.5, dict.fromkeys(KINDS, (9,))), *((s, DAY, 2.5, dict.fromkeys(KINDS, (9, 4))) for s in "AB")]


def check_round_trip(folder, form, visits, layout):
    rows, mapping = layout(visits)
    found = read(folder, FORMS[form](rows), **mapping)
    assert not found.errors
    table = found.table.assign(date=found.table["date"].dt.date)
    expected = long_rows(visits)[0]
    assert table[expected[0]].to_numpy().tolist() == expected[1:]


@pytest.mark.slow
@pytest.mark.parametrize("form", FORMS)
def test_a_row_that_ends_in_zero_survives_every_form(tmp_path, form):
    check_round_trip(tmp_path, form, ENDS_IN_ZERO, wide_rows)


@pytest.mark.slow
@pytest.mark.parametrize("form", FORMS)
@settings(max_examples=4, phases=NO_SHRINKING)
@given(visits=visits(), layout=layouts)
@example(visits=HASH_SITE, layout=wide_rows)
def test_a_valid_table_survives_every_form(tmp_path_factory, form, visits, layout):
    check_round_trip(tmp_path_factory.mktemp("trip"), form, visits, layout)


SOUND = [
    ("A", datetime.date(2021, 8, 23), 99.5, dict.fromkeys(KINDS, (9, 4))),
    ("B é", datetime.date(2021, 8, 3), 120.0, dict.fromkeys(KINDS, (0,))),
]
junk = st.binary(max_size=4) | st.sampled_from(
    [b",", b'"', b"\n", b"\r", b"\0", b"#", b"-", b"e9", b"9" * 30, b";;", b"NA"]
)
edits = st.lists(st.tuples(st.integers(0, 10_000), st.integers(0, 12), junk), min_size=1, max_size=4)


@pytest.mark.slow
@settings(max_examples=60, phases=NO_SHRINKING)
@given(
    form=st.sampled_from(["csv", "csv", "semicolons", "UTF-16", "quoted", "xlsx", "xls", "ods", "parquet"]),
    layout=layouts,
    edits=edits,
)
@example(form="csv", layout=long_rows, edits=[(45, 10_000, b"")])
def test_a_mangled_file_gives_a_sound_table_or_a_message(tmp_path_factory, form, layout, edits):
    rows, mapping = layout(SOUND)
    content = FORMS[form](rows)
    for start, length, inserted in edits:
        start %= len(content)
        content = content[:start] + inserted + content[start + length :]
    found = read(tmp_path_factory.mktemp("mangled"), content, **mapping)
    assert len(found.table) or found.problems
    assert (found.table["count"] >= 0).all()
    for _, sample in found.table.groupby(["visit", "species", "lifestage"]):
        assert sample["pass"].tolist() == list(range(1, sample["passes"].iloc[0] + 1))


@settings(max_examples=300)
@given(
    st.lists(days, min_size=1, max_size=4),
    st.sampled_from(["%d/%m/%Y", "%m/%d/%y", "%y-%m-%d", "%d.%m.%y", "%b %d, %Y"]),
)
def test_a_column_of_dates_is_read_rightly_or_refused(dates, form):
    texts = {day.strftime(form): day for day in dates}
    try:
        assert read_dates(list(texts), None, typed=False) == texts
    except UnreadableError:
        assert read_dates(list(texts), form, typed=False) == texts


@settings(max_examples=300)
@given(st.integers(-(10**10), 10**10), st.integers(0, 4), st.sampled_from([",.", ".,", " ,", "'."]), st.booleans())
def test_a_number_is_read_rightly_or_not_at_all(digits, decimals, marks, grouped):
    number = digits / 10**decimals
    written = f"{number:{',' * grouped}.{decimals}f}".translate(str.maketrans(",.", marks))
    assert read_number(written, marks[1]) == number
    assert read_number(written, None) in (number, None)
