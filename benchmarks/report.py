"""The juvenile chapters, the page and the PDF on the `survey-national` reference case, and on ten copies of it."""

import sys
import tempfile
from contextlib import redirect_stdout
from pathlib import Path

from national import enlarged
from timing import Timing, timed

from salmostat.engine.launch import launch
from salmostat.report.blocks.catalogue import chapters
from salmostat.report.drafts import blocks_of, draft
from salmostat.report.formats.outline import assemble, load_drafts, save_drafts
from salmostat.report.formats.page import render_page
from salmostat.report.formats.pdf import report_pdf
from salmostat.report.proof import project_results

_BATCHES = ("sites", "survey", "years", "models")


def _publish(root: Path) -> None:
    results, folder = project_results(root), root / "drafts"
    folder.mkdir()
    juvenile = [one for one in chapters() if one.batch in _BATCHES and results.files.keys() >= set(one.needs)]
    save_drafts({one.name: draft(blocks_of(one, results), one.name, folder, False) for one in juvenile}, folder)
    publication = assemble(results.config, juvenile, load_drafts([folder]))
    (root / "report.html").write_text(render_page(publication, False, {}), encoding="utf-8")
    (root / "report.pdf").write_bytes(report_pdf(publication, Path(root.anchor)))


def _timing(copies: int, work: str) -> Timing:
    with tempfile.TemporaryDirectory() as scratch:
        root = enlarged(Path(scratch), copies)
        with redirect_stdout(sys.stderr):
            launch(root, "tables")
        seconds = timed(lambda: _publish(root), repeats=1)
        return Timing(work, seconds, note=f"page of {(root / 'report.html').stat().st_size / 1e6:.1f} MB")


def measure() -> list[Timing]:
    work = "`survey-national`: juvenile chapters, page and PDF"
    return [_timing(1, work), _timing(10, f"{work}, ten times the size")]
