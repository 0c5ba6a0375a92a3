"""Sphinx's settings. `make docs` builds the site from the plain files here, with no network."""

import re
from importlib import metadata
from pathlib import Path

from pygments.lexers.special import TextLexer
from sphinx.application import Sphinx

README = Path(__file__).parents[1] / "README.md"

project = "downhole"
release = metadata.version(project)
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]

myst_heading_anchors = 3
myst_enable_extensions = ["html_image"]
smartquotes = False  # it would turn an option's two hyphens into a dash
highlight_language = "text"

default_role = "literal"
autodoc_typehints = "none"  # the docstrings give each type with its unit
autodoc_member_order = "bysource"
autodoc_default_options = {"members": True}
napoleon_custom_sections = [("Attributes", "params_style")]  # it allows two names on one line
napoleon_use_rtype = False
add_module_names = False

html_theme = "furo"
html_title = f"{project} {release}"
html_show_copyright = False
html_copy_source = False
html_show_search_summary = False  # a browser will not fetch the summaries from a folder


def front_page(_app: Sphinx, name: str, source: list[str]) -> None:
    """The README is the front page, and the rows of its last table are the site's menu."""
    if name != "index":
        return
    source[0] = re.sub(r'(?<=[("])docs/', "", README.read_text("utf-8"))
    for caption, links in re.findall(r"(?m)^\| (.+?) \| (\[.+) \|$", source[0]):
        found = re.findall(r"\[(.+?)\]\((.+?)\)", links)
        pages = "\n".join(f"{title} <{page}>" for title, page in found)
        source[0] += f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{pages}\n```\n"


def setup(app: Sphinx) -> None:
    app.add_lexer("csv", TextLexer)
    app.connect("source-read", front_page)
