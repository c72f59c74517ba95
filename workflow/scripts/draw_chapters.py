"""Write and draw one batch of the report's chapters."""

from salmostat.project.job import Job
from salmostat.report.blocks.catalogue import batches
from salmostat.report.blocks.results import Results
from salmostat.report.drafts import blocks_of, draft_or_notice
from salmostat.report.formats.outline import save_drafts


def main(job: Job) -> None:
    batch = job.part
    folder = job.path(f"drafts/{batch}")
    folder.mkdir()
    results = Results(job.config, job.inputs)
    drafts = {
        chapter.name: draft_or_notice(
            chapter.title, blocks_of(chapter, results), chapter.name, folder, job.config.simulated, job.faults
        )
        for chapter in batches(job.inputs.__contains__)[batch]
    }
    save_drafts(drafts, folder)
