"""A project whose names look like code, run to every output, opened in a browser, and then changed."""

import shutil
import subprocess

import geopandas as gpd
import openpyxl
import pandas as pd
import pytest
import yaml
from local_page import chromium
from report_support import AWKWARD, survey_inputs
from support import make_project, result, run_project

from salmostat.report.drafts import NOT_DRAWN

TITLE = '</title><b>Tay & "Earn" #1 $5'
REGIONS = ["../x", "<img src=x onerror=alert(1)>", "$a_b$"]


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    root = tmp_path_factory.mktemp("publication") / "projet d'été"
    run_project(make_project(root, {"title": TITLE, "simulated": True}, **survey_inputs(REGIONS, names=AWKWARD)))
    assert NOT_DRAWN not in (root / "results/report.html").read_text(encoding="utf-8")
    return root


@pytest.fixture(scope="module")
def browser():
    with chromium() as found:
        yield found


@pytest.fixture
def page(browser, project, tmp_path):
    """A lone copy of the report, opened with no network. It may log nothing, fetch nothing and open no dialog."""
    copy = shutil.copy(project / "results/report.html", tmp_path / "report.html")
    page, events = browser.new_context(offline=True).new_page(), []
    page.set_default_timeout(60_000)
    for event in ("console", "pageerror", "dialog"):
        page.on(event, lambda found: events.append(found))
    page.on("request", lambda asked: asked.url.startswith(("data:", copy.as_uri())) or events.append(asked.url))
    page.goto(copy.as_uri())
    yield page
    page.context.close()
    assert events == []


def settle(page):
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")


def test_clicking_a_region_or_a_site_shows_its_history(page, project):
    page.select_option("#measure", "none")
    page.get_by_role("button", name=REGIONS[1]).click()
    assert page.inner_text("#history h3") == REGIONS[1]
    rows = result(project, "estimates").query("scale == 'region' and lifestage == 'fry'")
    means = rows[rows["name"] == REGIONS[1]].sort_values("year", ascending=False)["mean"]
    shown = page.locator("#history tbody td:nth-child(3)").all_inner_texts()
    assert [text.split()[0] for text in shown] == [f"{100 * mean:.1f}" for mean in means]

    # Finding a site puts it at the centre of the map, where a click must find it again.
    page.select_option("#measure", "share")
    page.fill("#find", AWKWARD[0])
    page.select_option("#series", label="Salmon parr")
    page.get_by_role("button", name=REGIONS[1]).press("Enter")
    page.click("#map")
    assert page.inner_text("#history h3") == AWKWARD[0]
    assert page.locator("#history tbody td:first-child").all_inner_texts() == ["2021-08-15", "2019-08-15"]
    assert page.inner_text("#card h3") == AWKWARD[0]

    def width():
        settle(page)
        return float(page.get_attribute("#map > svg", "viewBox").split()[2])

    before = width()
    page.click("#zoom-in")
    assert width() == pytest.approx(before / 2)


def test_each_site_has_a_card_in_the_page(page, project):
    assert page.locator("#card-site option").count() == 18
    page.select_option("#card-site", label=AWKWARD[1])
    rows = result(project, "site_densities")
    latest = rows[(rows["site"] == AWKWARD[1]) & (rows["year"] == 2021)].sort_values("lifestage")["density"]
    shown = page.locator("#card tbody td:nth-child(2)").all_inner_texts()
    assert [text.split()[0] for text in shown] == [f"{100 * density:.1f}" for density in latest]
    assert (project / "results" / page.get_attribute("#card a", "href")).is_file()


def test_tables_sort_and_the_page_shows_names_as_typed(page):
    table = page.get_by_role("table", name="Catches and densities")
    for order, descending in (("ascending", False), ("descending", True)):
        table.get_by_role("button", name="Density").click()
        values = [float(text.split()[0]) for text in table.locator("td:nth-child(7)").all_inner_texts()]
        assert values == sorted(values, reverse=descending)
        assert len(set(values)) > 20
        assert table.locator("th[aria-sort]").get_attribute("aria-sort") == order
    assert set(AWKWARD) <= set(table.locator("td:first-child").all_inner_texts())
    assert page.title() == page.inner_text("h1") == TITLE
    assert page.evaluate("[...document.images].every((image) => image.alt && image.naturalWidth > 0)")
    assert page.evaluate("[...document.querySelectorAll('nav a')].every((link) => document.querySelector(link.hash))")
    page.set_viewport_size({"width": 380, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 380


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="pdftotext is not installed")
def test_the_pdfs_show_names_as_typed(project):
    def text_of(path):
        return subprocess.run(["pdftotext", path, "-"], capture_output=True, encoding="utf-8", check=True).stdout

    report = text_of(project / "results/report.pdf")
    for typed in (TITLE, *AWKWARD[1:], "<script>", "SIMULATED DATA", "Contents", "What was left out"):
        assert typed in report
    cards = text_of(project / "results/site_cards/cards-all-sites.pdf")
    for typed in (TITLE, *AWKWARD[1:], "<script>", "SIMULATED DATA"):
        assert typed in cards
    sheet = text_of(project / "results/regions/sheet-a-b.pdf")
    assert sheet.startswith("$a_b$")
    assert sheet.count("\f") <= 2


def test_no_name_steers_a_file(project):
    sheets = sorted(path.name for path in project.parent.rglob("*.pdf") if path.name != "report.pdf")
    assert sheets[:2] == ["brief.pdf", "cards-all-sites.pdf"]
    assert sheets[2:] == ["sheet-a-b.pdf", "sheet-img-src-x-onerror-alert-1.pdf", "sheet-x.pdf"]
    assert [path.name for path in project.parent.iterdir()] == [project.name]


def test_every_figure_is_a_file(project):
    page = (project / "results/report.html").read_text(encoding="utf-8")
    assert len(list((project / "results/figures").glob("*.png"))) == page.count("</figure>") > 10


def test_the_workbook_has_every_table_as_it_is_and_describes_every_column(project):
    book = openpyxl.load_workbook(project / "results/tables.xlsx")
    tables = {path.stem for path in (project / "results/tables").glob("*.parquet")}
    assert set(book.sheetnames) == {"Contents", "Dictionary", *tables}
    assert {cell.data_type for cell in book["site_densities"]["A"]} == {"s"}
    header, *rows = book["site_densities"].values
    stored, original = pd.DataFrame(rows, columns=header), result(project, "site_densities")
    assert list(stored["site"]) == list(original["site"])
    assert list(stored["date"]) == list(original["date"])
    assert list(stored["density"]) == pytest.approx(list(original["density"]), rel=1e-14)
    meanings = {(table, column): meaning for table, column, meaning in list(book["Dictionary"].values)[1:]}
    assert meanings.keys() == {(name, column) for name in tables for column in next(book[name].values)}
    assert "fish per m²" in meanings["estimates", "mean"]
    assert "SIMULATED" in book["Contents"]["A2"].value


def test_a_csv_holds_no_formula(project):
    sites = set(pd.read_csv(project / "results/tables/site_densities.csv")["site"])
    assert "'=SUM(A1)" in sites
    assert not any(site.startswith("=") for site in sites)


def test_the_geopackage_puts_each_visit_at_its_site(project):
    layer, table = (
        gpd.read_file(project / "results/layers.gpkg", layer="site_densities"),
        result(project, "site_densities"),
    )
    assert layer.crs.to_epsg() == 27700
    assert list(layer["site"]) == list(table["site"])
    assert list(layer.geometry.x) == list(table["x"])
    assert layer["simulated"].all()


def test_a_new_title_redraws_nothing_and_a_removed_input_leaves_nothing_behind(project, tmp_path):
    root = shutil.copytree(project, tmp_path / "copy")
    file = root / "config/config.yaml"
    config = yaml.safe_load(file.read_text(encoding="utf-8"))

    def drawn():
        return {path: path.stat().st_mtime_ns for path in (root / "results/work").rglob("*.png")}

    before = drawn()
    file.write_text(yaml.safe_dump(config | {"title": "Another title"}), encoding="utf-8")
    run_project(root)
    assert "<h1>Another title</h1>" in (root / "results/report.html").read_text(encoding="utf-8")
    assert drawn() == before != {}

    file.write_text(yaml.safe_dump({"inputs": {"sites": config["inputs"]["sites"]}}), encoding="utf-8")
    run_project(root)
    page = (root / "results/report.html").read_text(encoding="utf-8")
    assert 'id="chapter-grades"' not in page
    assert "Add the <code>catches</code> input" in page
    assert not [*root.glob("results/figures/*.png"), *root.glob("results/regions/*"), *root.glob("results/*.gpkg")]
    assert not (root / "results/site_cards").exists()
