"""The report as one HTML file that needs nothing else."""

import base64
from collections.abc import Iterable
from importlib.resources import files

import jinja2

from downhole_host.analysis.result import Result
from downhole_host.presentation.drawing import draw
from downhole_host.presentation.figures import Figure
from downhole_host.presentation.record import software
from downhole_host.report.content import SIGNATURES, chapter


def html_report(results: Iterable[Result]) -> bytes:
    source = files(__package__).joinpath("report.html").read_text("utf-8")
    template = jinja2.Template(source, autoescape=True, undefined=jinja2.StrictUndefined)
    chapters = [chapter(result) for result in results]
    page: str = template.render(
        chapters=chapters, picture=_picture, signatures=SIGNATURES, software=software()
    )
    return page.encode()


def _picture(figure: Figure) -> str:
    return "data:image/png;base64," + base64.b64encode(draw(figure, "png")).decode()
