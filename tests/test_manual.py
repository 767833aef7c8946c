"""Every snippet in the manual runs, every link in it leads somewhere, and every example runs."""

import re
import runpy
import shlex
from pathlib import Path

import pytest

import flowdsp as fd

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FENCE = re.compile(r"^```(\w*)\n(.*?)^```$", re.DOTALL | re.MULTILINE)
#: The gallery's commands run each library graph, which test_library.py does.
RUN = [page for page in PAGES if page.name != "gallery.md"]


@pytest.mark.parametrize("page", RUN, ids=lambda page: page.name)
def test_snippets_run_in_order(page, cli, tmp_path):
    """Python blocks share their names. A YAML block that starts with `# NAME.yaml` is that file."""
    names = {"__name__": "manual"}
    for language, text in FENCE.findall(page.read_text("utf-8")):
        if language == "python":
            exec(compile(text, page.name, "exec"), names)
        elif language == "yaml" and (named := re.match(r"# (\S+\.yaml)\n", text)):
            (tmp_path / named[1]).write_text(text, "utf-8")
        elif language == "sh":
            for line in text.replace("\\\n", " ").splitlines():
                if line.startswith("flowdsp "):
                    cli(*shlex.split(line, comments=True)[1:])


@pytest.mark.parametrize("fs", [8000, 48000])
def test_the_readme_echo_takes_a_recording_at_any_rate(fs, cli, tmp_path):
    readme = (ROOT / "README.md").read_text("utf-8")
    [graph] = [text for _, text in FENCE.findall(readme) if text.startswith("# echo.yaml")]
    (tmp_path / "echo.yaml").write_text(graph, "utf-8")
    fd.write_signal(tmp_path / "speech.wav", [0.5] + [0.0] * (fs // 8), fs)
    cli("run", "echo.yaml", "-i", "speech.wav", "-o", "echoed.wav")
    echoed, _ = fd.read_signal(tmp_path / "echoed.wav")
    assert echoed[fs // 8] == 0.25


def anchors(page):
    headings = re.findall(r"^#+ (.*)$", FENCE.sub("", page.read_text("utf-8")), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    text = re.sub(r"`[^`\n]*`", "", FENCE.sub("", page.read_text("utf-8")))
    for link in re.findall(r"\]\(([^)\s]+)\)", text):
        path, _, anchor = link.partition("#")
        if "://" not in link:
            target = page.parent / path if path else page
            assert target.exists(), link
            assert not anchor or anchor in anchors(target), link


@pytest.mark.parametrize("script", sorted((ROOT / "examples").glob("*.py")), ids=lambda p: p.name)
def test_examples_run_and_show_something(script, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(script), run_name="__main__")
    assert capsys.readouterr().out or any(tmp_path.iterdir())
