"""Write the HTML report, the PDF, the brief and the regional sheets from the drafts, and collect the figures."""

import shutil

from salmostat.project.job import Job
from salmostat.report.blocks.catalogue import chapters
from salmostat.report.formats.outline import assemble, load_drafts
from salmostat.report.formats.page import captions, render_page
from salmostat.report.formats.pdf import brief_pdf, report_pdf, sheet_pdf


def main(job: Job) -> None:
    drafts = load_drafts(path for name, path in job.inputs.items() if name.startswith("drafts/"))
    publication = assemble(job.config, chapters(), drafts)
    job.path("report.pdf").write_bytes(report_pdf(publication, job.root))
    job.path("brief.pdf").write_bytes(brief_pdf(publication, job.root))

    figures = job.path("figures")
    figures.mkdir()
    for figure in publication.figures:
        shutil.copyfile(figure["path"], figures / figure["file"])
    (figures / "captions.txt").write_text(captions(publication), encoding="utf-8")

    sheets = {}
    if "sheets" in job.inputs:
        job.path("regions").mkdir()
        for stem, blocks in load_drafts([job.inputs["sheets"]]).items():
            (job.path("regions") / f"{stem}.pdf").write_bytes(sheet_pdf(publication.masthead, blocks, job.root))
            sheets[blocks[0]["text"]] = f"regions/{stem}.pdf"

    job.path("report.html").write_bytes(render_page(publication, "layers.gpkg" in job.inputs, sheets).encode())
