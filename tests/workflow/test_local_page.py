"""The local page in Chromium, from a file to a report. It may log nothing, and ask nothing of another server."""

import shutil
from contextlib import contextmanager

import numpy as np
import pytest
from local_page import TUTORIAL, TUTORIAL_SITES, Server, chromium, write_workbook
from support import SHARED, needs_shared, result, run_project, salmostat


@pytest.fixture(scope="module")
def browser():
    with chromium() as found:
        yield found


@contextmanager
def opened(browser, root):
    with Server(root) as server, browser.new_context() as context:
        events = []
        context.set_default_timeout(120_000)
        for event in ("console", "weberror", "dialog"):
            context.on(event, lambda found: events.append(str(found)))
        context.on("request", lambda asked: asked.url.startswith((server.address, "data:")) or events.append(asked.url))
        page = context.new_page()
        page.goto(server.address)
        yield settle(page)
        assert events == []


def settle(page):
    page.wait_for_selector("#view[aria-busy=false]")
    return page


def drop(page, *files):
    page.set_input_files("#chooser", files)
    page.wait_for_selector("#first-rows")
    settle(page)


def choose(page, label, option):
    page.get_by_label(label, exact=True).select_option(label=option)
    settle(page)


def click(page, name, role="link"):
    page.get_by_role(role, name=name).first.click()
    settle(page)


def totals(page):
    return " ".join(page.inner_text("#totals").split()), " ".join(page.inner_text(".fish tbody").split())


def run_to_report(page):
    click(page, "Report")
    page.click("#run")
    page.wait_for_selector("#report:not(.quiet), .box.error")
    assert page.inner_text("#heading") == "The report is ready", page.inner_text("main")


def tables_of(root):
    return {path.name: path.read_bytes() for path in (root / "results/tables").glob("*.csv")}


def assert_the_command_gives_the_same_tables(root):
    copy = shutil.copytree(root, root.with_name("copy"), ignore=shutil.ignore_patterns("results", ".snakemake"))
    run_project(copy, "--only", "tables")
    assert "site_densities.csv" in tables_of(root)
    assert tables_of(copy) == tables_of(root)


def tab_to(page, selector, then=None):
    for _ in range(200):
        if page.evaluate("(selector) => document.activeElement.matches(selector)", selector):
            page.keyboard.press(then) if then else None
            return settle(page)
        page.keyboard.press("Tab")
    raise AssertionError(f"The keyboard cannot reach {selector}")


def test_the_tutorial_by_keyboard_alone_and_its_next_year(browser, tmp_path):
    root = tmp_path / "my river"
    texts = {"catches.csv": TUTORIAL.replace(",41,19,", ",41,-19,"), "sites.csv": TUTORIAL_SITES}
    texts["2025.csv"] = TUTORIAL.replace("2024", "2025").replace(",41,", ",51,")
    for name, text in texts.items():
        (tmp_path / name).write_text(text, encoding="utf-8")

    def choose_file(name):
        with page.expect_file_chooser() as chooser:
            tab_to(page, "#chooser", "Space")
        chooser.value.set_files(tmp_path / name)
        page.wait_for_selector("#first-rows")
        settle(page)

    def run():
        tab_to(page, "#step-run", "Enter")
        tab_to(page, "#run", "Enter")
        page.wait_for_selector("#report:not(.quiet)")

    with opened(browser, root) as page:
        choose_file("catches.csv")
        # Stepping through a list must not take the site or the date from their columns on the way.
        guessed = (root / "config/config.yaml").read_bytes()
        tab_to(page, "[aria-label='Area is taken for']")
        for key in ["Home", *["ArrowDown"] * 12, "Tab"]:
            page.keyboard.press(key)
        assert settle(page).get_by_label("Area is taken for").input_value() == "area"
        assert (root / "config/config.yaml").read_bytes() == guessed
        for key, factor in (("ArrowDown", "100"), ("ArrowUp", "1")):
            tab_to(page, "[aria-label='Unit of Area']", key)
            tab_to(page, "[aria-label='Unit of Area']", "Enter")
            assert f"area: {factor}\n" in (root / "config/config.yaml").read_text(encoding="utf-8")

        tab_to(page, "#next", "Enter")
        tab_to(page, "#error-1", "Enter")
        assert page.inner_text("td.marked") == "-19"
        for field, text in ((".marked input", "19"), ("[name=reason]", "A stray minus")):
            tab_to(page, field)
            page.keyboard.type(text)
        tab_to(page, "[name=reason]", "Enter")
        assert totals(page) == ("6 visits 6 sites 1 year", "Salmon 259 0 fry 195 parr 64")
        tab_to(page, "#step-files", "Enter")
        choose_file("sites.csv")
        assert page.locator(".map circle").count() == 6
        run()
        with page.context.expect_page() as report:
            tab_to(page, "#report", "Enter")
        assert report.value.inner_text("#summary")
        report.value.close()
        for name in ("report.pdf", "tables.xlsx", "layers.gpkg"):
            with page.expect_download() as download:
                tab_to(page, f"[id='get-{name}']", "Enter")
            assert download.value.path().read_bytes() == (root / "results" / name).read_bytes()
        assert result(root, "grades")["parr"].tolist() == [3]
        assert_the_command_gives_the_same_tables(root)
        tab_to(page, "#next", "Enter")
        tab_to(page, "#release-name", "Enter")
        page.wait_for_selector(".box.good")
    assert salmostat("verify", root, "2024").returncode == 0

    with opened(browser, root) as page:
        choose_file("2025.csv")
        assert totals(page) == ("12 visits 6 sites 2 years", "Salmon 528 0 fry 400 parr 128")
        run()
        tab_to(page, "#step-release", "Enter")
        assert "for 2025, are new" in page.inner_text(".findings")
        tab_to(page, "#release-name", "Enter")
        page.wait_for_selector(".box.good")
    assert (root / "releases/2025/resources/2025.csv").read_text(encoding="utf-8") == texts["2025.csv"]


def misleading_workbook(path):
    """One row a fish. Its `Site` is the habitat, `Ref` the site, `S` trout, and its lengths are in inches."""
    random = np.random.default_rng(3)
    rows = [["Spey trust survey"], [], ["Ref", "Site", "Day", "Go", "Species", "Length", "Wet"]]
    for site in range(6):
        for go, fish in enumerate((24, 11, 5), 1):
            for at in range(fish):
                inches = random.normal(4.4, 0.25) if at % 3 == 0 else random.normal(2.1, 0.15)
                species = "<b>S</b>" if at % 4 == 1 else "Salmon"
                rows.append([f"R{site}", "Pool", f"0{site + 1}/08/2024", go, species, round(inches, 2), 1 + site / 10])
    return write_workbook(path, {"Read me": [["Ask before you use these data"]], "Fish": rows})


def test_a_workbook_that_is_guessed_wrongly_is_mended_by_hand(browser, tmp_path):
    root = tmp_path / "project"
    with opened(browser, root) as page:
        drop(page, misleading_workbook(tmp_path / "survey.xlsx"))
        choose(page, "Ref is taken for", "Site")
        choose(page, "Order of Day", "Month first")
        click(page, "Undo the last setting", "button")
        choose(page, "Go is taken for", "Pass number")
        choose(page, "Wet is taken for", "Area fished")
        choose(page, "Unit of Wet", "100 m²")
        choose(page, "Unit of Length", "inches")
        choose(page, "Meaning of <b>S</b> under Species", "Trout")
        assert page.locator("main td b").count() == 0
        for species in ("Trout", "Salmon"):
            choose(page, "Species whose lengths are shown", species)
            page.fill("#break", "80")
            page.press("#break", "Enter")
            settle(page)
        assert totals(page) == ("6 visits 6 sites 1 year", "Salmon 180 0 fry 114 parr 66 Trout 60 0 fry 42 parr 18")

        click(page, "Report")
        page.click("#run")
        page.wait_for_selector("progress[max]")
        click(page, "Stop", "button")
        assert "stopped" in page.inner_text("main")
        run_to_report(page)
    sites = result(root, "site_densities").query("species == 'salmon' and lifestage == 'fry'")
    assert sites["area"].tolist() == pytest.approx([100, 110, 120, 130, 140, 150])
    assert set(sites["date"].dt.month) == {8}
    assert_the_command_gives_the_same_tables(root)


@needs_shared
def test_the_two_files_of_dfo(browser, tmp_path):
    root = tmp_path / "project"
    with opened(browser, root) as page:
        drop(page, *sorted((SHARED / "data/dfo-miramichi").glob("electrofishing_s*.csv")))
        assert totals(page)[0].endswith("9 years")
        assert page.locator("aside svg").count() == 2
        run_to_report(page)
    assert result(root, "catch_totals")["fish_read"].sum() > 27_000
    assert_the_command_gives_the_same_tables(root)


def test_a_second_tab_and_an_editor_are_noticed(browser, tmp_path):
    root, file = tmp_path / "project", tmp_path / "catches.csv"
    file.write_text(TUTORIAL, encoding="utf-8")
    with opened(browser, root) as page:
        drop(page, file)
        second = page.context.new_page()
        second.goto(page.url)
        choose(settle(second), "Area is taken for", "Not used")
        page.wait_for_selector("text=changed elsewhere")
        assert settle(page).get_by_label("Area is taken for").input_value() == ""

        (root / "config/config.yaml").write_text("inputs: [", encoding="utf-8")
        page.wait_for_selector("text=not valid YAML")

        file.write_text(TUTORIAL.replace(",41,", ",42,"), encoding="utf-8")
        (root / "config/config.yaml").unlink()
        page.wait_for_selector("#chooser")
        for choice, kept in (("Cancel", TUTORIAL), ("Replace it", file.read_text(encoding="utf-8"))):
            page.set_input_files("#chooser", file)
            click(page, choice, "button")
            assert (root / "resources/catches.csv").read_text(encoding="utf-8") == kept
