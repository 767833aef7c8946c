"""TikZ output compiles, and shows users' text as they typed it."""

import runpy
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

import flowdsp as fd
from flowdsp.render.diagram.layout.mathematics import typeset
from flowdsp.render.diagram.layout.text import typed
from flowdsp.render.diagram.painting.latex import latex

GALLERY = Path(__file__).resolve().parents[2] / "docs/build_gallery.py"
AWKWARD = [
    "\\input{absent} $x$ 5% a_b #1 & ^^M ~ }",
    '<"q"> | -- `!` é ß μ ≤ 3',
    "ẋ x\u0302 í ç \u212b",
]


def has_tikz():
    if not (shutil.which("pdflatex") and shutil.which("kpsewhich")):
        return False
    return subprocess.run(["kpsewhich", "tikz.sty"], capture_output=True).returncode == 0


needs_latex = pytest.mark.skipif(not has_tikz(), reason="pdflatex with TikZ is not installed")


def compiled(path):
    """Compile a document, and return its log."""
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", path.name]
    done = subprocess.run(command, cwd=path.parent, capture_output=True, timeout=120)
    log = path.with_suffix(".log").read_text(errors="replace")
    assert done.returncode == 0 and "Missing character" not in log, log[-2000:]
    return log.replace("\n", "")


def labelled(label):
    graph = fd.Graph("two\nlines")
    graph.output("y", graph.add("tanh", graph.input(), label=label))
    return graph


@needs_latex
def test_every_structure_compiles(tmp_path):
    drawings = []
    for entry in runpy.run_path(str(GALLERY))["structures"]():
        source = tmp_path / f"{entry.name}.yaml"
        source.write_text(entry.file)
        coefficients = "symbols" if "symbols" in entry.draw else "values"
        drawings.append(fd.draw(fd.load(source), inside="it", coefficients=coefficients))
    drawings += [fd.draw(fd.load(name)) for name in ("pid_windup", "limiter", "analog_chain")]
    drawings.append(fd.draw(fd.load("biquad"), timing=True, theme="dark"))
    drawings.append(fd.draw(labelled("\n".join(AWKWARD))))
    pages = ""
    for place, drawing in enumerate(drawings):
        drawing.save(tmp_path / f"figure{place}.tikz")
        pages += f"\\input{{figure{place}.tikz}}\\newpage\n"
    path = tmp_path / "all.tex"
    path.write_text(
        f"\\documentclass{{article}}\\usepackage{{tikz}}\\begin{{document}}{pages}\\end{{document}}"
    )
    assert f"({len(drawings)} pages" in compiled(path)


@needs_latex
def test_a_tex_file_is_a_document_of_one_page(cli, tmp_path):
    cli("draw", "echo", "-o", "echo.tex")
    log = compiled(tmp_path / "echo.tex")
    assert "(1 page," in log and "Overfull" not in log


@pytest.mark.parametrize(
    ("text", "written"),
    [
        (typeset("-1j*x[n-1]^2")[0], r"$-jx(n - 1)^{2}$"),
        (typeset("2*pi*b0")[0], r"$2\pi  \cdot  b_{0}$"),
        (typed("1 2")[0], "1 2"),
        (typed("ẋ, x\u0302")[0], r"\.{x}, \^{x}"),
        (typed("a %\u0302")[0], "a \\%\u0302"),
        (typed("$a_b$ -- 5%")[0], r"\$a\_b\$ -{}- 5\%"),
        (typed("\\x{y}")[0], r"\textbackslash{}x\{y\}"),
    ],
)
def test_symbols_are_mathematics_and_labels_are_text(text, written):
    assert latex(text) == written


def test_characters_that_pdflatex_lacks_are_kept_with_a_warning():
    with pytest.warns(fd.FlowWarning, match="use lualatex or xelatex"):
        assert "{滤波}" in fd.draw(labelled("滤波")).tikz()


def test_a_drawing_too_large_for_tex_is_refused(tmp_path):
    with pytest.raises(fd.FlowError, match="TeX can measure only"):
        fd.draw(fd.realize(np.arange(1, 300)), tmp_path / "a.tex", elide=0, wrap=0)
    assert not list(tmp_path.iterdir())
