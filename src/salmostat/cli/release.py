"""`salmostat release`, `verify` and `diff`."""

from pathlib import Path
from typing import Annotated

import typer

from salmostat.core.problems import SalmostatError

Directory = Annotated[Path, typer.Argument(help="The project's folder.")]


def release(
    directory: Directory, name: Annotated[str, typer.Argument(help="The release's name, such as 2024.")]
) -> None:
    """Freeze the last run, with all that is needed to reproduce it."""
    from salmostat.project.disk import read_json
    from salmostat.project.paths import MANIFEST
    from salmostat.project.release_store import find
    from salmostat.releases.freeze import freeze

    record = freeze(directory, name)
    if not record["with_report"]:
        print("The last run stopped at the tables, so this release has no report.")
    if own := read_json(find(directory, name) / MANIFEST)["custom_files"]:
        print(f"It keeps these files, which your own rules use: {', '.join(own)}.")
    print(f"Released {len(record['files']):,} files as {find(directory, name)}.\nSeal: {record['seal']}")


def verify(
    directory: Directory,
    name: Annotated[str, typer.Argument(help="The release.")],
    rerun: Annotated[
        bool, typer.Option("--rerun", help="Also recompute its tables, and compare them with the frozen ones.")
    ] = False,
) -> None:
    """Check that a release has not changed since it was frozen."""
    from salmostat.project.hashes import files_in
    from salmostat.project.paths import RELEASE_RECORD
    from salmostat.project.release_store import damage, find, read_record

    folder = find(directory, name)
    record, faults = read_record(folder), damage(folder)
    present = (file.relative_to(folder).as_posix() for file in files_in(folder))
    faults |= {file: "was added" for file in present if file not in record["files"] and file != RELEASE_RECORD}
    if faults:
        lines = [f"error: {file} {fault}." for file, fault in faults.items()]
        raise SalmostatError(
            "\n".join([*lines, f"The release '{name}' is not as it was frozen. Restore it from a copy."])
        )
    print(
        f"All {len(record['files']):,} files of the release '{name}' are as they were frozen.\nSeal: {record['seal']}"
    )
    if rerun:
        _reproduce(folder)


def _reproduce(folder: Path) -> None:
    from salmostat.releases.reproduce import EQUAL, IDENTICAL, REMADE, methods_since, rerun, software_since

    if since := software_since(folder):
        print(
            "The installed software differs from the release's own, which is kept in its folder software:",
            *since,
            sep="\n  ",
        )
    verdicts, custom = rerun(folder)
    faults = [f"error: The table {name} {how}." for name, how in verdicts.items() if how not in (IDENTICAL, EQUAL)]
    faults += [f"error: {name} {how}." for name, how in custom.items() if how not in (IDENTICAL, EQUAL, REMADE)]
    if faults:
        faults.append(f"The rerun did not reproduce the release '{folder.name}'.")
        if changes := methods_since(folder):
            faults += ["Its files are intact, but the method changed after it was made:"]
            faults += [f"  {change}" for change in changes]
            faults += [
                "`salmostat diff` shows which results this changes. To reproduce the release, install its own software."
            ]
        raise SalmostatError("\n".join(faults))
    equal = list(verdicts.values()).count(EQUAL)
    how = f"{len(verdicts) - equal} byte for byte, and {equal} to nine figures" if equal else "byte for byte"
    print(f"The rerun reproduced all {len(verdicts)} tables, {how}.")
    for name, how in custom.items():
        print(f"  {name}, from your own rules, {how if how == REMADE else 'was reproduced too'}.")


def diff(
    directory: Directory,
    old: Annotated[str, typer.Argument(help="The release to start from.")],
    new: Annotated[str | None, typer.Argument(help="A later release. The default is the project as it stands.")] = None,
    output: Annotated[Path | None, typer.Option(help="Also write the whole comparison to this folder, as CSV.")] = None,
) -> None:
    """Show which inputs, estimates and grades have changed since a release, and why."""
    from salmostat.engine.launch import is_current, launch
    from salmostat.project.lock import take_lock
    from salmostat.project.release_store import find
    from salmostat.project.tables import write_csv
    from salmostat.releases.revisions import compare, last_run, released_run
    from salmostat.releases.text import as_text

    folder = find(directory, old)
    if new is None and not is_current(directory, "tables"):
        print("Bringing the tables up to date first.")
        launch(directory, "tables")
    with take_lock(directory):
        run = last_run(directory) if new is None else released_run(find(directory, new))
        tables = compare(folder, run)
    print(f"From the release '{old}' to {f'the release {new!r}' if new else 'the project as it stands'}", end="")
    print(" (simulated data)" if run.origins["config"]["simulated"] else "")
    print(*as_text(tables), sep="\n")
    if output:
        output.mkdir(parents=True, exist_ok=True)
        for name, table in tables.items():
            write_csv(table, output / f"{name}.csv")
        print(f"\nThe whole comparison is in {output}.")
