"""Sphinx's settings for the site that `make docs` builds from the README and these pages."""

import re
from pathlib import Path

project = "flowdsp"
html_title = "flowdsp manual"
extensions = ["myst_parser"]

# The source folder is the repository, so that links between the README and the pages hold.
root_doc = "docs/index"
include_patterns = ["README.md", "docs/*.md"]
exclude_patterns = [".*", "out"]

# Pages are read as GitHub reads them, and headings get the same anchors.
myst_heading_anchors = 6
smartquotes = False
highlight_language = "none"
suppress_warnings = ["misc.highlighting_failure"]

html_theme = "furo"
html_copy_source = False
html_show_copyright = False
html_use_index = False
html_search_scorer = str(Path(__file__).with_name("search_scorer.js"))
# To show an excerpt the search would fetch the page, which browsers forbid without a server.
html_show_search_summary = False
html_static_path = ["site.css"]
html_css_files = ["site.css"]


def navigation(index: str) -> dict[str, list[str]]:
    """Return the pages that the index lists, by the headings above them."""
    groups: dict[str, list[str]] = {}
    head = caption = ""
    for line in index.splitlines():
        if line.startswith("## "):
            head = caption = line.removeprefix("## ")
        elif line.startswith("### "):
            caption = f"{head}: {line.removeprefix('### ')}"
        elif item := re.match(r"- \[(.+?)\]\(([\w-]+)\.md\)", line):
            groups.setdefault(caption, []).append(f"{item[1]} <{item[2]}>")
    return groups


def add_navigation(app, name, source):
    """Turn the lists of the index into the sidebar. Sphinx refuses a page that they leave out."""
    if name != root_doc:
        return
    for caption, pages in {"": ["Overview <../README>"], **navigation(source[0])}.items():
        options = [":hidden:", f':caption: "{caption}"'] if caption else [":hidden:"]
        source[0] += "\n".join(["", "```{toctree}", *options, "", *pages, "```", ""])


def unlink_folders(app, name, source):
    """Leave only the words of a link to a folder of the repository, which the site lacks."""
    here = Path(app.srcdir, name).parent

    def unlinked(link):
        return link[1] if (here / link[2]).is_dir() else link[0]

    source[0] = re.sub(r"\[([^][]+)\]\(([\w./-]+)\)", unlinked, source[0])


def add_front_door(app, error):
    """Lead from the top folder of the site to the index."""
    page = f'<!doctype html><meta http-equiv="refresh" content="0; url={root_doc}.html">\n'
    Path(app.outdir, "index.html").write_text(page, "utf-8")


def setup(app):
    app.connect("source-read", add_navigation)
    app.connect("source-read", unlink_folders)
    app.connect("build-finished", add_front_door)
