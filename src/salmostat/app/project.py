"""The project behind the page. All its state is saved in files, so nothing is lost if the server is killed."""

import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from salmostat.app.config_edits import edited
from salmostat.app.task import Task
from salmostat.core.problems import SalmostatError
from salmostat.project.disk import write_text
from salmostat.project.hashes import digest
from salmostat.project.input_files import source_files, tables_in_resources
from salmostat.project.paths import MANIFEST, is_within
from salmostat.schema.config.load import CONFIG_FILE, answered_config, config_text, read_settings
from salmostat.schema.config.model import Config

T = TypeVar("T")


class Project:
    """Reads and writes a project's config and corrections. Hold `lock` to use it, as the readers keep caches."""

    def __init__(self, root: Path) -> None:
        self.root, self.lock = root, threading.RLock()
        self.task: Task | None = None
        self._remembered: dict[str, tuple[object, Any]] = {}
        self._history: list[tuple[str, str]] = []  # the config before and after each change

    @property
    def exists(self) -> bool:
        return (self.root / CONFIG_FILE).exists()

    @property
    def running(self) -> bool:
        return bool(self.task and self.task.running)

    def text(self) -> str:
        return config_text(self.root) if self.exists else ""

    def settings(self) -> dict[str, Any]:
        """The settings as they were typed. Do not change what is returned."""
        text = self.text()
        return self.remember("settings", text, lambda: read_settings(text))

    def config(self) -> Config:
        """The checked config, less any questions. It raises if the config has a fault."""
        text = self.text()
        return self.remember("config", text, lambda: answered_config(text))

    def version(self) -> str:
        """A hash of the config and the input files. A change is accepted only if the page last saw this version."""
        files, text = tables_in_resources(self.root), ""
        with suppress(SalmostatError, OSError):
            text = self.text()
            sources = [source for sources in self.config().inputs.values() for source in sources]
            files += [file for source in sources for file in source_files(source, self.root)]
        return digest([text, [(str(file), self.stamp(file)) for file in files]])[:16]

    def pulse(self) -> str:
        """A hash that changes whenever the page needs to be redrawn."""
        task = self.task and (id(self.task), self.task.running, self.task.done, len(self.task.said))
        return digest([self.version(), task, self.stamp(MANIFEST), self.stamp("releases")])[:16]

    def stamp(self, file: Path | str) -> tuple[int, int] | None:
        with suppress(OSError):
            found = (self.root / file).stat()
            return found.st_size, found.st_mtime_ns
        return None

    def remember(self, name: str, key: object, work: Callable[[], T]) -> T:
        """The result of some work, which is done again only when its key changes."""
        known = self._remembered.get(name)
        if not known or known[0] != key:
            known = self._remembered[name] = key, work()
        return known[1]

    def save(self, settings: dict[str, Any]) -> None:
        """Change the config to hold these settings."""
        self.replace_config(edited(self.text(), settings))

    def replace_config(self, text: str) -> None:
        """Write this config, if it is sound."""
        old = self.text()
        if answered_config(text).custom_rules != self.config().custom_rules:
            raise SalmostatError("error: The page cannot set `custom_rules`, which are code. Edit the config.")
        if text != old:
            self.write(CONFIG_FILE, text)
            self._history += [(old, text)] if old else []

    @property
    def can_undo(self) -> bool:
        return bool(self._history) and self._history[-1][1] == self.text()

    def undo(self) -> None:
        if not self.can_undo:
            raise SalmostatError("error: There is nothing to undo, or the config has been edited since.")
        self.write(CONFIG_FILE, self._history[-1][0])
        self._history.pop()

    def forget_history(self) -> None:
        """Clear the undo history, after a change that involves another file as well as the config."""
        self._history.clear()

    def write(self, file: str, text: str) -> None:
        if not is_within(self.root, file):
            raise SalmostatError(f"error: {file} leads out of the project's folder, so the page does not change it.")
        write_text((self.root / file).resolve(), text)

    def start(self, command: str, *arguments: str) -> None:
        self.task = Task(command, self.root, *arguments)

    def stop(self) -> None:
        if self.task:
            self.task.stop()
