"""The record of a finished job: what it used and what it made. Reruns and provenance both depend on these records."""

from dataclasses import asdict, dataclass
from pathlib import Path

from salmostat.project.disk import read_json, write_json
from salmostat.project.hashes import Hasher, Hashes, sealed
from salmostat.project.paths import MANIFEST, RECORDS, in_results

FORMAT_VERSION = 2
CUSTOM_RULES = "custom_rules"


@dataclass(frozen=True)
class Record:
    """`fingerprint` stands for the job's settings, raw files and code. `faults` are the parts of it that failed."""

    name: str
    settings: list[str]
    sources: list[str]
    fingerprint: str
    inputs: Hashes
    outputs: Hashes
    faults: list[str]
    format_version: int = FORMAT_VERSION

    def save(self) -> None:
        write_json(record_path(self.name), asdict(self))

    def same_inputs(self, hasher: Hasher) -> bool:
        return all(hasher(Path(path)) == known for path, known in self.inputs.items())


def record_path(name: str) -> Path:
    return Path(RECORDS, f"{name}.json")


def load_record(name: str) -> Record | None:
    """A job's record in the working folder's project.

    It is None if damaged or of another format, so the job runs again.
    """
    try:
        record = Record(**read_json(record_path(name)))
    except TypeError:
        return None
    whole = isinstance(record.inputs, dict) and isinstance(record.outputs, dict) and isinstance(record.faults, list)
    known = (record.name, record.format_version) == (name, FORMAT_VERSION)
    return record if whole and known and all(map(in_results, record.outputs)) else None


def record_names() -> list[str]:
    return sorted(path.stem for path in Path(RECORDS).glob("[!.]*.json"))


def load_records() -> list[Record]:
    return [record for name in record_names() if (record := load_record(name))]


def recorded_outputs(name: str, root: Path = Path()) -> list[str]:
    """What a job made, by a record of any format version."""
    outputs = read_json(root / record_path(name)).get("outputs")
    return list(filter(in_results, outputs)) if isinstance(outputs, dict) else []


def custom_outputs(root: Path) -> set[str]:
    """The outputs of the user's own rules.

    No plan lists them, so the manifest is read too, in case the record is lost.
    """
    manifest = read_json(root / MANIFEST)
    results = manifest["results"] if manifest == sealed(manifest) else {}
    listed = (path for path, entry in results.items() if entry["rule"] == CUSTOM_RULES and in_results(path))
    return {*recorded_outputs(CUSTOM_RULES, root), *listed}
