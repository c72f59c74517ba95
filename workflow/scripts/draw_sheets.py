"""Write and draw the sheet of each region."""

from salmostat.core.names import file_stem
from salmostat.project.job import Job
from salmostat.report.blocks.results import Results
from salmostat.report.chapters.juveniles.sheets import region_sheets
from salmostat.report.drafts import draft_or_notice
from salmostat.report.formats.outline import save_drafts


def main(job: Job) -> None:
    folder = job.path("sheets")
    folder.mkdir()
    drafts, taken = {}, set[str]()
    for name, blocks in region_sheets(Results(job.config, job.inputs)):
        # The prefix keeps a region called CON or NUL from being a device on Windows.
        stem = file_stem(f"sheet {name}", taken)
        drafts[stem] = [
            {"kind": "heading", "text": name},
            *draft_or_notice(name, blocks, stem, folder, job.config.simulated, job.faults),
        ]
    save_drafts(drafts, folder)
