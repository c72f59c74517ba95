"""`init --from` on one table: the guessed config reads it rightly, says what was guessed, or asks."""

import pytest
from guessing import guessed
from sheets import xlsx

from salmostat.core.problems import SalmostatError
from salmostat.inputs.guess.findings import ColumnGuess

pytestmark = pytest.mark.slow

VISIT = "A,2021-08-23,80"
FRY, PARR, ALL = (("A", "salmon", stage) for stage in ("fry", "parr", "all"))


def one_visit(root, header, *rows):
    return guessed(root, "\n".join([f"Site,Date,Area,{header}", *(f"{VISIT},{row}" for row in rows)]))


@pytest.mark.parametrize(
    ("headers", "preset"),
    [
        ("S0_R1,S0_R2", "stage_codes"),
        ("Salmon_fry.Run1Total,Salmon_fry.Run2Total", "run_totals"),
        ("Run 1 salmon fry,Run 2 salmon fry", None),
        ("Salmon 0+ (1),Salmon 0+ (2)", None),
        ("SalmonFry1,SalmonFry2", None),
        ("ATSYOYpass1,ATSYOYpass2", None),
        ("Laks årsyngel 1. omgang,Laks årsyngel 2. omgang", None),
        ("Saumon 0+ 1er passage,Saumon 0+ 2ème passage", None),
        ("lohi_0_1,lohi_0_2", None),
    ],
)
def test_wide_layouts(headers, preset, tmp_path):
    content = f"Trust survey\nStation,Survey date,Wetted area (m²),Width1,Width2,{headers}\nA,23/08/2021,80,3,4,9,4\n"
    made = guessed(tmp_path, content)
    assert made.guess.config["inputs"]["catches"].get("preset") == preset
    assert made.visits("site", "species", "lifestage", "area", "pass") == [(*FRY, 80, 1, 9), (*FRY, 80, 2, 4)]
    assert "'Wetted area (m²)'" in made.told


def test_the_ages_of_the_sfcc_add_up_to_parr(tmp_path):
    headers = [f"{species}{age}_R{run}" for species in "ST" for age in range(5) for run in range(1, 6)]
    counts = [str((5 - age) * (3 - run)) if run < 3 else "" for _ in "ST" for age in range(5) for run in range(1, 6)]
    made = one_visit(tmp_path, ",".join(headers), ",".join(counts))
    assert made.guess.config["inputs"]["catches"]["preset"] == "sfcc"
    stages = {"fry": [10, 5], "parr": [20, 10]}
    assert made.read().series == {("A", name, one): stages[one] for name in ("salmon", "trout") for one in stages}


@pytest.mark.parametrize(
    ("header", "rows", "series"),
    [
        ("Species,x1,x2,x3", ["Salmon,9,4,1"], {ALL: [9, 4, 1]}),
        ("Species,haul_a1,haul_a2,Total", ["Salmon,9,4,13"], {ALL: [9, 4]}),
        ("Species,Tier1,Tier2,Pass1,Pass2", ["Salmon,Pool,Run,9,4"], {ALL: [9, 4]}),
        ("Species,EFSecPass1,EFSecPass2,C1,C2", ["Salmon,600,400,9,4"], {ALL: [9, 4]}),
        ("Species,Shade1,Shade2,Count", ["Salmon,30,10,9"], {ALL: [9]}),
        ("Species,Pass1,Pass2,Est1,Est2,Density", ["Salmon,9,4,16,15,20"], {ALL: [9, 4]}),
        ("Salmon fry,Salmon parr,Salmon,Total", ["9,4,13,13"], {FRY: [9], PARR: [4]}),
        ("Salmon YOY,Salmon", ["9,4"], {FRY: [9], PARR: [4]}),
        ("Salmon 0+,Salmon 1+,Salmon 2+,Salmon parr", ["9,3,1,4"], {FRY: [9], PARR: [4]}),
        ("Salmon fry 1,Salmon fry 2,Total 1,Total 2", ["9,4,9,4"], {FRY: [9, 4]}),
        ("Species,Fry,Parr 1,Parr 2", ["Salmon,9,3,1"], {FRY: [9], PARR: [4]}),
        ("Species,P1,P2,I,Count", ["Salmon,30,10,2,9"], {ALL: [9]}),
        ("Species,Run 1,Run 2,Run 3", ["Salmon,9,4,NS"], {ALL: [9, 4]}),
        ("Salmon1,Salmon2,RB1,RB2", ["9,4,1,1"], {ALL: [9, 4], ("A", "rb", "all"): [1, 1]}),
        ("Fry,Trout", ["9,4"], {("A", "unnamed fish", "fry"): [9], ("A", "trout", "all"): [4]}),
        ("Species,Fry,Parr", ["Salmon,9,4"], {FRY: [9], PARR: [4]}),
        ("Species,age0,Pass 1,Pass 2", ["Salmon,TRUE,9,4", "Salmon,FALSE,3,1"], {FRY: [9, 4], PARR: [3, 1]}),
        ("Species,Event,Count", ["Salmon,Pass 1,9", "Salmon,Pass 2,4"], {ALL: [9, 4]}),
        ("Species,Origin,Count", ["Salmon,Wild,9", "Salmon,Hatchery,4"], {ALL: [13]}),
        ("Species,Stage,Count", ["Salmon,fry,9", "Salmon,,4"], {FRY: [9], ("A", "salmon", "unstaged"): [4]}),
        ("Species,Pass 1,Pass 2,Pass 3", ["Salmon,9,4,-9"], {ALL: [9, 4]}),
        ("Species,Pass 1,Pass 2,Pass 3", ["Salmon,9,,1"], {ALL: [9, 0, 1]}),
        ("Species,Stage,Length,Number", [f"Salmon,fry,{50 + at},7" for at in range(7)], {FRY: [7], PARR: [0]}),
    ],
)
def test_counts_are_judged_by_their_values_too(header, rows, series, tmp_path):
    assert one_visit(tmp_path, header, *rows).read().series == series


@pytest.mark.parametrize(
    ("header", "salmon", "trout", "fry"),
    [
        ("Station;Date de pêche;Surface pêchée;Passage;Espèce;Stade;Effectif", "SAT", "Truite fario", "alevin"),
        ("Stasjonsnavn;Dato;Avfisket areal;Omgang;Art;Aldersgruppe;Antall", "Laks", "Ørret", "Årsyngel"),
        ("Lokalnamn;Fiskedatum;Avfiskad yta;Utfiske;Fiskart;Åldersklass;Antal", "Lax", "Öring", "årsungar"),
        ("Koeala;Pvm;Pinta-ala;Kalastuskerta;Laji;Ikäryhmä;Lukumäärä", "Lohi", "Taimen", "kesänvanha"),
        ("Stöð;Dagsetning;Flatarmál;Yfirferð;Tegund;Aldur;Fjöldi", "Lax", "Urriði", "0+"),
        ("Estación;Fecha;Superficie;Pasada;Especie;Estadio;Capturas", "Salmón", "Trucha común", "alevín"),
        ("site__site;date;area__surface;pass__passage;species__espèce;Stage / Stade;n", "Saumon", "BNT", "YOY"),
    ],
)
def test_languages(header, salmon, trout, fry, tmp_path):
    catches = [(1, salmon, 9), (2, salmon, 4), (1, trout, 3), (2, trout, 1)]
    lines = [f"A;23.08.2021;80,5;{number};{name};{fry};{count}" for number, name, count in catches]
    made = guessed(tmp_path, "\n".join([header, *lines]))
    found = made.read()
    assert {key: counts for key, counts in found.series.items() if any(counts)} == {
        FRY: [9, 4],
        ("A", "trout", "fry"): [3, 1],
    }
    assert (set(found.table["area"]), made.guess.config["classes"]) == ({80.5}, "nfcs")


def test_salmonids_and_unknown_codes_are_analysed_and_other_fish_are_named(tmp_path):
    names = ["Steelhead", "Dolly.Varden", "Bonneville cutthroat", "BT", "XQ", "Micropterus salmoides", "Trout-perch"]
    made = one_visit(tmp_path, "Species,Count", *(f"{name},{at}" for at, name in enumerate(names, 1)))
    kept = ["steelhead trout", "dolly varden charr", "bonneville cutthroat", "bt trout", "xq"]
    assert made.visits("species") == sorted((name, at) for at, name in enumerate(kept, 1))
    assert "'BT' may mean brown trout, brook trout or bull trout" in made.told
    assert "'micropterus salmoides', 'trout-perch'" in made.told
    assert "classes" not in made.guess.config


@pytest.mark.parametrize(
    ("header", "rows", "lengths"),
    [
        ("Length", ["5.5", "12"], [55, 120]),
        ("Length (in)", ["2", "5"], [50.8, 127]),
        ("Length,Weight", ["2,1.3", "5,20"], [50.8, 127]),
        ("LengthCM", ["5.5", "12"], [55, 120]),
        ("Size class,Count", ["50-74,1", "100-124,1"], [62, 112]),
        ("FL", ["55", "0", "NR", "120"], [55, 120]),
    ],
)
def test_lengths_in_any_unit(header, rows, lengths, tmp_path):
    found = one_visit(tmp_path, f"Species,Stage,{header}", *(f"Salmon,parr,{row}" for row in rows)).read()
    assert found.tables["fish"]["fish_length"].tolist() == pytest.approx(lengths)
    assert found.table["count"].sum() == len(rows)


@pytest.mark.parametrize(
    ("header", "values", "area"),
    [
        ("AreaHa", "0.02", 200),
        ("Area (sq ft)", "1000", 92.90304),
        ("Surface (100 m²)", "2.5", 250),
        ("Area,Length,Width", "2.1,50,4", 210),
        ("Reach length (ft),Mean width (ft)", "100,10", 92.90304),
        ("Length,Width 1,Width 2", "50,3,5", 200),
        ("Catchment area,Length,Width", "900,50,4", 200),
        ("Area", "2.1", None),
        ("Reach length (mm),Width", "230,4", None),
    ],
)
def test_areas_in_any_unit(header, values, area, tmp_path):
    made = guessed(tmp_path, f"Site,Date,{header},Salmon fry\nA,2021-08-23,{values},9\n")
    found = made.read().table["area"][0]
    assert found == pytest.approx(area) if area else found != found and "was not used" in made.told


@pytest.mark.parametrize(
    ("header", "rows", "visits"),
    [
        ("Minutes,Salmon fry", ["A,5,9"], [("timed", 300, 9)]),
        ("Salmon fry (5 min)", ["A,9"], [("timed", 300, 9)]),
        ("Area,EF seconds,Salmon fry", ["A,80,300,9"], [("removal", 0, 9)]),
        ("Method,Salmon fry", ["A,3 minute,9", "B,Snorkel,4"], [("count", 0, 4), ("timed", 180, 9)]),
        ("Gear,Salmon fry", ["A,Backpack,9", "B,Minnow trap,4"], [("count", 0, 4), ("removal", 0, 9)]),
        ("Area,Runs,Salmon fry", ["A,80,3,9"], [("count", 0, 9)]),
        ("Species,Marked,Captured,Recaptured", ["A,Salmon,20,18,4"], [("mark_recapture", 0, 34)]),
    ],
)
def test_methods(header, rows, visits, tmp_path):
    table = guessed(tmp_path, "\n".join([f"Year,Site,{header}", *(f"2021,{row}" for row in rows)])).read().table
    table = table.assign(seconds=table["seconds"].fillna(0), count=table["count"] - table["recaptured"].fillna(0))
    assert [(*key, count) for key, count in table.groupby(["method", "seconds"])["count"].sum().items()] == visits


def test_tags_from_other_visits_do_not_make_a_mark_recapture_survey(tmp_path):
    rows = ["Salmon,parr,1,Y", "Salmon,parr,1,N", "Salmon,parr,1,N", "Salmon,parr,2,Y"]
    assert one_visit(tmp_path, "Species,Stage,Pass,Recaptured", *rows).visits("method") == [("removal", 4)]


def test_passes_that_each_have_their_own_day_are_plain_counts(tmp_path):
    rows = [f"{site},2021-08-{10 + 4 * at},{at},Salmon,fry,50" for site in "AB" for at in range(3)]
    made = guessed(tmp_path, "\n".join(["Site,Date,Pass,Species,Stage,FL", *rows]))
    assert made.visits("method") == [("count", 1)] * 6


@pytest.mark.parametrize(
    ("content", "visits"),
    [
        ("Site,2021,2022\nA,9,\nB,4,0", [("A", 2021, 9), ("B", 2021, 4), ("B", 2022, 0)]),
        ("Site,Species,N_2021,N_2022\nA,Salmon,9,4", [("A", 2021, 9), ("A", 2022, 4)]),
        ("Year,Area,C1,C2\n2021,80,9,4\n2021,90,3,1", [("2", 2021, 13), ("3", 2021, 4)]),
        ("Waterbody,Lat,Long,Year,Trout\nAsh,41.1,-77.1,2021,9", [("Ash", 2021, 9)]),
        (
            "Year,Reach,Habitat,Area,coho1,coho2\n2021,1,pool,20,9,4\n2021,1,pool,30,3,1",
            [("1", 2021, 4), ("1", 2021, 13)],
        ),
        ("Year,Site,Unit,Area,Species,Count\n2021,A,1,20,Coho,9\n2021,A,2,30,Coho,3", [("A", 2021, 3), ("A", 2021, 9)]),
        ("Year,Site,Unit,Area,Species,Count\n2021,A,1,50,Coho,9\n2021,A,2,50,Coho,3", [("A", 2021, 12)]),
        ("Year,Season,Site,Species,Count\n2021,Spring,A,Coho,9\n2021,Fall,A,Coho,3", [("A", 2021, 3), ("A", 2021, 9)]),
        ("Site,Date,Species,Count\nA,Jul-74,Coho,9\nA,Oct-74,Coho,3", [("A", 1974, 3), ("A", 1974, 9)]),
        ("Site,Reach,Year,Trout\nA,up,2021,9\nA,down,2021,3", [("A / down", 2021, 3), ("A / up", 2021, 9)]),
        ("Site,Year,Run 1,Run 2\nA,2021,9,4\nA,2021,0,0", [("A", 2021, 13)]),
    ],
)
def test_sites_years_and_visits(content, visits, tmp_path):
    assert guessed(tmp_path, content).visits("site", "year") == visits


@pytest.mark.parametrize(
    ("dates", "months"), [(["7/2/21", "7/11/21"], {7}), (["2/7/2021", "11/8/2021"], {7, 8}), (["03.08.2021"], {8})]
)
def test_dates_that_read_both_ways(dates, months, tmp_path):
    made = guessed(tmp_path, "\n".join(["Site,Date,Trout", *(f"A,{day},4" for day in dates)]))
    assert (set(made.read().table["date"].dt.month), "`date_format`" in made.told) == (months, True)


@pytest.mark.parametrize(
    ("content", "asked"),
    [
        ("Site,Species,Count\nA,Trout,4", "year"),
        ("Site,Year,Species,Count\nA,1,Trout,4\nA,2,Trout,4", "year"),
        ("Site,Date,Species,Count\nA,03/08/2021,Trout,4", "date_format"),
        ("Date,Species,Length\n2021-08-23,Trout,54\n2021-08-23,Trout,58", "site"),
        ("Site,Year,Species,Density,Estimate\nA,2021,Trout,12,40", "count"),
        ("Site,Year,Lax 0+,Lax >0+\nA,2021,12.4,3.1", "count"),
        ("first,second\n" + "1,1\n1,0\n1,0\n0,1\n" * 2, "count"),
        ("Site,Year,Species,Run 1,Run 2,Run 3\nA,2021,Trout,40,,\nB,2021,Trout,4,,1", "blank_counts"),
    ],
)
def test_what_the_file_cannot_tell_is_asked(content, asked, tmp_path):
    assert guessed(tmp_path, content).asked == [asked]


def test_a_year_in_one_file_name_may_be_that_of_a_paper(tmp_path):
    assert guessed(tmp_path, **{"Smith 1999.csv": "Site,Trout\nA,4"}).asked == ["year"]


@pytest.mark.parametrize(
    ("header", "rows", "visits"),
    [
        ("Species,EffortNumber,Catch", ["Coho,1,9", "Coho,2,4"], [("removal", 2, 13)]),
        (
            "Species,Pass,Count",
            ["Coho,1,9"] + [f"Coho,{at},1" for at in (2, 3, 4)] + ["Coho,Total,12"],
            [("removal", 4, 12)],
        ),
        (
            "Species,Method,Count",
            ["Coho,Pass 1,9", "Coho,Pass 2,4", "Coho,Extra,2"],
            [("count", 1, 2), ("removal", 2, 13)],
        ),
        ("Species,Method,Pass1,Pass2", ["Coho,Snorkel,9,0", "Coho,Seine,8,3"], [("count", 1, 9), ("removal", 2, 11)]),
        ("ID,Species,Count", ["7,Coho,9", "3,Coho,4", "5,Chinook,2"], [("removal", 1, 15)]),
        ("Sample,Species,Stage,Count", ["x,Coho,fry,9", "x,Coho,parr,4", "y,Chum,fry,2"], [("removal", 1, 15)]),
        ("Species,Runs,Run1,Run2", ["Coho,2,9,4", "Eel,1,3,"], [("removal", 2, 13)]),
        ("Species,Stage,FL", ["Coho,fry,50", ",,60", ",,"], [("removal", 1, 1)]),
        (
            "Species,Stage,FL,Number",
            [f"Coho,parr,{70 + at},{at * 37 % 101 + 5}" for at in range(50)],
            [("removal", 1, 50)],
        ),
    ],
)
def test_odd_rows_neither_stop_a_survey_nor_change_its_catch(header, rows, visits, tmp_path):
    assert sorted(one_visit(tmp_path, header, *rows).visits("method", "passes")) == visits


def test_a_pass_with_text_among_its_counts_is_refused_and_not_dropped(tmp_path):
    made = guessed(tmp_path, "Site,Year,Species,set1,set2,set3\nA,2021,Coho,9,4,1\nB,2021,Coho,8,3,a few")
    assert [(error.line, error.column) for error in made.guess.errors] == [(3, "set3")]


def test_a_column_of_fish_that_is_not_counted_is_pointed_out(tmp_path):
    made = one_visit(tmp_path, "Salmon 1,Salmon 2,Salmon total,Trout", "9,4,13,2")
    assert "'Trout' may hold fish too" in made.told


def test_a_broken_row_is_reported_at_its_line(tmp_path):
    made = guessed(tmp_path, "Site,Year,Species,Count\nA,2021,Coho,9\nB,2021,Coho,8,3\nC,2021,Coho,1")
    assert [error.line for error in made.guess.errors] == [3]


def test_years_of_two_digits(tmp_path):
    assert guessed(tmp_path, "Site,Year,Trout\nA,99,9\nA,01,4").visits("year") == [(1999, 9), (2001, 4)]


def test_an_area_for_each_pass_is_left_out_and_told(tmp_path):
    made = guessed(tmp_path, "Site,Year,Area,Pass,Species,Count\nA,2021,80,1,Coho,9\nA,2021,85,2,Coho,4")
    assert (made.visits("passes"), "What area was fished?" in made.told) == ([(2, 13)], True)


def test_lengths_with_no_break_are_counted_together(tmp_path):
    trout = [f"Trout,{100 + at % 20}" for at in range(60)]
    salmon = [f"Salmon,{middle + at % 9}" for middle in (45, 95) for at in range(40)]
    made = one_visit(tmp_path, "Species,FL", *trout, *salmon)
    assert made.read().series == {FRY: [40], PARR: [40], ("A", "trout", "all"): [60]}
    assert "`length_breaks`" in made.told


def test_the_environment_agency_export(tmp_path):
    header = "SITE_ID,SURVEY_ID,EVENT_DATE,AREA,FISHED_AREA,SURVEY_METHOD,NO_OF_RUNS,SPECIES_NAME,RUN1,RUN2,RUN3,"
    rows = [
        "1,11,2021-08-03,East,80,PDC ELECTRIC FISHING,2,Brown / sea trout,9,4,,",
        "2,12,2021-08-03,East,90,ELECTRIC FISHING,1,Roach,30,,,",
        "3,13,2021-08-03,East,70,ELECTRIC FISHING,1,,,,,",
        "4,14,2021-08-03,East,70,ELECTRIC FISHING,1,Brown / sea trout,,,,10 to 99",
        "5,15,2021-08-03,East,60,SEINE NETTING,1,Brown / sea trout,2,,,",
    ]
    found = guessed(tmp_path, "\n".join([f"{header}OBSERVED_ABUNDANCE", *rows])).read()
    assert found.series == {("1", "trout", "all"): [9, 4], ("2", "trout", "all"): [0], ("3", "trout", "all"): [0]}
    assert {5, 6} <= {problem.line for problem in found.problems}


def test_a_long_layout_on_the_second_sheet_with_degrees_abroad(tmp_path):
    header = ["Stream", "Lat", "Lon", "Year", "Month", "Day", "Taxon", "Stage", "Run", "No. of fish"]
    rows = [["A", 44.5, -72.1, 2021, 8, 3, "Salmo salar", "YOY", at, count] for at, count in ((1, 9), (2, 4))]
    made = guessed(tmp_path, xlsx([header, *rows], Notes=[["Read me"]]))
    found = made.read()
    assert (found.series, str(found.table["date"][0].date())) == ({FRY: [9, 4]}, "2021-08-03")
    assert made.guess.config["crs"] == "EPSG:32618"


def test_coordinates_in_an_unknown_crs_are_not_put_on_the_national_grid(tmp_path):
    made = guessed(tmp_path, "Site,Year,Easting,Northing,Trout\nA,2021,560000,7010000,4\n")
    assert (made.read().table["x"].isna().all(), "Which CRS" in made.told) == (True, True)


def test_a_bare_length_that_varies_within_a_visit_is_the_fish(tmp_path):
    content = "\n".join(["Site,Date,Area,Pass,Length,Age", *(f"{VISIT},1,{fish}" for fish in ("50,0", "55,0", "90,1"))])
    made = guessed(tmp_path, **{"trout 21.csv": content})
    assert made.read().series == {("A", "trout", "fry"): [2], ("A", "trout", "parr"): [1]}
    assert "No column gives the species" in made.told


def test_the_guess_says_what_each_column_was_taken_for_and_why(tmp_path):
    (table,) = guessed(tmp_path, "Site,Year,Kind,Salmon fry,Remark\nA,2021,Run 1,9,dry bank\n").guess.tables
    assert (table.taken_for, [column.taken_for for column in table.columns][:2]) == ("catches", [("site",), ("year",)])
    assert table.columns[2] == ColumnGuess("Kind", ("pass",), "Its values fit.")
    assert table.columns[-1] == ColumnGuess("Remark", ())


@pytest.mark.parametrize("content", ["Site,Date\n", "x\n1\n", "a,b\n,\n", "Site,Date,Species,Count\n", "1,2\n3,4\n"])
def test_a_table_with_next_to_nothing_gives_a_question(content, tmp_path):
    assert guessed(tmp_path, content).asked


def test_a_file_that_is_no_table(tmp_path):
    with pytest.raises(SalmostatError, match="empty"):
        guessed(tmp_path, "")
