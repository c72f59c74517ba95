"""The local page for tests: its server on loopback, a browser, and its actions called in this process."""

import http.client
import json
import re
import shutil
import subprocess
import sys
from collections import defaultdict
from contextlib import contextmanager
from urllib.parse import urlencode, urlsplit

import openpyxl
import pytest
from support import CHECKOUT

from salmostat.app import files, reading
from salmostat.app.actions import ACTIONS
from salmostat.app.project import Project

_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
TUTORIAL, TUTORIAL_SITES = re.findall(r"```csv\n(.*?)```", (CHECKOUT / "docs/tutorial.md").read_text("utf-8"), re.S)


class Server:
    """`salmostat open`, and plain requests to it."""

    def __init__(self, root):
        command = [sys.executable, "-m", "salmostat", "open", str(root), "--no-browser"]
        self.root, self.process = root, subprocess.Popen(command, stdout=subprocess.PIPE, encoding="utf-8")
        self.address = re.search(r"http://\S+", self.process.stdout.readline())[0]
        self.port, self.prefix = urlsplit(self.address).port, urlsplit(self.address).path

    def request(self, method, path, body=None, headers=None, prefix=None):
        """The status, the body and the headers. The path is sent as it is written."""
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=120)
        try:
            connection.request(method, (self.prefix if prefix is None else prefix) + path, body, headers or {})
            response = connection.getresponse()
            return response.status, response.read().decode(errors="replace"), response.headers
        finally:
            connection.close()

    def view(self, **place):
        return json.loads(self.request("GET", f"view?{urlencode(place)}")[1])

    def upload(self, name, content, if_taken=""):
        content = content.encode() if isinstance(content, str) else content
        status, text, _ = self.request("PUT", f"upload?{urlencode({'name': name, 'if_taken': if_taken})}", content)
        return status, json.loads(text)

    def act(self, action, /, **fields):
        body = json.dumps({"version": fields.get("version") or self.view()["version"], **fields})
        status, text, _ = self.request("POST", f"do/{action}", body)
        return status, json.loads(text)

    def drop(self, name, content):
        return self.act("add", sheets=" ".join(self.upload(name, content)[1]["sheets"]))

    def __enter__(self):
        return self

    def __exit__(self, *_):
        with self.process:
            self.process.kill()


@contextmanager
def chromium():
    playwright = pytest.importorskip("playwright.sync_api")
    if not (program := shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")):
        pytest.skip("Chromium is not installed")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=program, args=_QUIET)


class Page:
    """What a user does in the page, with no server."""

    def __init__(self, root):
        self.root, self.project = root, Project(root)

    def drop(self, contents, if_taken=""):
        """`contents` gives, by name, a file's text or the rows of each sheet of a workbook."""
        (self.root / "resources").mkdir(parents=True, exist_ok=True)
        keys, told = [], []
        for name, content in contents.items():
            partial = self.root / "resources/.partial-test"
            write_workbook(partial, content) if isinstance(content, dict) else partial.write_text(content, "utf-8")
            new, said = files.take_in(self.project, partial, name, if_taken)
            keys, told = keys + new, told + said
        return told + self.do("add", sheets=" ".join(keys)).told

    def do(self, action, /, **fields):
        return ACTIONS[action](self.project, defaultdict(str, {name: str(one) for name, one in fields.items()}))

    def sheet(self, name=""):
        return next(one for one in reading.sheets(self.project) if name in one.name)

    def column(self, header, role, sheet=""):
        self.do("column", **self.at(header, sheet), value=role)

    def at(self, header, sheet=""):
        found = self.sheet(sheet)
        return {"sheet": found.key, "at": reading.grid_of(self.project, found).headers.index(header)}

    def answer(self, value):
        sheet, where, _ = reading.open_questions(self.project)[0]
        self.do("answer", question=f"{sheet.key} {where}", value=value)

    @property
    def errors(self):
        return [one for one in reading.examination(self.project).problems if one.severity == "error"]

    def table(self, name="catches"):
        assert not reading.open_questions(self.project)
        assert self.errors == [], (self.errors, self.project.text())
        return reading.examination(self.project).tables[name]

    def fish(self, *by):
        """The fish used, by species and life stage unless other columns are named."""
        totals = self.table().groupby([*by] or ["species", "lifestage"])["count"].sum()
        return totals[totals > 0].to_dict()


def write_workbook(path, sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path
