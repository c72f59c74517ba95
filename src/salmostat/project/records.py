"""What each job was told to do, and what it used and made. Reuse and provenance both rest on these records."""

from collections.abc import Callable
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from salmostat.project.disk import read_json, write_json
from salmostat.project.hashes import content_hash
from salmostat.project.paths import RECORDS, RESULTS, code_path

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Order:
    """A job to do. It is passed in a file, because a command line on Windows holds only 8,191 characters.

    `given` is the hash of the settings and sources, and `fingerprint` of those, the libraries and any declared files.
    `revision` counts the edits to the job's code: it is how Snakemake hears of one.
    """

    rule: str
    script: str
    wildcards: dict[str, str]
    settings: list[str]
    sources: list[str]
    inputs: list[str]
    outputs: list[str]
    threads: int
    given: str
    fingerprint: str
    revision: int

    @property
    def name(self) -> str:
        return job_name(self.rule, self.wildcards)


@dataclass(frozen=True)
class Record:
    """A finished job. `inputs`, `outputs` and `code`, the files of ours that it loaded, each give a file's hash."""

    name: str
    rule: str
    settings: list[str]
    sources: list[str]
    fingerprint: str
    revision: int
    inputs: dict[str, str | None]
    outputs: dict[str, str | None]
    code: dict[str, str | None]
    format_version: int = FORMAT_VERSION

    def save(self) -> None:
        write_json(record_path(self.name), asdict(self))

    def same_code(self, hasher: Callable[[Path], str | None] = content_hash) -> bool:
        return all(hasher(code_path(name)) == known for name, known in self.code.items())


def token(fingerprint: str, revision: int) -> str:
    """The param by which Snakemake tells that a job's own settings, sources or code have changed."""
    return f"{fingerprint}.{revision}"


def job_name(rule: str, wildcards: Any) -> str:
    return "-".join([rule, *(str(value) for _, value in wildcards.items())])


def record_path(name: str) -> Path:
    return Path(RECORDS, f"{name}.json")


def load_record(name: str) -> Record | None:
    """A job's record, in the project in the working folder. One that cannot be read only costs a rerun."""
    content = read_json(record_path(name))
    try:
        record = Record(**content)
    except TypeError:
        return None
    # The outputs that a record names may be deleted, so they must be ours.
    ours = all(path.startswith(f"{RESULTS}/") and ".." not in path for path in record.outputs)
    return record if ours and (record.name, record.format_version) == (name, FORMAT_VERSION) else None


def load_records() -> list[Record]:
    return [record for path in sorted(Path(RECORDS).glob("[!.]*.json")) if (record := load_record(path.stem))]
