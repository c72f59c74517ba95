"""The files that a user's rules depend on besides their declared inputs, found by reading the rules as text.

Snakemake does not report a rule's script or an included file, and knows nothing of one that a command names.
"""

import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from salmostat.project.hashes import files_at, files_in, is_litter
from salmostat.project.paths import RELEASES, RESULTS
from salmostat.schema.config.load import CONFIG_FILE

_CODE = {".smk", ".py", ".r", ".rmd", ".qmd", ".jl", ".sh"}
_COMMENT = re.compile(r"""("[^"\n]*"|'[^'\n]*')|#.*""")
_QUOTED = re.compile(r"(?=[\"']([^\"'\n]{1,200})[\"'])")
_WORD = re.compile(r"(?:[A-Za-z]:)?[\w./*{}-]{1,200}")
_IMPORTED = re.compile(r"^\s*(?:from +(\w+)|import +([\w., ]+))", re.M)
_SYSTEM = ("/dev/", "/proc/", "/sys/", "/usr/", "/bin/", "/etc/")


def named_files(rule_files: Iterable[str]) -> list[str]:
    """The rule files, and each file, folder or pattern that they name, or that a script named by them does."""
    found = {_plain(Path(name)) for name in rule_files}
    pending = list(found)
    while pending:
        for path in set(_named_in(Path(pending.pop()))) - found:
            found.add(path)
            pending += [path] if is_code(path) else []
    return sorted(found)


def is_code(path: str) -> bool:
    return Path(path).suffix.lower() in _CODE and Path(path).is_file()


def _named_in(file: Path) -> Iterator[str]:
    text = _COMMENT.sub(r"\1", file.read_text("utf-8", "replace"))
    text = re.sub(r"\{workflow\.(current_)?basedir\}/", "", text)
    words = {re.sub(r"(\{[^{}]*\}|\*)+", "*", word) for word in (*_QUOTED.findall(text), *_WORD.findall(text))}
    for word in (word for word in words if re.match(r"/?[\w.]", word) and not word.startswith(_SYSTEM)):
        yield from (_plain(path) for path in (Path(word), file.parent / word) if _is_theirs(path, word))
    for module in (name for line in _IMPORTED.findall(text) for name in re.findall(r"\w+", " ".join(line))):
        for place in (Path(module), file.parent / module):
            code = [place.with_suffix(".py"), *(one for one in files_in(place) if one.suffix == ".py")]
            yield from (_plain(path) for path in code if _is_theirs(path, ""))


def _is_theirs(path: Path, word: str) -> bool:
    """Whether a path is one of the user's files.

    A folder must be written as a path, and a pattern counts even if it matches nothing yet.
    """
    name = _plain(path)
    if name == CONFIG_FILE or name.partition("/")[0] in (RESULTS, RELEASES):
        return False
    try:
        if "*" in name:
            return bool(files_at(path)) or ("/" in word and "*" not in str(path.parent) and len(path.suffix) > 1)
        if path.is_dir():
            return "/" in word.strip("/") and not Path.cwd().is_relative_to(path.resolve())
        return path.is_file() and not is_litter(path)
    except (OSError, ValueError):  # the word cannot be the name of a file
        return False


def _plain(path: Path) -> str:
    return Path(os.path.normpath(path)).as_posix()
