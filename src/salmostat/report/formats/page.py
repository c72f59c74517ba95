"""The report as one HTML file that needs no network."""

import base64
from pathlib import Path

import jinja2

from salmostat.report.draw import palette
from salmostat.report.draw.fonts import font_files
from salmostat.report.formats.outline import Publication

TEMPLATES = Path(__file__).with_name("templates")


def render_page(publication: Publication, has_layers: bool, sheets: dict[str, str]) -> str:
    """`has_layers` says whether a GeoPackage lies beside the page; `sheets` gives the path of each region's sheet."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(TEMPLATES),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=_unbroken,
    )
    environment.filters["base64"] = lambda path: base64.b64encode(Path(path).read_bytes()).decode()
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False}
    return environment.get_template("page.html").render(
        report=publication, has_layers=has_layers, sheets=sheets, fonts=font_files(), palette=palette
    )


def _unbroken(value: object) -> object:
    """Keep the unit on one line. What is already markup, such as the map's data, is a subclass of `str`."""
    return value.replace("100 m²", "100\N{NO-BREAK SPACE}m²") if type(value) is str else value


def captions(publication: Publication) -> str:
    """A list of the figures' files, to go beside them."""
    return "".join(
        f"{f'Figure {number}' if (number := figure.get('number')) else 'First page'}: {figure['file']}\n"
        f"{figure['caption']}\nText alternative: {figure['alt']}\n\n"
        for figure in publication.figures
    )
