"""The report as one HTML file that needs nothing else."""

import base64
import re
from collections.abc import Iterable
from importlib.resources import files

import jinja2
from markupsafe import Markup

from downhole_host.analysis.result import Result
from downhole_host.presentation.drawing import draw
from downhole_host.report.content import document
from downhole_host.report.document import Part, Picture
from downhole_host.report.logo import logo_png

ROOM_IN = 4.3  # that a printed sheet has for a picture, beside its facts and its table
# What a file of its own needs, and the names of groups, which would repeat from figure to figure.
_SURPLUS = re.compile(r'\A.*?(?=<svg)|<metadata>.*?</metadata>|(?<=<g) id="[^"]*"|<!--.*?-->', re.S)


def html_report(results: Iterable[Result]) -> bytes:
    content = document(list(results))
    source = files(__package__).joinpath("report.html").read_text("utf-8")
    template = jinja2.Template(
        source, autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True
    )
    logo = base64.b64encode(logo_png(content.job) or b"").decode()
    page: str = template.render(report=content, job=content.job, logo=logo, picture=_picture)
    return page.encode(errors="replace")


def _picture(picture: Picture, part: Part) -> Markup:
    is_alone = len(part.blocks) <= 2  # with its title
    height_in = min(picture.most_in, 7.8 if is_alone else max(ROOM_IN, picture.least_in))
    return Markup(_SURPLUS.sub("", draw(picture.figure, "svg", height_in).decode()))
