"""A salmostat command that runs behind the page."""

import os
import re
import subprocess
import sys
import threading
from pathlib import Path

_STEP = re.compile(r"\[(\d+)/(\d+)\] (\S+)")


class Task:
    """Starts the command, and collects what it prints."""

    def __init__(self, command: str, root: Path, *arguments: str) -> None:
        self.command, self.stopped = command, False
        self.done, self.steps, self.step = 0, 0, ""
        self.said: list[str] = []
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "salmostat", command, "--", str(root), *arguments],
            env=os.environ | {"PYTHONUTF8": "1", "PYTHONUNBUFFERED": "1"},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
        )
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._listener.start()

    @property
    def running(self) -> bool:
        return self._listener.is_alive()

    @property
    def failed(self) -> bool:
        return not self.running and not self.stopped and self._process.returncode != 0

    def stop(self) -> None:
        """Stop the command. A run's other processes end with it, and the next run carries on from there."""
        if self.running:
            self.stopped = True
            self._process.terminate()
            self._listener.join(10)

    def _listen(self) -> None:
        with self._process:
            for line in self._process.stdout or ():
                if step := _STEP.match(line):
                    self.done, self.steps, self.step = int(step[1]), int(step[2]), step[3]
                else:
                    self.said.append(line.rstrip())
