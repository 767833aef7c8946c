"""Whatever a reader is given, it returns a result or raises a `FlowError`.

The environment variable FUZZ multiplies the number of examples.
"""

import contextlib
import copy
import io
import json
import os
from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import flowdsp as fd
from flowdsp.files import coefficients, yaml_text
from flowdsp.files.formats.base import FileOptions
from flowdsp.files.graph_reader import KEYS, loads
from flowdsp.files.graph_writer import dumps
from flowdsp.files.tables.reader import read_table
from flowdsp.model import expressions
from flowdsp.model.elaborate import elaborate

pytestmark = pytest.mark.filterwarnings("ignore::flowdsp.FlowWarning")
FROZEN = Path(__file__).parent / "version1" / "every_key.yaml"
TEXT = FROZEN.read_text(encoding="utf-8").replace("parts/scale.yaml, factor", "gain, value")
DOCUMENT = expressions.plain(yaml_text.parse(TEXT, "frozen"))


def examples(count):
    count *= int(os.environ.get("FUZZ", "1"))
    return settings(max_examples=count, suppress_health_check=list(HealthCheck))


def words(text):
    return st.sampled_from(text.split())


def joined(parts, glue="", size=8):
    return st.lists(parts, max_size=size).map(glue.join)


ATOMS = words("0 1 -1 2 0.5 3j 1e308 1e-320 64 10^30 inf pi fs v m w d null true 'a' nope [] [[]]")
EXPRESSIONS = st.recursive(
    ATOMS,
    lambda inner: st.one_of(
        st.builds("({} {} {})".format, inner, words("+ - * / // % ^ < == and or @ in ,"), inner),
        st.builds(
            "{}({})".format, st.sampled_from(list(expressions.FUNCTIONS)), joined(inner, ",", 3)
        ),
        st.builds(
            str.format,
            words("-{} [{}] {}[{}] {}[{}:{}] {}[{},{}] max({},key={})"),
            inner,
            inner,
            inner,
        ),
        st.builds("({} if {} else {})".format, inner, inner, inner),
    ),
    max_leaves=8,
)
NAMES = {"v": [1, 2.5], "m": [[1, 2], [3, 4]], "w": "word", "d": {"a": [1]}}


@examples(250)
@given(EXPRESSIONS | st.text(max_size=20))
def test_expressions(text):
    with contextlib.suppress(fd.FlowError):
        expressions.plain(expressions.evaluate(text, expressions.Scope(NAMES, {}, 8000)))


def try_graph(text):
    with contextlib.suppress(fd.FlowError):
        graph = loads(text)
        saved = dumps(graph)
        try:
            assert dumps(loads(saved)) == saved
        except fd.FlowError as error:
            pytest.fail(f"a saved graph does not load: {error}")
        with contextlib.suppress(fd.FlowError):
            elaborate(graph)
        elaborate(graph, feeds={})


def places(data):
    """Return the path to every value in a document."""
    found = [((), data)]
    for path, item in found:
        if isinstance(item, dict | list):
            inner = item.items() if isinstance(item, dict) else enumerate(item)
            found += [((*path, key), each) for key, each in inner]
    return [path for path, _ in found[1:]]


KEY = st.sampled_from(
    [*KEYS, *"type in at label format rate shape default as bits value x".split()]
)
VALUES = st.recursive(
    st.none()
    | st.booleans()
    | st.sampled_from([0, 1, -1, 3, 0.5, 1e300, 2**70, "", "a.b.c", "\0.yaml"])
    | words("x -x sum split.low any Q15 gain add delay halves frame upsample echo hold decay taps")
    | EXPRESSIONS,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(KEY, inner, max_size=3),
    max_leaves=4,
)


@examples(120)
@given(st.lists(st.tuples(st.sampled_from(places(DOCUMENT)), st.none() | KEY, VALUES), max_size=2))
def test_graph_files_with_other_values(changes):
    document = copy.deepcopy(DOCUMENT)
    for (*path, last), key, value in changes:
        with contextlib.suppress(LookupError, TypeError):
            holder = document
            for step in path:
                holder = holder[step]
            holder[key or last] = value
    try_graph(json.dumps(document))


@examples(80)
@given(
    st.integers(0, len(TEXT)),
    st.integers(0, 30),
    joined(words(": { } [ ] , &a *a <<: ! ? | > - # ' \" --- %") | st.text(max_size=2), size=3),
)
def test_damaged_graph_files(at, cut, inserted):
    try_graph(TEXT[:at] + inserted + TEXT[at + cut :])


CELLS = words(
    "0 1 2 3 4 -1 0.5 1,5 1.234,5 1e308 -1e308 1e-320 1e999 45352.5 1709287200000 1+2j nan n/a "
    'time t x y[0] y[1] y.real y.imag ms V Freq fs=10 dt=0 # " 10:00 23:59:59.5 1/2/24 2024-02-30 '
    "2024-01-01 0000-00-00 ١ ²"
) | st.text(max_size=2)


@st.composite
def tables(draw):
    """Rows of loose cells, or a sound table with a few cells changed."""
    rows = draw(st.lists(st.lists(CELLS, max_size=4), max_size=6))
    if draw(st.booleans()):
        rows = rows[:2] + [[str(n / 2), str(n % 3), "7"] for n in range(draw(st.integers(1, 6)))]
        for row, column, cell in draw(
            st.lists(st.tuples(st.integers(), st.integers(0, 2), CELLS), max_size=3)
        ):
            rows[row % len(rows)][column : column + 1] = [cell]
    text = "\n".join(map(draw(st.sampled_from(",;\t ")).join, rows))
    return text.encode(draw(words("utf-8 utf-16 cp1252")), "replace")


@examples(300)
@given(
    tables() | st.binary(max_size=40),
    st.sampled_from([None, None, 0, 1, -1, "all", "x", "y", "1,2", ""]),
    st.sampled_from([None, None, 1e-3]),
    st.sampled_from([0, 0, 1, 2]),
)
def test_tables(data, column, fs, axes):
    with contextlib.suppress(fd.FlowError):
        recording = read_table(io.BytesIO(data), "fuzz", FileOptions(column, fs, axes))
        assert recording.length
        assert np.isfinite(recording.read_all()).all()
        assert recording.fs is None or 0 < recording.fs < np.inf


@examples(150)
@given(
    joined(
        CELLS | words("b= [ ] ; , array( ) ... 1.0e-03* Column") | st.sampled_from(" \n"), size=12
    )
)
def test_coefficient_lists(text):
    with contextlib.suppress(fd.FlowError):
        assert all(np.isfinite(found).all() for found in coefficients.parse(text, "fuzz").values())
