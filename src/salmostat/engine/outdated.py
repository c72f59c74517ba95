"""Keeping results/ honest: whatever a run may change is first moved to results/outdated/.

So after a failure or a kill, all that is left in results/ is current. A job that turns out to have nothing new to do
takes its outputs back.
"""

from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from salmostat.project.disk import move, remove
from salmostat.project.paths import MANIFEST, OUTDATED, PARTIAL, RESULTS, outdated
from salmostat.project.records import Record, load_records, record_path

Outputs = dict[str, list[str]]  # by the name of the job


def withdraw(due: Outputs, settled: Outputs, planned: Iterable[str]) -> None:
    """Set aside the outputs of the jobs that are due, those that nothing plans any more, and all made from either."""
    for partial in list(Path(RESULTS).rglob(f"{PARTIAL}*")):
        remove(partial)
    records = [record for record in load_records() if record.name not in settled]
    coming = {path for paths in due.values() for path in paths}
    superseded = [record for record in records if record.name not in due and not coming.isdisjoint(record.outputs)]
    going = {MANIFEST} | coming | _made(superseded) | (_made(records) - _wanted(records, planned))
    while following := _made(record for record in records if not going.isdisjoint(record.inputs)) - going:
        going |= following
    for path in sorted(going - {path for paths in settled.values() for path in paths}):
        if Path(path).exists():
            move(Path(path), outdated(path))
    for record in superseded:
        remove(record_path(record.name))


def discard(paths: Iterable[str]) -> None:
    """Make sure that these are worked out afresh."""
    for path in paths:
        remove(outdated(path))


def tidy(jobs: Collection[str], planned: Iterable[str]) -> None:
    """After a run that succeeded, forget all that is outdated but what a later, fuller run may take back."""
    others = [record for record in load_records() if record.name not in jobs]
    waiting = _wanted(others, planned) & _made(others)
    for record in others:
        gone = record.outputs.keys() - waiting
        for path in gone:
            remove(Path(path))
        if gone == record.outputs.keys():
            remove(record_path(record.name))
        elif gone:
            replace(record, outputs={path: record.outputs[path] for path in record.outputs if path in waiting}).save()
    keep = [outdated(path) for path in waiting if not Path(path).exists()]
    for file in list(Path(OUTDATED).rglob("*")):
        if file.is_file() and not any(map(file.is_relative_to, keep)):
            file.unlink()
    for folder in sorted((path for path in Path(RESULTS).rglob("*") if path.is_dir()), reverse=True):
        with suppress(OSError):  # it is not empty
            folder.rmdir()


def _made(records: Iterable[Record]) -> set[str]:
    return {path for record in records for path in record.outputs}


def _wanted(records: list[Record], planned: Iterable[str]) -> set[str]:
    """The plan names no output that has wildcards, so those are found from what they went into."""
    wanted = set(planned)
    parts = _made(record for record in records if record.name != record.rule)
    return wanted | (parts & {path for one in records if not wanted.isdisjoint(one.outputs) for path in one.inputs})
