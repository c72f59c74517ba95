"""A layer's attributes are read as a table is, and no key of a GIS input is ignored without a word."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from river_support import ORIGIN, config_of, layer, surface, write_raster
from sheets import read, read_project

from salmostat.core.problems import Problems
from salmostat.inputs.checks.gis import read_all
from salmostat.inputs.gis.layers import read_boundaries, read_layer
from salmostat.inputs.gis.surfaces import read_terrain
from salmostat.inputs.table.typed import open_files
from salmostat.schema.config.source import Source
from salmostat.schema.inputs import SPECS


def save(path, **columns):
    rows = len(next(iter(columns.values())))
    features = layer([shapely.LineString([(at, 0), (at, 9)]) for at in range(rows)], **columns)
    features.to_parquet(path) if path.suffix == ".parquet" else features.to_file(path)


def lines(folder, columns, file="r.gpkg", /, **mapping):
    save(folder / file, **columns)
    problems = Problems()
    return read_layer("network", "lines", config_of(network={"path": file, **mapping}), folder, problems), [*problems]


def problems_of(folder, **inputs):
    problems = Problems()
    read_all(config_of(**inputs), folder, problems)
    return list(problems)


NUMBERS = ["", "NA", "-", "3", " 12 ", "2.5", "5,5", "1.234", "1 234,5", "1e2", "-9", "16", "lots", "4 km2"]
WORDS = ["", "NA", "n/a", "007", "Allt  Mòr", "yes", "Loch ", "1.0"]
MAPPINGS = {
    "multiply": st.sampled_from([{"local_area": 0.01}, {"uca": 1.1, "order": 2}]),
    "add": st.just({"order": 1}),
    "values": st.sampled_from([{"local_area": {"-9": ""}}, {"lake": {"LOCH": "yes"}, "order": {"lots": "4"}}]),
    "keep": st.sampled_from([{"Form": ["river"]}, {"form": ["RIVER", ""]}]),
    "columns": st.sampled_from([{"edge": "Lake"}, {"uca": ["UCA (ha)", "extra"]}, {"local_area": "extra"}]),
    "constants": st.just({"lake": "no"}),
}


@st.composite
def attributes(draw):
    rows = draw(st.integers(1, 6))

    def column(values, dtype):
        return pd.Series(draw(st.lists(values, min_size=rows, max_size=rows)), dtype=dtype)

    def numbers():
        if draw(st.booleans()):
            return column(st.sampled_from(NUMBERS), "str")
        return column(st.one_of(st.none(), st.integers(-2, 20), st.floats(1e-3, 0.999)), "float64")

    table = {"EDGE": column(st.sampled_from(WORDS), "str"), "Lake": column(st.sampled_from(WORDS), "str")}
    table |= {header: numbers() for header in ("Local Area", "UCA (ha)", "order", "extra")}
    return table | {"form": ["River", *column(st.sampled_from(["river", "canal", ""]), "str")[1:]]}


@pytest.mark.slow
@settings(max_examples=60)
@given(
    columns=attributes(),
    mapping=st.fixed_dictionaries({"decimal": st.sampled_from(["point", "comma"])}, optional=MAPPINGS),
    file=st.sampled_from(["r.gpkg", "r.geojson", "r.parquet"]),
)
def test_a_table_and_a_layer_give_the_same_values_and_problems(tmp_path_factory, columns, mapping, file):
    folder, found = tmp_path_factory.mktemp("same"), Problems()
    # With 17 digits, no stored number looks like thousands in the table. The id keeps a row of blanks a row.
    pd.DataFrame({"id": "x", **columns}).to_csv(folder / "r.csv", index=False, float_format="%.17g")
    [reader] = open_files(SPECS["network"], [Source(path="r.csv", **mapping)], folder, found)
    table = pd.DataFrame(
        {column.name: reader.read(column.name) for column in SPECS["network"].columns if reader.layout.has(column.name)}
    )
    features, problems = lines(folder, columns, file, **mapping)

    pd.testing.assert_frame_equal(pd.DataFrame(features[list(table)]), table.reset_index(drop=True), check_exact=True)
    assert list(features["source_line"]) == list(table.index - 1)
    headers = reader.layout.headers
    expected = [
        replace(one, file=file, line=one.line - 1 or None, column=headers.get(one.column, one.column)) for one in found
    ]
    assert problems == list(dict.fromkeys(expected))


@pytest.mark.parametrize("file", ["r.gpkg", "r.parquet"])
def test_stored_doubles_survive_exactly_whatever_the_decimal_mark(tmp_path, file):
    rng = np.random.default_rng(1)
    areas = [1.234, 12.5, 0.1 + 0.2, 5e-324, 123456789012.0, *rng.random(2000) * 10.0 ** rng.integers(-30, 15, 2000)]
    features, problems = lines(tmp_path, {"local_area": areas}, file, decimal="comma")
    assert (features["local_area"].tolist(), problems) == (areas, [])


def test_codes_and_truths_become_the_text_that_a_gis_shows(tmp_path):
    columns = {"edge": [55000900123456.0, 7.0, 2.5], "lake": [True, False, True], "uca": np.float32([0.1, 2, 1e-3])}
    features, _ = lines(tmp_path, columns)
    assert features[list(columns)].to_dict("list") == {
        "edge": ["55000900123456", "7", "2.5"],
        "lake": ["True", "False", "True"],
        "uca": [0.1, 2, 0.001],
    }


@pytest.mark.parametrize(
    ("columns", "mapping", "expected"),
    [
        ({"a": [500]}, {"columns": {"uca": "a"}, "multiply": {"uca": 0.01}, "add": {"uca": 2}}, {"uca": 7}),
        ({"a_ha": [500]}, {"columns": {"local_area": "a_ha"}}, {"local_area": 5}),
        ({"uca": ["1.234"]}, {"decimal": "comma"}, {"uca": 1234}),
        ({"uca": ["1.234"]}, {}, {"uca": 1.234}),
        ({"a": [1]}, {"constants": {"uca": "1.234"}, "decimal": "comma"}, {"uca": 1.234}),
        ({"a": ["5,5"], "b": [1.234]}, {"columns": {"uca": ["a", "b"]}, "decimal": "comma"}, {"uca": 6.734}),
        ({"a": ["_Dee"], "b": [2.0]}, {"columns": {"edge": ["a", "b"]}}, {"edge": "_Dee_2"}),
        ({"Benchmark Brown Trout Fry": [0.2]}, {}, {"benchmark_trout_fry": 0.2}),
        (
            {"benchmark_salmon_fry": [0.2]},
            {"columns": {"benchmark_trout_fry": "benchmark_salmon_fry"}},
            {"benchmark_salmon_fry": 0.2, "benchmark_trout_fry": 0.2},
        ),
        ({"uca": [3]}, {"columns": {"uca": "uca"}, "constants": {"uca": "9"}}, {"uca": 3}),
        ({"local area": [3], "local_area": [4]}, {}, {"local_area": 4}),
    ],
)
def test_a_mapping_takes_effect(tmp_path, columns, mapping, expected):
    features, problems = lines(tmp_path, columns, **mapping)
    assert (features[list(expected)].iloc[0].to_dict(), Problems(problems).errors) == (expected, [])


def test_no_feature_is_taken_for_a_total_a_comment_or_an_empty_row(tmp_path):
    names = ["# 4", "", "edge", "aB", "Ab", "Total"]
    features, problems = lines(tmp_path, {"edge": names, "lake_ha": [1.0] * 6})
    assert (features["edge"].fillna("").tolist(), features["lake"].count(), problems) == (names, 0, [])


def test_areas_are_joined_by_name_and_one_without_is_left_out(tmp_path):
    layer([shapely.box(0, 0, 9, 9)] * 4, name=["Tweed", "TWEED", "Tweed", None]).to_file(tmp_path / "a.gpkg")
    problems = Problems()
    assert list(read_boundaries(config_of(boundaries={"sac": "a.gpkg"}), tmp_path, problems)["name"]) == ["Tweed"] * 3
    assert [(one.severity, one.line) for one in problems] == [("warning", 2), ("warning", 4)]


KEYS = {
    "sheet": "Data",
    "layer": "own",
    "date_format": "%Y",
    "encoding": "utf-8",
    "preset": "ef",
    "counts": "R{pass}",
    "per_fish": True,
    "blank_counts": "zero",
    "columns": {"other": "a"},
    "values": {"other": {"1": "2"}},
    "constants": {"other": "1"},
    "multiply": {"other": 2},
    "add": {"other": 2},
    "keep": {"other": ["1"]},
}


def test_the_keys_tried_here_are_all_that_a_source_has():
    assert Source.model_fields.keys() - KEYS.keys() == {"path", "source", "licence", "crs", "decimal"}


@pytest.mark.parametrize(
    ("name", "file", "effective"),
    [
        ("network", "r.parquet", []),
        ("lakes", "lakes.gpkg", ["layer", "encoding"]),
        ("barriers", "b.csv", ["encoding"]),
        ("elevation", "dem.tif", []),
        ("land_cover", "dem.tif", []),
    ],
)
def test_a_key_that_can_have_no_effect_is_reported(tmp_path, name, file, effective):
    save(tmp_path / "r.parquet", uca=[1])
    layer([shapely.box(0, 0, 9, 9)]).to_file(tmp_path / "lakes.gpkg", layer="own")
    (tmp_path / "b.csv").write_text("name,x,y\nDam,300000,700000\n")
    write_raster(tmp_path / "dem.tif", *surface(lambda x, y: y * 0 + 1))
    for key, value in KEYS.items():
        source = {"path": file, key: value}
        if name == "land_cover":
            source["values"] = source.get("values", {}) | {"cover": {"1": "urban"}}
        found = problems_of(tmp_path, **{"network": "r.parquet", name: source})
        told = [one for one in found if one.file == file and (f"`{key}" in one.problem or "'other'" in one.problem)]
        assert bool(told) == (key not in effective), (key, found)


def test_a_factor_for_a_column_that_the_layer_lacks_is_reported(tmp_path):
    _, [problem] = lines(tmp_path, {"area": [500]}, multiply={"local_area": 0.01})
    assert "`multiply` names 'local_area', but the file has no such column" in problem.problem


@pytest.mark.parametrize("unit", [None, "ft"])
def test_terrain_takes_a_factor_once_and_an_offset(tmp_path, unit):
    write_raster(tmp_path / "dem.tif", *surface(lambda x, y: y * 0 + 1000))
    with rasterio.open(tmp_path / "dem.tif", "r+") as raster:
        raster.units = [unit or ""]
    source = {"path": "dem.tif", "multiply": {"elevation": 0.3048}, "add": {"elevation": -4.8}}
    heights = read_terrain(config_of(elevation=source), tmp_path, Problems()).around(np.array([ORIGIN + 500.0])).values
    assert [heights.min(), heights.max()] == pytest.approx([300, 300])


def test_decimal_applies_to_the_text_of_a_layer_that_is_a_table_input(tmp_path):
    layer([shapely.Point(0, 0)], site=["A"], altitude=["1.234"], uca=[1.234]).to_file(tmp_path / "s.gpkg")
    table = read_project(tmp_path, {"sites": {"path": "s.gpkg", "decimal": "comma"}}).table
    assert table[["altitude", "uca"]].iloc[0].tolist() == [1234, 1.234]


def test_a_constant_keeps_its_point_in_a_file_with_decimal_commas(tmp_path):
    table = read(tmp_path, "site;altitude\nA;5,5\n", "sites", constants={"uca": "1.234"}).table
    assert table[["altitude", "uca"]].iloc[0].tolist() == [5.5, 1.234]


def test_an_optional_attribute_in_an_unknown_unit_is_left_unread_with_a_warning(tmp_path):
    found, [problem] = lines(tmp_path, {"uca_km": [4.0, 9.0]})
    assert found["uca"].isna().tolist() == [True, True]
    assert (problem.severity, problem.column) == ("warning", "uca")
    assert "It was not read. Set `multiply" in problem.action
