"""Write and draw the sheet of each region."""

from salmostat.pipeline.job import Job
from salmostat.report.drafts import draft_or_notice, file_stem
from salmostat.report.outline import save_drafts
from salmostat.report.results import Results
from salmostat.report.sheets import region_sheets


def main(job: Job) -> None:
    folder = job.path("sheets")
    folder.mkdir()
    drafts, taken = {}, set[str]()
    for name, blocks in region_sheets(Results(job.config, job.inputs)):
        # The prefix keeps a region called CON or NUL from being a device on Windows.
        stem = file_stem(f"sheet {name}", taken)
        drafts[stem] = [
            {"kind": "heading", "text": name},
            *draft_or_notice(name, blocks, stem, folder, job.config.simulated),
        ]
    save_drafts(drafts, folder)
