"""Typeset the site cards as PDF."""

from salmostat.project.job import Job
from salmostat.report.formats.outline import data_of, load_drafts, masthead
from salmostat.report.formats.pdf import cards_pdfs


def main(job: Job) -> None:
    folder = job.path("site_cards")
    folder.mkdir()
    if cards := data_of(load_drafts([job.inputs["drafts/cards"]]), "sitecards"):
        for name, content in cards_pdfs(masthead(job.config), cards):
            (folder / name).write_bytes(content)
