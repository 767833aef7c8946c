"""The docstrings are complete, and the Python reference says what they say."""

import runpy
from pathlib import Path
from types import SimpleNamespace

import pytest

SCRIPT = Path(__file__).parents[1] / "docs" / "build_python_reference.py"


@pytest.fixture(scope="module")
def reference():
    return SimpleNamespace(**runpy.run_path(str(SCRIPT)))


def test_every_public_name_and_argument_is_described(reference):
    listed = [entry for entries in reference.chapters().values() for entry in entries]
    every = listed + [member for entry in listed for member in reference.members(entry)]
    assert {"fd.simulate", "Graph.add", "Table.plot"} <= {entry.name for entry in every}
    assert [entry.name for entry in every if not entry.docstring] == []
    assert {entry.name: entry.undescribed() for entry in every if entry.undescribed()} == {}


def test_an_argument_counts_only_if_it_is_listed_or_quoted(reference):
    def scale(x, gain, low, high, fs):
        """Return `x` times a gain.

        Args:
            low, high: The limits, which have nothing to do with
                fs: it is only mentioned.
        """

    assert reference.Entry("fd.scale", scale).undescribed() == ["gain", "fs"]


def test_the_page_is_current(reference):
    is_current = reference.PAGE.read_text("utf-8") == reference.markdown()
    assert is_current, "run: python docs/build_python_reference.py"
