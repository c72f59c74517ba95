"""Which of our files a job uses, found by watching it run. Reading the source would find too many, and too few."""

import os
import sys
import time
from pathlib import Path
from typing import Any

from salmostat.project.hashes import file_hash
from salmostat.project.paths import PACKAGE, SCRIPTS, code_name

_OURS = (f"{PACKAGE}{os.sep}", f"{SCRIPTS}{os.sep}")
_TOPS = ("salmostat", "__main__")


class Trace:
    """The modules that this process loads and the files of ours that it opens, from now until it ends."""

    def __init__(self) -> None:
        self._opened: set[str] = set()
        self._started = time.time()
        sys.addaudithook(self._heard)

    def _heard(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open" and not isinstance(arguments[0], int):
            name = os.fsdecode(arguments[0])
            if not name.endswith((".py", ".pyc")) or name.startswith(_OURS[1]):
                self._opened.add(name)

    def hashes(self) -> dict[str, str | None]:
        """A file that was edited while the job ran gets no hash, so that the job is not taken to be up to date."""
        modules = [module for name, module in sys.modules.copy().items() if name.partition(".")[0] in _TOPS]
        names = {*self._opened, *(module.__file__ for module in modules if module.__file__)}
        files = [Path(real) for name in names if (real := os.path.realpath(name)).startswith(_OURS)]
        return {
            code_name(file): None if self._started < file.stat().st_mtime <= time.time() else file_hash(file)
            for file in sorted(files)
            if file.is_file() and "__pycache__" not in file.parts
        }


def forget(package: str) -> None:
    """Unload a package of ours, so that it counts as used only if it is loaded again."""
    for name in [name for name in sys.modules if f"{name}.".startswith(f"{package}.")]:
        del sys.modules[name]
