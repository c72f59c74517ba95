"""The page's templates. Every value is escaped, so what users wrote is always shown as text."""

import re
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

import jinja2
from markupsafe import Markup, escape

from salmostat.core import wording

TEMPLATES = Path(__file__).with_name("templates")


def render(template: str, **values: Any) -> str:
    return _environment().get_template(template).render(values)


def sentences(text: str) -> tuple[str, str]:
    """Split a message in two: its general sentences, and those that name config settings."""
    parts = re.split(r"(?<=[.?])\s+(?=[A-Z`])", text)
    plain, settings = ([part for part in parts if ("`" in part or "%d" in part) == kind] for kind in (False, True))
    return " ".join(plain), " ".join(settings)


def _with_code(text: str) -> Markup:
    pieces = enumerate(text.split("`"))
    return Markup().join(Markup("<code>{}</code>").format(piece) if at % 2 else escape(piece) for at, piece in pieces)


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(TEMPLATES),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["plain"] = lambda text: sentences(text)[0]
    environment.filters |= {"code": _with_code, "number": wording.number, "capital": wording.capital}
    environment.globals |= {
        "count": wording.count,
        "sentences": sentences,
        "link": lambda **place: "?" + urlencode({name: value for name, value in place.items() if value}),
    }
    return environment
