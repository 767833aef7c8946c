"""Coefficients as MATLAB, NumPy, SciPy and C print them."""

import numpy as np
import pytest

import flowdsp as fd
from flowdsp.files.coefficients import read_coefficients

B = np.array([0.25, -0.5, 1.0, 0.125])
SOS = np.array([[0.5, 1, 0.5, 1, -0.25, 0.125], [1, 2, 1, 1, -1.5, 0.75]])
LONG = np.arange(45) / 64 - 0.25


@pytest.fixture
def read(tmp_path):
    def read(text, name="b"):
        (tmp_path / "c.txt").write_text(text, encoding="utf-8")
        return read_coefficients(tmp_path / "c.txt", name).tolist()

    return read


@pytest.mark.parametrize(
    "text",
    [
        "0.25\n-0.5\n1\n0.125\n",
        "taps\n0,25\n-0,5\n1\n0,125\n",
        "0.25,-0.5,1,0.125,\n",
        "0,25;-0,5;1;0,125",
        "b = [.25 -.5 ...\n 1 0.125]; % lowpass\na = [1 0.5];",
        "h = [0.25; -0.5; 1; 0.125];",
        ">> b = fir1(3, 0.5)\n\nb =\n\n    0.2500   -0.5000    1.0000    0.1250\n",
        "b =\n\n   1.0e-03 *\n\n  Columns 1 through 3\n\n  250 -500 1000\n\n  Column 4\n\n  125\n",
        "static const float h[4] = {\n  0.25f, -0.5f, /* middle */\n  1.0f, 0.125f,\n};",
        "Numerator:\n0.25\n-0.5\n1\n0.125\nDenominator:\n1\n",
        str(B),
        repr(B.astype(np.float32)),
        repr(list(B)),
        repr((B, np.array([1.0, 0.5]))),
    ],
)
def test_a_list(read, text):
    assert read(text) == B.tolist()


@pytest.mark.parametrize("printed", [str, repr])
def test_what_numpy_prints_over_several_lines(read, printed):
    assert read(printed(LONG)) == LONG.tolist()
    assert read(printed(SOS), "sos") == SOS.tolist()
    assert read(printed(B * (1 + 2j))) == (B * (1 + 2j)).tolist()
    assert read(repr((LONG, B)), "a") == B.tolist()


@pytest.mark.parametrize(
    "text",
    [
        "0.5,1,0.5,1,-0.25,0.125,\n1,2,1,1,-1.5,0.75,\n",
        "0.5;1;0.5;1;-0.25;0.125\n1;2;1;1;-1.5;0.75\n",
        "sos = [0.5 1 0.5 1 -0.25 0.125\n 1 2 1 1 -1.5 0.75];",
        "sos =\nColumns 1 through 4\n.5 1 .5 1\n1 2 1 1\nColumns 5 and 6\n-.25 .125\n-1.5 .75",
        "% IIR\nSOS Matrix:\n1 2 1 1 -0.25 0.125\n1 2 1 1 -1.5 0.75\n\nScale Values:\n0.25\n2\n",
    ],
)
def test_sections(read, text):
    assert read(text, "sos") == SOS.tolist()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (str(np.arange(2000.0)), "cut short"),
        (repr(np.arange(2000.0)), "cut short"),
        ("1\n2\nthree\n", "c.txt:3: 'three' is not a number"),
        ("b\nNaN\n1\n", "c.txt:2: 'NaN' is not a number"),
        ("0.5,,0.25", "empty cell"),
        ("0.5\n(0.25)", "in brackets"),
        ("[1 - 2]", "not a number"),
        ("1 2\n3 4 5", "rows differ"),
        ("p = 1\nq = 2", "none is called 'b'"),
        ("", "no numbers"),
    ],
)
def test_a_doubtful_list_is_refused(read, text, message):
    with pytest.raises(fd.FlowError, match=message):
        read(text)


def test_set_reads_a_file(cli, tmp_path):
    (tmp_path / "g.yaml").write_text(
        "params: {b: [1], a: [1]}\noutputs: {y: f}\n"
        "blocks: {x: {type: impulse}, f: {type: filter, b: b, a: a, in: x}}"
    )
    (tmp_path / "c.m").write_text("h = [1 2];\na = [1 -0.5];")
    np.savez(tmp_path / "c.npz", b=[1, 2], a=[1, -0.5], long=LONG)
    for b, a in (("@c.m:h", "@c.m"), ("@c.npz", "@c.npz")):
        result = cli("run", "g.yaml", "--set", f"b={b}", "--set", f"a={a}", "--samples", 3)
        assert "[1, 2.5, 1.25]" in result.stdout


def test_an_empty_cell_in_a_single_column_is_refused(tmp_path):
    (tmp_path / "b.csv").write_text('b\n""\n0.5\n0.25\n')
    with pytest.raises(fd.FlowError, match="empty cell"):
        read_coefficients(tmp_path / "b.csv")
