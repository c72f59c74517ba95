import re
import runpy

import pytest
from support import CHECKOUT

import salmostat as package

DOCS = CHECKOUT / "docs"
PAGES = [CHECKOUT / "README.md", CHECKOUT / "CONTRIBUTING.md", *sorted(DOCS.rglob("*.md"))]


def text_of(path):
    return path.read_text(encoding="utf-8")


def test_the_generated_pages_are_up_to_date():
    pages = runpy.run_path(str(DOCS / "generate.py"))["pages"]()
    assert [name for name, text in pages.items() if text_of(DOCS / name) != text] == [], "run `make docs`"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    broken = []
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text_of(page)):
        path = page.parent / target if target else page
        headings = re.findall(r"^#+ (.*)", text_of(path), re.M) if anchor and path.exists() else []
        anchors = [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
        if not path.exists() or (anchor and anchor not in anchors):
            broken.append(f"{target}#{anchor}")
    assert broken == []


def test_the_manual_lists_the_whole_public_api():
    listed = re.findall(r"^\| `(\w+)[(`]", text_of(DOCS / "interface.md").partition("## Python")[2], re.M)
    assert sorted(listed) == package.__all__
