"""The files that a user's rules rest on beside their declared inputs, found by reading the rules as text.

Snakemake does not report a rule's script or an included file, and knows nothing of one that a command names.
"""

import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from salmostat.project.hashes import files_at
from salmostat.project.paths import RELEASES, RESULTS
from salmostat.schema.config.load import CONFIG_FILE

_CODE = {".smk", ".py", ".r", ".rmd", ".qmd", ".jl", ".sh"}
_QUOTED = re.compile(r"(?=[\"']([^\"'\n]{1,200})[\"'])")
_WORD = re.compile(r"[\w./*{}-]{1,200}")


def named_files(rule_files: Iterable[str]) -> list[str]:
    """The rule files, and each file or pattern that they name, or that a script named by them does in its turn."""
    found = {_plain(Path(name)) for name in rule_files}
    pending = list(found)
    while pending:
        for path in set(_named_in(Path(pending.pop()))) - found:
            found.add(path)
            pending += [path] if Path(path).suffix.lower() in _CODE and "*" not in path else []
    return sorted(found)


def _named_in(file: Path) -> Iterator[str]:
    text = re.sub(r"\{workflow\.basedir\}/|\{workflow\.current_basedir\}/", "", file.read_text("utf-8", "replace"))
    words = {re.sub(r"(\{[^{}]*\}|\*)+", "*", word) for word in (*_QUOTED.findall(text), *_WORD.findall(text))}
    # A Python module is named without its suffix.
    words |= {f"{module.replace('.', '/')}.py" for module in re.findall(r"^\s*(?:from|import) ([\w.]+)", text, re.M)}
    for word in (word for word in words if re.match(r"[\w.]", word)):
        for path in (Path(word), file.parent / word):
            name = _plain(path)
            ours = name == CONFIG_FILE or name.startswith((f"{RESULTS}/", f"{RELEASES}/"))
            if not ours and not Path(word).is_absolute() and _exists(path):
                yield name


def _exists(path: Path) -> bool:
    try:
        return bool(files_at(path)) if "*" in str(path) else path.is_file()
    except (OSError, ValueError):  # the word cannot be the name of a file
        return False


def _plain(path: Path) -> str:
    return Path(os.path.normpath(path)).as_posix()
