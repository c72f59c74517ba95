"""The code and libraries that results depend on."""

import platform
import re
import sys
import tomllib
from functools import cache
from importlib.metadata import PackageNotFoundError, distribution
from pathlib import Path
from typing import Any

from salmostat.core.methods import METHOD_VERSION
from salmostat.project.hashes import digest, file_hash, files_in
from salmostat.project.paths import HOME, PACKAGE, code_name

_NAME = re.compile(r"[\w.-]+")
# These run the jobs, print the messages and serve the local page, so their own dependencies cannot affect a result.
_MACHINERY = {"snakemake", "snakemake-interface-executor-plugins", "snakemake-interface-logger-plugins", "typer"}
_MACHINERY |= {"starlette", "uvicorn"}


def code_files() -> dict[str, Path]:
    """Every file of the library and the workflow, by its place in an installed package."""
    own = [file for file in files_in(PACKAGE) if not file.is_relative_to(PACKAGE / "_bundled")]
    workflow = [HOME / "Snakefile", HOME / "environment.yml", *files_in(HOME / "workflow")]
    return {code_name(file): file for file in [*own, *workflow]}


def software() -> dict[str, Any]:
    """What the manifest says of the software. `code` tells two states of one version apart."""
    return {
        "salmostat": own_metadata()[0],
        "method": METHOD_VERSION,
        "code": digest({name: file_hash(file) for name, file in code_files().items()}),
        "python": platform.python_version(),
        "platform": f"{sys.platform} {platform.machine()}",
        "libraries": libraries(),
    }


@cache
def libraries() -> dict[str, str]:
    """The version of each library that we need, directly or through another."""
    found: dict[str, str] = {}
    pending = list(own_metadata()[1])
    while pending:
        requirement = pending.pop()
        name = re.sub(r"[_.]", "-", _NAME.findall(requirement)[0].lower())
        if name not in found and "extra ==" not in requirement and (installed := _installed(name)):
            found[name] = installed[0]
            pending += [] if name in _MACHINERY else installed[1]
    return dict(sorted(found.items()))


def own_metadata() -> tuple[str, list[str]]:
    """Our version, and the libraries that we require."""
    if (HOME / "pyproject.toml").is_file():
        project = tomllib.loads((HOME / "pyproject.toml").read_text(encoding="utf-8"))["project"]
        return project["version"], project["dependencies"]
    if installed := _installed("salmostat"):
        return installed
    raise ModuleNotFoundError("salmostat is neither installed nor in its checkout")


def _installed(name: str) -> tuple[str, list[str]] | None:
    """A version and its requirements. The standard parser of these headers would double the time of an idle run."""
    try:
        found = distribution(name)
    except PackageNotFoundError:
        return None
    headers = found.read_text("METADATA") or found.read_text("PKG-INFO") or ""
    versions, requirements = (re.findall(rf"^{key}: *(.+)$", headers, re.M) for key in ("Version", "Requires-Dist"))
    return (versions[0], requirements) if versions else None
