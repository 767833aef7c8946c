"""What makes the start quick: few imports, block types found by name, and our own graph walks."""

import importlib
import pkgutil
import random
import subprocess
import sys

import networkx as nx
import numpy as np
import pytest

import flowdsp as fd
from flowdsp import primitives, structures
from flowdsp.graph_walks import components
from flowdsp.model import registry
from flowdsp.model.blocks import Definition

SLOW_MODULES = {
    "networkx",
    "scipy",
    "matplotlib",
    "rich",
    "PIL",
    "numpy.ma",
    "numpy.polynomial",
    "importlib.metadata",
    "flowdsp.files.catalogue",
    "flowdsp.files.coefficients",
    "flowdsp.fixed",
    "flowdsp.primitives.pictures",
    "flowdsp.structures.filters",
}


@pytest.mark.parametrize("arguments", [[], ["-i", "x.wav", "-o", "y.wav"]])
def test_a_plain_run_leaves_the_slow_modules_unimported(tmp_path, arguments):
    fd.write_signal(tmp_path / "x.wav", np.zeros(100), 8000)
    command = [sys.executable, "-v", "-m", "flowdsp", "run", "echo", *arguments]
    log = subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, text=True).stderr
    imported = {line.split("'")[1] for line in log.splitlines() if line.startswith("import '")}
    assert "flowdsp.primitives.delays" in imported
    assert not imported & SLOW_MODULES


def test_the_command_collects_garbage_once_it_has_loaded(tmp_path):
    (tmp_path / "mine.py").write_text("import gc; print(gc.isenabled())")
    command = [sys.executable, "-m", "flowdsp", "--plugin", "mine.py", "schema"]
    assert subprocess.check_output(command, cwd=tmp_path, text=True).startswith("True")


def test_every_exported_name_is_listed_and_can_be_loaded():
    assert dir(fd) == sorted(fd.__all__)
    assert all(getattr(fd, name) is not None for name in fd.__all__)


def test_the_types_found_in_the_text_are_those_that_the_modules_define():
    defined = {}
    for package in (primitives, structures):
        for found in pkgutil.walk_packages(package.__path__, package.__name__ + "."):
            for member in vars(importlib.import_module(found.name)).values():
                is_definition = isinstance(member, type) and issubclass(member, Definition)
                if is_definition and vars(member).get("type_name"):
                    assert defined.setdefault(member.type_name, member) is member
    assert dict(registry.BUILT_IN) == defined


def test_components_and_their_order_are_those_of_networkx():
    rng = random.Random(0)
    for size in [*range(1, 40)] * 5:
        feeds = {k: rng.choices(range(size), k=rng.randrange(4)) for k in range(size)}
        wanted = nx.strongly_connected_components(nx.DiGraph(feeds))
        assert components(feeds, feeds.get) == [sorted(each) for each in wanted]
