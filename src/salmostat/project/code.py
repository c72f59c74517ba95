"""Hashes of the code behind a step: its script, the packages that it imports, and those that they import."""

import re
from collections.abc import Iterable
from hashlib import sha256
from pathlib import Path

from salmostat.project.hashes import digest, files_in
from salmostat.project.paths import PACKAGE, SCRIPTS

_IMPORT = re.compile(rb"from salmostat\.([\w.]+) import (\([^)]*\)|.*)")  # the only form that the code uses
_RUNNER = PACKAGE / "engine" / "runner.py"


class Code:
    """The code as it is on disk when this is made. A package is one folder, without the packages inside it."""

    def __init__(self) -> None:
        files = [file for file in files_in(PACKAGE) if file.parts[len(PACKAGE.parts)] != "_bundled"]
        folders = {file.parent for file in files if file.name == "__init__.py"}
        self._names = {folder: ".".join(folder.relative_to(PACKAGE).parts) for folder in folders}
        self._known = set(self._names.values())
        self._hashes: dict[str, dict[str, str]] = {}
        self._imports: dict[str, set[str]] = {}
        for file in files:
            folder = next(parent for parent in file.parents if parent in folders)
            self._add(self._names[folder], "/".join(file.parts[len(folder.parts) :]), file)
        for script in SCRIPTS.glob("*.py"):
            self._add(script.name, script.name, script)
            self._add(script.name, _RUNNER.name, _RUNNER, follow=False)

    def packages_of(self, script: str, packages: Iterable[str] = ()) -> list[str]:
        """The script and all that it may load. `packages` are those that it loads by name, which no import shows."""
        found: set[str] = set()
        pending = {f"{script}.py", *packages}
        while pending:
            found |= pending
            pending = {imported for name in pending for imported in self._imports[name]} - found
        return sorted(found)

    def hash_of(self, script: str, packages: Iterable[str] = ()) -> str:
        return digest({name: self._hashes[name] for name in self.packages_of(script, packages)})

    def _add(self, owner: str, name: str, file: Path, follow: bool = True) -> None:
        content = file.read_bytes()
        self._hashes.setdefault(owner, {})[name] = sha256(content).hexdigest()
        imports = self._imports.setdefault(owner, set())
        for module, names in _IMPORT.findall(content) if follow and file.suffix == ".py" else ():
            parts = module.decode().split(".")
            # What is imported from a package may itself be one.
            inner = (".".join([*parts, word]) for word in re.findall(r"\w+", names.decode()))
            imports |= self._known & {*inner, *(".".join(parts[:end]) for end in range(1, len(parts) + 1))}
