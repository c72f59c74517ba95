"""Guessing a config for invented files, and reading them by it."""

from dataclasses import dataclass

from sheets import read_project

from salmostat.inputs.guess.config import guess_project
from salmostat.inputs.guess.findings import Guess
from salmostat.inputs.guess.telling import tell


@dataclass
class Guessed:
    guess: Guess
    root: object

    @property
    def told(self):
        return "\n".join(tell(self.guess))

    @property
    def asked(self):
        return [question.setting[-1] for question in self.guess.questions]

    def read(self):
        assert self.guess.questions == []
        found = read_project(self.root, **self.guess.config)
        assert found.errors == []
        return found

    def visits(self, *columns):
        """The fish of each visit, by these columns."""
        table = self.read().table
        sums = table.groupby(["visit", *columns], dropna=False)["count"].sum()
        return sorted((*key[1:], count) for key, count in sums.items())


def guessed(root, *contents, **named):
    """Guess files given as text or bytes. Those with no name get one."""
    (root / "resources").mkdir()
    files = {f"table {'abcdef'[at]}": content for at, content in enumerate(contents)} | named
    for name, content in files.items():
        (root / "resources" / name).write_bytes(content.encode() if isinstance(content, str) else content)
    guess = guess_project([root / "resources" / name for name in files])
    for name, text in guess.written.items():
        (root / "resources" / name).write_text(text, encoding="utf-8")
    return Guessed(guess, root)


def rows(content):
    return [line.split(",") for line in content.splitlines()]
