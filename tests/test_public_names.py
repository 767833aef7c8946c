"""Every public name exists, and the manual mentions it."""

import re
from pathlib import Path
from types import ModuleType

import pytest

import flowdsp as fd

DOCS = Path(__file__).parents[1] / "docs"


def public_modules():
    found = [fd]
    for module in found:
        members = (getattr(module, name, None) for name in module.__all__)
        found += [member for member in members if isinstance(member, ModuleType)]
    return found


@pytest.fixture(scope="module")
def words_in_code():
    """The words of the manual's examples and code spans. Generated pages do not count."""
    generated = ("blocks.md", "python-reference.md")
    pages = (path.read_text("utf-8") for path in DOCS.glob("*.md") if path.name not in generated)
    spans = (span for page in pages for span in re.findall(r"```.*?```|`[^`]+`", page, re.S))
    return {word for span in spans for word in re.findall(r"\w+", span)}


@pytest.mark.parametrize("module", public_modules(), ids=lambda module: module.__name__)
def test_public_names_exist_and_are_documented(module, words_in_code):
    assert [name for name in module.__all__ if not hasattr(module, name)] == []
    assert [name for name in module.__all__ if name not in words_in_code] == []
